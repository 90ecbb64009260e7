/** The numbers of a one-dimensional coordinate, which the addon searches. */
import { addon } from '../addon';
import type { FlatLabels, Order } from '../addon/native';
import { load } from '../plan/evaluate';
import { searchable, searched } from '../plan/held';
import type { Expr } from '../plan/ops';
import { select } from '../plan/select';
import type { NumericValues } from '../values/dtype';
import { listOf, type Positions, range } from '../values/positions';
import type { Variable } from './labelled';

/** The nearest double, what a 64-bit integer has beyond it, and how far off a match may be. */
export type Point = readonly [rounded: number, rest: number, slack: number];

/** `pad` and `backfill` go by value here: they take the lower and the higher label. */
export type Search = 'exact' | 'nearest' | 'pad' | 'backfill';

export interface Match {
  /** Every position of the label found; none for a miss. */
  positions: number[];
  /** For a miss, the positions of the labels next below and above. */
  neighbours?: number[];
}

/** For one label and for two. Handing the addon a new typed array costs more than its search. */
const SCRATCH = [0, 3, 6].map((length) => new Float64Array(length));

function flatten(points: readonly Point[]): FlatLabels {
  const flat = SCRATCH[points.length] ?? new Float64Array(3 * points.length);
  points.forEach(([rounded, rest, slack], i) => {
    flat[3 * i] = rounded;
    flat[3 * i + 1] = rest;
    flat[3 * i + 2] = slack;
  });
  return flat;
}

/** The same number, in the form that V8 keeps unboxed. */
function integerOf(whole: number): number {
  return (whole | 0) === whole ? whole | 0 : whole;
}

export class Labels {
  readonly order: Order;
  private readonly values: NumericValues | Expr;

  constructor(private readonly coord: Variable) {
    ({ values: this.values, order: this.order } = searchable(coord.expr));
  }

  find(points: readonly Point[], search: Search, limit: number): Match[] {
    const flat = flatten(points);
    const found = addon().findLabels(searched(this.values), this.order, flat, search, limit);
    return found ?? points.map((_, i) => ({ positions: [integerOf(flat[i])] }));
  }

  /** The positions from `low` to `high`, in file order. */
  span(low: Point, high: Point, includeHigh = true): Positions {
    const flat = flatten([low, high]);
    const found = addon().findRange(searched(this.values), this.order, flat, includeHigh);
    return found ? [...found] : range(integerOf(flat[0]), integerOf(flat[1]), integerOf(flat[2]));
  }

  all(): NumericValues {
    return ArrayBuffer.isView(this.values)
      ? this.values
      : (load(this.coord.expr).values as NumericValues);
  }

  at(positions: Positions): number[] {
    const { expr } = this.coord;
    if (!ArrayBuffer.isView(this.values) && expr.op !== 'memory') {
      return Array.from(load(select(expr, [positions])).values as ArrayLike<unknown>, Number);
    }
    const values = this.all();
    return listOf(positions).map((position) => Number(values[position]));
  }

  /** The lowest and the highest; NaN if there are none. */
  extent(): [low: number, high: number] {
    const [length] = this.coord.expr.shape;
    if (length === 0) return [NaN, NaN];
    if (this.order === 'unsorted') return addon().extentOf(this.all());
    const [first, last] = this.at([0, length - 1]);
    return first <= last ? [first, last] : [last, first];
  }

  /** Whether they are in order up to where they are missing, as times are while a file is recorded. */
  lags(): boolean {
    const present = listOf(this.span([-Infinity, 0, 0], [Infinity, 0, 0]));
    const leading = present.length > 0 && present.at(-1) === present.length - 1;
    return leading && this.orderAt(range(0, present.length)) !== 'unsorted';
  }

  /** Whether they fall, those that are missing apart. */
  falls(): boolean {
    if (this.order !== 'unsorted') return this.order === 'descending';
    const present = this.span([-Infinity, 0, 0], [Infinity, 0, 0]);
    return this.orderAt(present) === 'descending';
  }

  private orderAt(positions: Positions): Order {
    return addon().orderOf(searched(select(this.coord.expr, [positions])));
  }
}
