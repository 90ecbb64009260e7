/** The one model behind views, vectors and results: an expression with names, units and coordinates. */
import { H5LensError, show } from '../errors';
import { selectCoordinate } from '../plan/held';
import type { Expr } from '../plan/ops';
import { select } from '../plan/select';
import type { DType, Value } from '../values/dtype';
import { covers, keptOf, type Pick, range } from '../values/positions';
import { withoutAttrs } from './attrs';

/** Attributes by name, as plain values. */
export type Attrs = Record<string, Value>;

export interface Variable {
  readonly name: string;
  readonly expr: Expr;
  readonly units: string | undefined;
  /** Has `units` too, where there are any. */
  readonly attrs: Attrs;
  readonly rounding?: Rounding;
  /** Of a coordinate: the edges of its cells, in its units. */
  readonly bounds?: Bounds;
  /** While it has one, its numbers are in no units. */
  readonly gain?: Gain;
  /** Of integers: the number that netCDF leaves where nothing was written. Computing skips it. */
  readonly unwritten?: number;
  /** Of a sum of temperatures, which a division would turn into one again: where their scale starts. */
  readonly summed?: 'absolute' | 'shifted';
}

export interface Described {
  readonly units: string | undefined;
  readonly attrs: Attrs;
}

/** How far earlier steps may have moved a value by rounding, beyond what its dtype does. */
export interface Rounding {
  /** As a fraction of the value's distance from `origin`. */
  readonly relative: number;
  readonly absolute: number;
  /** The default is 0. */
  readonly origin?: number;
}

/** It has the axes of its coordinate, and a last one along the vertices of a cell. */
export interface Bounds extends Variable {
  readonly vertices: string;
}

/** A scaling that another format than CF asks for, and that has not been applied. */
export interface Gain {
  /** Such as `conversion 0.001 and offset 2`. */
  readonly text: string;
  /** Of the values once it is applied. */
  readonly units: string | undefined;
}

export interface Coord extends Variable {
  /** The axes of its owner that it spans. Names would not do, since two axes can share one. */
  readonly axes: readonly number[];
}

export interface Labelled extends Variable {
  readonly dims: readonly string[];
  readonly coords: readonly Coord[];
  /** The scalars that CF's `grid_mapping` names, in memory. */
  readonly mappings?: readonly Variable[];
  /** The scalar coordinates on which the operands of a formula differed. No later one brings them back. */
  readonly disputed?: readonly string[];
  /** What an error calls it, such as `/u in flow.h5`. */
  readonly subject: string;
  /** Why scales that it has in its file could not be read, so that it aligns with nothing. */
  readonly gridFault?: H5LensError;
  /**
   * Undefined where the stored values need no decoding. Else how to undo it; or `computed` once that
   * is no longer possible; or `pending` for values that were read with `decode: false`.
   */
  readonly decoding?: Decoding | 'computed' | 'pending';
}

/** What the coordinates of an array need of it. */
export interface Frame {
  readonly dims: readonly string[];
  readonly coords: readonly Coord[];
  readonly subject: string;
}

export interface Decoding {
  readonly storedDtype: DType;
  /** The attributes that decoding has dropped. */
  readonly attrs: Attrs;
  /** Why the values cannot be decoded, if so. */
  readonly fault?: string;
}

/** A view or result among the arguments of a call. */
export class GivenArray {
  constructor(readonly part: Labelled) {}
}

export function showNames(names: readonly string[]): string {
  return names.length > 0 ? names.join(', ') : 'none';
}

export function axisOf({ dims, subject }: Labelled, dim: string): number {
  const axis = dims.indexOf(dim);
  if (axis >= 0 && dims.lastIndexOf(dim) === axis) return axis;
  throw new H5LensError(
    'ERR_SELECTION',
    axis < 0
      ? `No dimension ${show(dim)} in ${subject}; its dimensions are ${showNames(dims)}.`
      : `Two axes of ${subject} are named ${show(dim)}. Select by position, with slice().`,
  );
}

export function coordOf({ coords, dims, subject }: Labelled, name: string): Coord {
  const found = coords.find((coord) => coord.name === name);
  if (found) return found;
  const names = showNames(coords.map((coord) => coord.name));
  throw new H5LensError(
    'ERR_SELECTION',
    dims.includes(name)
      ? `The dimension ${show(name)} of ${subject} has no coordinate. Use isel() for positions.`
      : `No coordinate ${show(name)} in ${subject}; its coordinates are ${names}.`,
  );
}

/** A variable as a coordinate, with all that says what its values mean. */
export function coordFrom(source: Variable, name: string, axes: readonly number[]): Coord {
  return coordWith(
    Object.assign({}, source, { name, axes }),
    source.expr,
    source.attrs,
    source.bounds,
  );
}

