/** What a format built on HDF5 can say of a dataset, and the means to find that out. */
import { H5LensError } from '../../errors';
import type { Attrs, Coord, Labelled } from '../../labelled/labelled';
import { load } from '../../plan/evaluate';
import { memory } from '../../plan/ops/memory';
import { isDeadEnd, tryLocate } from '../../store/links';
import { childPath } from '../../store/paths';
import { toNumber } from '../../values/decimal';
import type { NumericValues } from '../../values/dtype';
import { Header } from '../header';
import { variableOf } from '../variable';

/**
 * A dataset under one of its names. These formats describe it in the group that links to it, which
 * need not be where it is stored.
 */
export interface Entry {
  readonly header: Header;
  readonly group: Header;
  readonly name: string;
}

/** Stored numbers equal to one of `missing` are NaN; the others mean value * scale + offset. */
export interface Scaling {
  readonly scale: number;
  readonly offset: number;
  readonly missing?: readonly number[];
  /** A further factor for each position of one axis. */
  readonly channels?: { readonly axis: number; readonly factors: readonly number[] };
  /** In place of the dataset's own. */
  readonly units?: string;
  /** What the result gains. */
  readonly attrs?: Attrs;
  /** The attributes that are untrue once it is applied. */
  readonly stale?: readonly string[];
  /** Names its numbers, where some lie outside the dataset and so are lost to a copy. */
  readonly outside?: string;
  /** The attributes that it was worked out from, present or not. A read refuses if they change. */
  readonly basis?: readonly (readonly [Header, string])[];
}

export interface Grid {
  /** Undefined for an axis that it does not name. */
  readonly dims: readonly (string | undefined)[];
  readonly coords: readonly Coord[];
  readonly stale?: readonly string[];
}

/** Each member gives undefined for a dataset that is not of its format. */
export interface Convention {
  /** Throws if the format asks for a scaling that cannot be applied. */
  scaling?(entry: Entry): Scaling | undefined;
  /** `valuesOf` gives another dataset, scaled; or undefined, with a warning, if it has a fault. */
  grid?(
    entry: Entry,
    shape: readonly number[],
    valuesOf: (other: Entry) => Labelled | undefined,
  ): Grid | undefined;
  /** The array that a dataset or group stands for without storing its values. */
  implied?(entry: Entry, isGroup: boolean): Pick<Labelled, 'expr' | 'attrs'> | undefined;
}

export function textOf(header: Header | undefined, name: string): string | undefined {
  const [text] = header?.has(name) ? header.elements(name) : [];
  return typeof text === 'string' ? text.trim() : undefined;
}

/** What is no number is NaN. Throws if the attribute cannot be read. */
export function numbersOf(header: Header | undefined, name: string): number[] {
  const flat = header?.has(name) ? header.attribute(name)?.flat : undefined;
  return (flat ?? []).map((value) => toNumber(value) ?? NaN);
}

/** The one number that all of `numbers` are, or `absent` if there are none. */
export function single(numbers: readonly number[], what: string, absent: number): number {
  const [first = absent] = numbers;
  if (Number.isFinite(first) && numbers.every((number) => number === first)) return first;
  const shown = numbers.slice(0, 6).join(', ');
  throw new H5LensError('ERR_UNSUPPORTED', `Its ${what} is ${shown}, not one usable number.`);
}

export function numberOf(header: Header | undefined, name: string, absent: number): number {
  return single(numbersOf(header, name), name, absent);
}

/** A member of a group, with links followed. */
export function childOf(
  group: Header,
  name: string,
  kind: 'group' | 'dataset',
): Header | undefined {
  if (name === '' || name.includes('\0')) return undefined;
  const found = tryLocate(group.file, childPath(group.path, name));
  return !isDeadEnd(found) && found.kind === kind ? Header.of(found.file, found.path) : undefined;
}

export function entryIn(group: Header, name: string): Entry | undefined {
  const header = childOf(group, name, 'dataset');
  return header && { header, group, name };
}

/** These are read as soon as a dataset is opened, which must stay quick. */
const MAX_SETTINGS = 2 ** 20;

/** The values of a small dataset that says how to read another. What is no number is NaN. */
export function settingsIn(header: Header): number[] {
  if (header.shape.reduce((count, length) => count * length, 1) > MAX_SETTINGS)
    throw new H5LensError('ERR_UNSUPPORTED', `${header.subject} has too many values for its role.`);
  const values = load(variableOf(header, header.shape, false).expr).values as NumericValues;
  return Array.from<number | bigint, number>(values, (value) => toNumber(value) ?? NaN);
}

/** A coordinate that has been worked out, and so is rounded. Without an axis it is a scalar. */
export function computedCoord(
  name: string,
  values: readonly number[],
  units: string | undefined,
  axis?: number,
): Coord {
  return {
    name,
    expr: memory('float64', axis === undefined ? [] : [values.length], Float64Array.from(values)),
    units,
    attrs: units === undefined ? {} : { units },
    rounding: { relative: 2 * Number.EPSILON, absolute: 0 },
    axes: axis === undefined ? [] : [axis],
  };
}

export function leaveOut({ header }: Entry, what: string, cause: string): [] {
  header.file.warn(`${what} of ${header.subject} ${cause}. It is left out.`);
  return [];
}
