/** Arithmetic on positions along one axis. */
import type { Positions, Range } from '../addon/native';

export type { Positions, Range };

/** What a selection takes of one axis. A number drops the axis. */
export type Pick = number | Positions;

export function range(start: number, count: number, step = 1): Range {
  return { start: count > 0 ? start : 0, count, step: count > 1 ? step : 1 };
}

export function isRange(positions: Positions): positions is Range {
  return !Array.isArray(positions);
}

export function isKept(pick: Pick): pick is Positions {
  return typeof pick !== 'number';
}

/** Like `filter`, which makes room for 17 items however few it keeps. A small read feels that. */
export function keptOf<T>(list: readonly T[], test: (item: T) => boolean): readonly T[] {
  if (list.every(test)) return list;
  return list.length === 1 ? [] : list.filter(test);
}

export function lengthOf(positions: Positions): number {
  return isRange(positions) ? positions.count : positions.length;
}

export function positionAt(positions: Positions, offset: number): number {
  return isRange(positions) ? positions.start + offset * positions.step : positions[offset];
}

export function listOf(positions: Positions): readonly number[] {
  if (!isRange(positions)) return positions;
  return Array.from({ length: positions.count }, (_, offset) => positionAt(positions, offset));
}

export function covers(pick: Pick, length: number): boolean {
  return typeof pick !== 'number' && isRange(pick) && pick.step === 1 && pick.count === length;
}

/** The positions that stand at `offsets` in `positions`. */
export function compose(positions: Positions, offsets: Positions): Positions {
  if (isRange(positions) && isRange(offsets)) {
    return range(
      positionAt(positions, offsets.start),
      offsets.count,
      positions.step * offsets.step,
    );
  }
  return listOf(offsets).map((offset) => positionAt(positions, offset));
}

/** What a second selection takes, in the positions of the axis that the first was made on. */
export function pickWithin(positions: Positions, pick: Pick): Pick {
  return isKept(pick) ? compose(positions, pick) : positionAt(positions, pick);
}

/** A list as a range, where it is evenly spaced. */
export function compact(list: readonly number[]): Positions {
  const step = list.length > 1 ? list[1] - list[0] : 1;
  const even = step !== 0 && list.every((position, i) => position === list[0] + i * step);
  return even ? range(list[0], list.length, step) : list;
}

/** The different positions in rising order, and where among them each of the given ones stands. */
export function distinct(positions: Positions): { sorted: Positions; offsets: Positions } {
  if (isRange(positions) && positions.step > 0)
    return { sorted: positions, offsets: range(0, positions.count) };
  const list = listOf(positions);
  const seen = new Set<number>();
  for (let i = 0; i < list.length; i++) if (list[i] !== list[i - 1]) seen.add(list[i]);
  const sorted = [...seen].sort((a, b) => a - b);
  if (sorted.at(-1) === sorted.length - 1)
    return { sorted: range(0, sorted.length), offsets: compact(list) };
  const places = new Map(sorted.map((position, offset) => [position, offset]));
  const offsets = list.map((position) => places.get(position) as number);
  return { sorted: compact(sorted), offsets: compact(offsets) };
}

export function wholeOf(shape: readonly number[]): Pick[] {
  return shape.map((length) => range(0, length));
}

/** The distance between neighbours along each axis, in C order. */
export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, axis) => shape.slice(axis + 1).reduce((all, length) => all * length, 1));
}
