/** Some positions of each axis. An axis that is not kept has one, and leaves the shape. */
import type { Node } from '../../addon/native';
import { type Json, Member } from '../../values/json';
import {
  covers,
  isKept,
  isRange,
  lengthOf,
  listOf,
  type Pick,
  pickWithin,
  positionAt,
  type Positions,
  range,
  stridesOf,
} from '../../values/positions';
import type { Expr } from './index';
import { gatherRecords, inputAxis, type Op, type Selector } from './op';

export interface Select extends Node<'select'> {
  readonly input: Expr;
  readonly region: readonly Positions[];
  readonly kept: readonly boolean[];
}

/** Selects from the values of `input`, without sinking into it. */
export function selectLast(input: Expr, picks: readonly Pick[]): Expr {
  // A small read comes here for its data and each coordinate, and feels every list that is made.
  const rank = picks.length;
  let left = 0;
  for (let axis = 0; axis < rank; axis++) if (isKept(picks[axis])) left++;
  const shape = new Array<number>(left);
  const region = new Array<Positions>(rank);
  const kept = new Array<boolean>(rank);
  for (let axis = rank; axis-- > 0;) {
    const pick = picks[axis];
    kept[axis] = isKept(pick);
    region[axis] = isKept(pick) ? pick : range(pick, 1);
    if (isKept(pick)) shape[--left] = lengthOf(pick);
  }
  return { op: 'select', dtype: input.dtype, shape, input, region, kept };
}

function readPick(json: Member, length: number): Pick {
  const position = (item: Member): number => item.integer(0, length - 1);
  if (typeof json.value === 'number') return position(json);
  if (Array.isArray(json.value)) return json.list().map(position);
  const count = json.get('count').integer(0, length);
  if (count === 0) return range(0, 0);
  const [start, step] = [position(json.get('start')), json.get('step').integer(-length, length)];
  const last = start + (count - 1) * step;
  json.require(step !== 0 && last >= 0 && last < length, 'a range within its axis');
  return range(start, count, step);
}

/**
 * Sinks a selection through an operation that needs neighbours along its `whole` axes: what it takes
 * of those stays above. `rebuild` gets the selected input, and which of its axes are left.
 */
export function sinkBeside(
  input: Expr,
  whole: (axis: number) => boolean,
  picks: readonly Pick[],
  select: Selector,
  rebuild: (input: Expr, left: boolean[]) => Expr,
): Expr {
  const inner = picks.map((pick, axis) => (whole(axis) ? range(0, input.shape[axis]) : pick));
  const left = inner.map((pick) => typeof pick !== 'number');
  const outer = picks.flatMap((pick, axis): Pick[] => {
    if (whole(axis)) return [pick];
    return typeof pick === 'number' ? [] : [range(0, lengthOf(pick))];
  });
  return selectAbove(rebuild(select(input, inner), left), outer);
}

/** {@link selectLast}, unless the picks take everything. */
export function selectAbove(input: Expr, picks: readonly Pick[]): Expr {
  const all = picks.every((pick, axis) => covers(pick, input.shape[axis]));
  return all ? input : selectLast(input, picks);
}

export const SELECT: Op<Select> = {
  write({ op, region, kept, input }, plan) {
    const picks = region.map((positions, axis): Json => {
      if (!isRange(positions)) return [...positions];
      return kept[axis] ? { ...positions } : positions.start;
    });
    return { op, picks, input: plan.expr(input) };
  },

  read(json, plan) {
    const input = plan.expr(json.get('input'));
    const picks = json.get('picks').list();
    json.get('picks').require(picks.length === input.shape.length, 'one for each axis');
    return plan.select(
      input,
      picks.map((pick, axis) => readPick(pick, input.shape[axis])),
    );
  },

  sink({ input, region, kept }, picks, select) {
    let next = 0;
    return select(
      input,
      region.map((positions, axis) => pickWithin(positions, kept[axis] ? picks[next++] : 0)),
    );
  },

  cell({ input, region, kept }, axis, at, finder) {
    const inner = inputAxis(kept, axis);
    const positions = region[inner];
    if (!isRange(positions)) return undefined;
    const position = positionAt(positions, at);
    const [low, high] = finder.around(input, inner, position);
    const steps = [position - low, high - 1 - position];
    if (positions.step < 0) steps.reverse();
    const [before, after] = steps.map((gap) => Math.floor(gap / Math.abs(positions.step)));
    return [at - before, at + after + 1];
  },

  records({ input, region }, planner) {
    if (input.op === 'stored') return planner.fetch(input, region);
    const assemble = planner.plan(input);
    const steps = stridesOf(input.shape).map((stride, axis) =>
      listOf(region[axis]).map((position) => position * stride),
    );
    return (columns) => gatherRecords(assemble(columns), steps);
  },
};
