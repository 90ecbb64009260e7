/** Finds labels, lists and ranges on a coordinate of numbers. */
import { H5LensError, show } from '../errors';
import { load } from '../plan/evaluate';
import { select } from '../plan/select';
import { isTimeUnits, timeAxis } from '../time';
import type { QuantityLike } from '../units';
import { asTyped } from '../values/decimal';
import { compose, lengthOf, listOf, type Pick, type Positions, range } from '../values/positions';
import { calendarOf } from './attrs';
import { type Located, locate, toDistance } from './label';
import type { Variable } from './labelled';
import { Labels, type Match, type Point, type Search } from './labels';
import type { Slice } from './slice';
import { checkWholeSteps, countsInStoredUnits, NOT_A_TIME, warnOfNumbers } from './time-labels';

/** How `sel` treats a label that the coordinate lacks. Ranges need neither option, and ignore them. */
export interface SelOptions {
  /**
   * Which label to take instead:
   *
   * - `'nearest'`: the closest, and in a tie the higher. Longitudes are measured round the circle,
   *   and a tie takes the eastern one.
   * - `'pad'`: the one before, in file order. On an unsorted coordinate it is the next lower.
   * - `'backfill'`: the one after. On an unsorted coordinate it is the next higher.
   *
   * The last two cross the seam of a longitude only on a grid that goes all the way round.
   */
  method?: 'nearest' | 'pad' | 'backfill';
  /** How far off that label may be: in the coordinate's units, or a quantity such as `'30 min'`. */
  tolerance?: QuantityLike;
}

/** What an indexer takes of an axis. */
export interface Found {
  readonly pick: Pick;
  /** The coordinate of the result, where that is not the stored labels at `pick`. */
  readonly relabelled?: Variable;
}

const OPEN_LOW: Point = [-Infinity, 0, 0];
const OPEN_HIGH: Point = [Infinity, 0, 0];

function showAt({ expr, units = '', attrs }: Variable, position: number): string {
  const value = load(select(expr, [position])).values[0] as number | bigint;
  try {
    const date = isTimeUnits(units) ? timeAxis(units, calendarOf(attrs)).format(value) : 'NaT';
    if (date !== 'NaT') return date;
  } catch {
    // A reference date that cannot be read leaves the plain number.
  }
  return String(expr.dtype === 'float32' ? asTyped(value as number) : value);
}

export function everyNth(positions: Positions, step: number | null): Positions {
  if (step === null) return positions;
  return compose(positions, range(0, Math.ceil(lengthOf(positions) / step), step));
}

export class Lookup {
  protected readonly labels: Labels;
  private readonly timed: boolean;
  private stepsChecked = false;

  constructor(
    protected readonly coord: Variable,
    private readonly where: string,
    private readonly options: SelOptions,
    /** Whether it names no axis, as the latitudes of stations do, and so need have no order. */
    protected readonly auxiliary: boolean,
  ) {
    this.labels = new Labels(coord);
    this.timed = isTimeUnits(coord.units);
  }

  between(slice: Slice<unknown>): Found {
    if (this.labels.order === 'unsorted' && !this.auxiliary && !this.labels.lags()) {
      throw new H5LensError(
        'ERR_SELECTION',
        `Cannot take a range on ${this.where}, which is not sorted or has missing values. ` +
          'Select a list of labels, or positions with isel().',
      );
    }
    let [low, high] = this.ends(slice);
    const top = high.end ?? high.start;
    const gap = low.start[0] - top[0] || low.start[1] - top[1];
    if (gap > 0 || (gap === 0 && high.end)) [low, high] = [high, low];
    const found = this.span(low, high);
    if (this.timed) {
      const given = [slice.start, slice.stop].filter((end) => end !== null);
      warnOfNumbers(this.coord, given, this.where, lengthOf(found) === 0);
    }
    return { pick: everyNth(found, slice.step) };
  }

