import { H5LensError, invalid, isRecord, show } from '../errors';
import { sameShape } from '../values/dtype';
import { misaligned } from './align';
import { consume } from './arithmetic';
import { labelledFrom } from './from-data';
import { axesIn, movedTo, permuted, requireWithin } from './grid';
import { axisOf, type Coord, coordFrom, GivenArray, type Labelled, showNames } from './labelled';
import { checkName } from './relabel';
import { ELLIPSIS } from './slice';

/** The steps that order, name and label axes. */

function taken({ subject }: Labelled, name: string): H5LensError {
  return new H5LensError(
    'ERR_EXISTS',
    `${subject} already has a dimension or coordinate ${show(name)}. Choose another name.`,
  );
}

/** Refuses a name for a new axis that one of the axes or coordinates that stay has. */
export function requireFreeName(owner: Labelled, name: string, leaving: readonly number[]): void {
  const stays = (axis: number): boolean => !leaving.includes(axis);
  const used =
    owner.dims.some((dim, axis) => dim === name && stays(axis)) ||
    owner.coords.some((coord) => coord.name === name && coord.axes.every(stays));
  if (used) throw taken(owner, name);
}

function orderOf(input: Labelled, dims: readonly string[]): number[] {
  const all = [...input.dims.keys()];
  if (dims.length === 0) return all.reverse();
  const named = dims.flatMap((dim) => (dim === ELLIPSIS ? [] : axisOf(input, dim)));
  const order = dims.flatMap((dim) =>
    dim === ELLIPSIS ? all.filter((axis) => !named.includes(axis)) : axisOf(input, dim),
  );
  if (order.length === all.length && new Set(order).size === all.length) return order;
  throw invalid(
    `each of ${showNames(input.dims)} once, or '...' for the rest,`,
    'transpose()',
    dims,
  );
}

export function transposed(input: Labelled, dims: readonly string[]): Labelled {
  const order = orderOf(input, dims);
  return {
    ...permuted(input, order),
    dims: order.map((axis) => input.dims[axis]),
    coords: input.coords.map((coord) =>
      movedTo(
        coord,
        coord.axes.map((axis) => order.indexOf(axis)),
      ),
    ),
  };
}

/** The coordinate that names an axis follows it, unless another along that axis has the new name. */
export function withDimsRenamed(input: Labelled, names: unknown): Labelled {
  if (!isRecord(names)) throw invalid("an object such as { lat: 'y' }", 'renameDims()', names);
  const dims = [...input.dims];
  for (const [old, name] of Object.entries(names))
    dims[axisOf(input, old)] = checkName(name, `the new name of ${old}`);
  const coords = input.coords.map((coord) => {
    const [axis] = coord.axes;
    const along = (other: Coord): boolean => sameShape(other.axes, [axis]);
    const follows =
      along(coord) &&
      coord.name === input.dims[axis] &&
      !input.coords.some((other) => along(other) && other.name === dims[axis]);
    return follows ? { ...coord, name: dims[axis] } : coord;
  });
  dims.forEach((dim, axis) => {
    if (dim === input.dims[axis]) return;
    const elsewhere = coords.some(({ name, axes }) => name === dim && !sameShape(axes, [axis]));
    if (elsewhere || dims.indexOf(dim) !== dims.lastIndexOf(dim)) throw taken(input, dim);
  });
  return { ...input, dims, coords };
}

function newCoord(owner: Labelled, name: string, given: unknown): Coord {
  let part =
    given instanceof GivenArray ? given.part : labelledFrom(given, { name }, () => undefined);
  consume(part);
  const isAxis = owner.dims.includes(name);
  if (isAxis && part.dims.length === 1 && !owner.dims.includes(part.dims[0]))
    part = { ...part, dims: [name], coords: [] };
  if (isAxis && (part.dims.length !== 1 || part.dims[0] !== name))
    throw misaligned(owner, part, `the coordinate ${name} must lie along that dimension alone.`);
  const others = (coords: readonly Coord[]): Coord[] => coords.filter((c) => c.name !== name);
  // Labels are how an array whose scales cannot be read gets a grid.
  requireWithin(
    { ...owner, coords: others(owner.coords), gridFault: undefined },
    { ...part, coords: others(part.coords) },
    `the coordinate ${name} would lie`,
  );
  return movedTo(coordFrom(part, name, []), axesIn(owner, part));
}

/** A coordinate of the same name is replaced. */
export function withCoordsAssigned(input: Labelled, coords: unknown): Labelled {
  if (!isRecord(coords)) throw invalid('an object such as { x: view }', 'assignCoords()', coords);
  const all = new Map(input.coords.map((coord) => [coord.name, coord]));
  for (const [name, given] of Object.entries(coords))
    all.set(name, newCoord(input, checkName(name, 'a coordinate'), given));
  const disputed = input.disputed?.filter((name) => !Object.hasOwn(coords, name));
  return { ...input, coords: [...all.values()], disputed };
}
