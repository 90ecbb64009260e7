/** The rules of `slice` and `isel`. */
import { H5LensError, invalid, isRecord, show } from '../errors';
import { type Pick, range, wholeOf } from '../values/positions';
import { isList } from '../values/input';
import { axisOf, type Labelled, showNames } from './labelled';
import { maskPick } from './mask';
import { ELLIPSIS, parseSlices, Slice } from './slice';

/**
 * Positions on one axis. They count from 0, and negative ones count from the end.
 *
 * - An integer drops the axis, and keeps its coordinates as scalars.
 * - `slice(start, stop, step)`, or text such as `'1:3'`, leaves out its stop. `null` leaves an end
 *   open, a step can be negative, and ends beyond the axis are clamped.
 * - A list keeps its order and its repeats. Lists act on each axis independently.
 * - A list of booleans takes the positions that are true.
 *
 * `ERR_SELECTION` refuses a fraction, a position out of range, an unknown dimension and a mask of
 * the wrong length.
 */
export type Indexer =
  number | bigint | Slice | string | ArrayLike<number> | ArrayLike<bigint> | readonly boolean[];

function refuse(owner: Labelled, axis: number, problem: string): never {
  const where = `${owner.dims[axis]} of ${owner.subject}`;
  throw new H5LensError('ERR_SELECTION', `Cannot select on ${where}: ${problem}`);
}

function integer(value: unknown, owner: Labelled, axis: number): number {
  if (Number.isInteger(value) || typeof value === 'bigint') return Number(value) + 0;
  return refuse(owner, axis, `${show(value)} is not a whole position. Use sel() for labels.`);
}

function position(value: unknown, owner: Labelled, axis: number): number {
  const index = integer(value, owner, axis);
  const length = owner.expr.shape[axis];
  if (index >= -length && index < length) return index < 0 ? index + length : index;
  return refuse(owner, axis, `index ${index} is out of range for its length of ${length}.`);
}

/** An end of a slice, from -1 to the length. */
function endOf(value: unknown, owner: Labelled, axis: number, lowest: number): number {
  const length = owner.expr.shape[axis];
  const given = typeof value === 'bigint' ? Number(value) : value;
  const index =
    Math.abs(given as number) === Infinity ? (given as number) : integer(given, owner, axis);
  return Math.min(Math.max(index < 0 ? index + length : index, lowest), lowest + length);
}

function slicePick({ start, stop, step }: Slice<unknown>, owner: Labelled, axis: number): Pick {
  const length = owner.expr.shape[axis];
  const stride = step === null ? 1 : integer(step, owner, axis);
  if (stride === 0) refuse(owner, axis, 'the step of a slice cannot be 0.');
  const rises = stride > 0;
  const lowest = rises ? 0 : -1;
  const first = start === null ? (rises ? 0 : length - 1) : endOf(start, owner, axis, lowest);
  const end = stop === null ? (rises ? length : -1) : endOf(stop, owner, axis, lowest);
  return range(first, Math.max(0, Math.ceil((end - first) / stride)), stride);
}

function toPick(indexer: unknown, owner: Labelled, axis: number): Pick {
  if (indexer instanceof Slice) return slicePick(indexer as Slice<unknown>, owner, axis);
  const masked = typeof indexer === 'object' && maskPick(indexer, owner, axis);
  if (masked) return masked;
  if (isList(indexer)) return Array.from(indexer, (item) => position(item, owner, axis));
  if (typeof indexer !== 'string') return position(indexer, owner, axis);
  const parsed = parseSlices(indexer);
  if (parsed.length !== 1 || parsed[0] === ELLIPSIS) {
    refuse(owner, axis, `${show(indexer)} is not the selection of one axis.`);
  }
  return toPick(parsed[0], owner, axis);
}

export function wholePicks({ expr }: Labelled): Pick[] {
  return wholeOf(expr.shape);
}

export function picksInOrder(owner: Labelled, given: readonly unknown[]): Pick[] {
  const indexers: unknown[] = [];
  for (const item of given) {
    if (typeof item === 'string') parseSlices(item).forEach((parsed) => indexers.push(parsed));
    else indexers.push(item);
  }
  const gap = indexers.indexOf(ELLIPSIS);
  if (gap >= 0) indexers.splice(gap, 1);
  const spare = owner.dims.length - indexers.length;
  if (spare < 0 || indexers.includes(ELLIPSIS)) {
    throw new H5LensError(
      'ERR_SELECTION',
      spare < 0
        ? `${indexers.length} indexers are too many for ${owner.subject}, whose dimensions are ` +
            `${showNames(owner.dims)}.`
        : `A selection of ${owner.subject} can have only one '...'.`,
    );
  }
  const picks = wholePicks(owner);
  indexers.forEach((indexer, place) => {
    const axis = gap >= 0 && place >= gap ? place + spare : place;
    if (indexer !== null) picks[axis] = toPick(indexer, owner, axis);
  });
  return picks;
}

export function picksByName(owner: Labelled, indexers: unknown): Pick[] {
  if (!isRecord(indexers)) throw invalid('an object such as { x: 0 }', 'isel()', indexers);
  const picks = wholePicks(owner);
  for (const dim of Object.keys(indexers)) {
    const axis = axisOf(owner, dim);
    picks[axis] = toPick(indexers[dim], owner, axis);
  }
  return picks;
}