  one(label: unknown): Pick {
    const located = this.locate(label);
    const [found] = this.find([label], [located]);
    if (lengthOf(found) > 1) return found;
    const [position] = listOf(found);
    if (!this.isPeriod(located)) return position;
    // '2020-01-31' names one step of a daily series, as in xarray; '2020-01' is always a range.
    const coarse = located.resolution === 'year' || located.resolution === 'month';
    const { start, end = start } = located;
    if (coarse || this.search([start], 'exact', 0)[0].positions.length === 0) return found;
    // In a finer series it is a range too, even where the last day has only its first step.
    const since: Point = [start[0] - 0.99 * (end[0] - start[0]) + start[2], 0, 0];
    return lengthOf(this.span({ start: since }, located)) > 1 ? found : position;
  }

  many(labels: unknown[]): Positions {
    const located = labels.map((label) => this.locate(label));
    return this.find(labels, located).flatMap(listOf);
  }

  /** As they were given. An open one is infinite. */
  protected ends({ start, stop }: Slice<unknown>): [Located, Located] {
    const low = start === null ? { start: OPEN_LOW } : this.locate(start);
    const high = stop === null ? { start: OPEN_HIGH } : this.locate(stop);
    if (Number.isNaN(low.start[0]) || Number.isNaN(high.start[0])) {
      throw new H5LensError('ERR_SELECTION', `A range on ${this.where} cannot end at NaN.`);
    }
    return [low, high];
  }

  protected search(points: readonly Point[], search: Search, limit: number): Match[] {
    const matches = this.labels.find(points, search, limit);
    if (search === 'exact' || !this.mayHoldNaT()) return matches;
    const found = this.labels.at(matches.map(({ positions }) => positions.slice(0, 1)).flat());
    let next = 0;
    const isMissing = ({ positions }: Match): boolean =>
      positions.length > 0 && found[next++] === NOT_A_TIME;
    return matches.map((match) => (isMissing(match) ? { positions: [] } : match));
  }

  private mayHoldNaT(): boolean {
    return this.timed && this.coord.expr.dtype === 'int64';
  }

  private locate(label: unknown): Located {
    const located = locate(this.coord, label, this.where);
    if (located.resolution && !this.stepsChecked) {
      checkWholeSteps(this.coord, this.where);
      this.stepsChecked = true;
    }
    return located;
  }

  private isPeriod({ end }: Located): boolean {
    return end !== undefined && this.options.method === undefined;
  }

  private span({ start }: Located, high: Located): Positions {
    const low: Point = start[0] < NOT_A_TIME && this.mayHoldNaT() ? [NOT_A_TIME, 1, 0] : start;
    return this.labels.span(low, high.end ?? high.start, !high.end);
  }

  private find(labels: unknown[], located: Located[]): Positions[] {
    const { method, tolerance } = this.options;
    const limit =
      tolerance === undefined ? Infinity : toDistance(this.coord, tolerance, this.where);
    // The addon pads by value; the label before, on a falling coordinate, is the higher one.
    const mirrored = method === 'pad' ? 'backfill' : method === 'backfill' ? 'pad' : method;
    const search = (mirrored !== method && this.labels.falls() ? mirrored : method) ?? 'exact';
    const points = located.map(({ start }) => start);
    const all = this.search(points, search, limit).map((match, i) => {
      const found = this.isPeriod(located[i])
        ? this.span(located[i], located[i])
        : [...match.positions];
      if (lengthOf(found) === 0) throw this.miss(labels[i], match.neighbours ?? []);
      return found;
    });
    if (method && this.timed) warnOfNumbers(this.coord, labels, this.where, false);
    return all;
  }

  private miss(label: unknown, neighbours: number[]): H5LensError {
    const { method, tolerance } = this.options;
    const near = neighbours.map((position) => showAt(this.coord, position));
    const nearest =
      near.length > 0 ? `; the nearest ${near[1] ? 'are' : 'is'} ${near.join(' and ')}` : '';
    const within = tolerance === undefined ? '' : ` within ${show(tolerance)}`;
    const place = { nearest: 'near ', pad: 'at or before ', backfill: 'at or after ', exact: '' };
    const remedy =
      this.timed && (typeof label === 'number' || typeof label === 'bigint')
        ? ` ${countsInStoredUnits(this.coord, label)}`
        : !method && near.length > 0
          ? " Pass { method: 'nearest' } to take the closer."
          : '';
    return new H5LensError(
      'ERR_SELECTION',
      `No label ${place[method ?? 'exact']}${show(label)}${within} on ${this.where}${nearest}.${remedy}`,
    );
  }
}