export function liesAlong({ axes }: Coord, other: Coord): boolean {
  return axes.every((axis) => other.axes.includes(axis));
}

/** A coordinate as an array in its own right, labelled by the coordinates that lie along it. */
export function coordAsLabelled(owner: Frame, coord: Coord): Labelled {
  const { name, expr, units, attrs, rounding, bounds, gain, unwritten, summed, axes } = coord;
  const inner = (axis: number): number => axes.indexOf(axis);
  const coords = owner.coords
    .filter((other) => liesAlong(other, coord))
    .map((other) => coordWith(other, other.expr, other.attrs, other.bounds, other.axes.map(inner)));
  const dims = axes.map((axis) => owner.dims[axis]);
  return {
    name,
    expr,
    units,
    attrs,
    rounding,
    bounds,
    gain,
    unwritten,
    summed,
    dims,
    coords,
    subject: `${name} of ${owner.subject}`,
  };
}

function selectedAttrs(attrs: Attrs): Attrs {
  return attrs.actual_range === undefined ? attrs : withoutAttrs(attrs, ['actual_range']);
}

function selectBounds({ bounds }: Variable, picks: readonly Pick[]): Bounds | undefined {
  if (!bounds) return undefined;
  const expr = select(bounds.expr, [...picks, range(0, bounds.expr.shape[picks.length])]);
  return { ...bounds, expr, attrs: selectedAttrs(bounds.attrs) };
}

/** The same with other expressions of the same values, for its coordinates and bounds too. */
export function withExprs<V extends Variable>(variable: V, change: (expr: Expr) => Expr): V {
  const { expr, bounds, coords } = variable as V & Partial<Labelled>;
  return {
    ...variable,
    expr: change(expr),
    bounds: bounds && withExprs(bounds, change),
    ...(coords && { coords: coords.map((coord) => withExprs(coord, change)) }),
  };
}

// These two name every member, since spreading objects of many shapes is slow for a small read.

export function coordWith(
  coord: Coord,
  expr: Expr,
  attrs: Attrs,
  bounds: Bounds | undefined,
  axes = coord.axes,
): Coord {
  const { name, units, rounding, gain, unwritten, summed } = coord;
  const members = { name, expr, units, attrs, rounding, bounds, gain, unwritten, summed, axes };
  return members satisfies Record<keyof Coord, unknown>;
}

export function partWith(
  part: Labelled,
  expr: Expr,
  attrs: Attrs,
  bounds: Bounds | undefined,
  {
    dims,
    coords,
    decoding,
  }: { dims: readonly string[]; coords: readonly Coord[]; decoding: Labelled['decoding'] },
): Labelled {
  return {
    name: part.name,
    expr,
    units: part.units,
    attrs,
    rounding: part.rounding,
    bounds,
    gain: part.gain,
    summed: part.summed,
    unwritten: part.unwritten,
    disputed: part.disputed,
    dims,
    coords,
    mappings: part.mappings,
    subject: part.subject,
    gridFault: part.gridFault,
    decoding,
  } satisfies Record<keyof Labelled, unknown>;
}

/** Applies one pick an axis to variables that share their axes and coordinates. */
export function selectAll(parts: readonly Labelled[], picks: readonly Pick[]): Labelled[] {
  const [first] = parts;
  const dims: string[] = [];
  const newAxes = picks.map((pick, axis) =>
    typeof pick === 'number' ? -1 : dims.push(first.dims[axis]) - 1,
  );
  const pickOn = (axis: number): Pick => picks[axis];
  const moved = (axis: number): number => newAxes[axis];
  const stays = (axis: number): boolean => newAxes[axis] >= 0;
  const isWhole = (axis: number): boolean =>
    newAxes[axis] === axis && covers(picks[axis], first.expr.shape[axis]);
  const coords = first.coords.map((coord): Coord => {
    if (coord.axes.every(isWhole)) return coord;
    const own = coord.axes.map(pickOn);
    const expr = selectCoordinate(coord.expr, own);
    const attrs = expr === coord.expr ? coord.attrs : selectedAttrs(coord.attrs);
    const left = keptOf(coord.axes, stays).map(moved);
    return coordWith(coord, expr, attrs, selectBounds(coord, own), left);
  });
  return parts.map((part) => {
    const expr = select(part.expr, picks);
    const attrs = expr === part.expr ? part.attrs : selectedAttrs(part.attrs);
    return partWith(part, expr, attrs, selectBounds(part, picks), {
      dims,
      coords,
      decoding: part.decoding,
    });
  });
}
