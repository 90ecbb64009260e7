/** The steps that change names, units and attributes, and no value. */
import { H5LensError, invalid, isRecord, show } from '../errors';
import { map } from '../plan/ops/map';
import { contains, isUncomputed } from '../plan/tree';
import { isTimeUnits } from '../time';
import { hasOffset, isTemperature } from '../units';
import { toNumber } from '../values/decimal';
import { isNumeric, sameShape, showShape, sizeOf } from '../values/dtype';
import { consume } from './arithmetic';
import {
  cloneAttrs,
  GAIN_NAMES,
  MISSING_NAMES,
  stillDifferences,
  UNIT_NAMES,
  withoutAttrs,
  withUnitsAttr,
} from './attrs';
import { holdsDifferences, TEMPERATURE_DIFFERENCE, TEMPERATURE_UNKNOWN } from './differences';
import { type Attrs, coordFrom, coordOf, type Labelled, type Variable } from './labelled';
import { geographicMark } from './longitude';

export function checkName(name: unknown, parameter: string): string {
  if (typeof name !== 'string' || name === '') throw invalid('a name', parameter, name);
  return name;
}

/** Kelvins less 273.15 K that are declared degC are temperatures, but kelvins less their mean are not. */
function mayBeConverted({ units: old = '', attrs, expr }: Variable, units: string): boolean {
  if (!isTemperature(units) || !hasOffset(units) || !isTemperature(old) || hasOffset(old))
    return false;
  return holdsDifferences(attrs) && contains(expr, ({ op }) => op === 'formula');
}

export function declareUnits<V extends Variable>(variable: V, units: unknown): V {
  if (typeof units !== 'string') throw invalid("a string such as 'm/s'", 'units', units);
  const leavesTime = isTimeUnits(variable.units) && !isTimeUnits(units);
  const attrs = leavesTime ? withoutAttrs(variable.attrs, ['calendar']) : variable.attrs;
  // From delta_degC to K, the units alone no longer say that the values are differences.
  const blurs = /delta|Δ/.test(variable.units ?? '') && isTemperature(units) && !hasOffset(units);
  const marked = blurs
    ? { ...attrs, ...TEMPERATURE_DIFFERENCE }
    : mayBeConverted(variable, units)
      ? { ...attrs, ...TEMPERATURE_UNKNOWN }
      : attrs;
  const { bounds, gain } = variable;
  const known = { ...marked, ...geographicMark(variable, units) };
  return {
    ...variable,
    units,
    attrs: withUnitsAttr(gain ? withoutAttrs(known, GAIN_NAMES.flat()) : known, units),
    bounds: bounds && declareUnits(bounds, units),
    gain: undefined,
    summed: undefined,
  };
}

export function declareCoordUnits(owner: Labelled, units: unknown): Labelled {
  if (!isRecord(units))
    throw invalid("an object such as { x: 'mm' }", 'the units of coordinates', units);
  for (const name of Object.keys(units)) coordOf(owner, name);
  const coords = owner.coords.map((coord) =>
    Object.hasOwn(units, coord.name) ? declareUnits(coord, units[coord.name]) : coord,
  );
  return { ...owner, coords };
}

export function changeAttrs(owner: Labelled, changes: unknown): Labelled {
  if (!isRecord(changes)) throw invalid('an object', 'attrs', changes);
  if (Object.hasOwn(changes, 'units') || UNIT_NAMES.some((name) => changes[name] !== undefined)) {
    throw new H5LensError(
      'ERR_INVALID_ARGUMENT',
      'Set the units with withUnits(), not withAttrs().',
    );
  }
  const gone = Object.keys(changes).filter((name) => changes[name] === undefined);
  const attrs = withoutAttrs({ ...owner.attrs, ...cloneAttrs(changes as Attrs) }, gone);
  const changed = {
    ...owner,
    bounds: gone.includes('bounds') ? undefined : owner.bounds,
    summed: 'units_metadata' in changes ? undefined : owner.summed,
    mappings: 'grid_mapping' in changes ? undefined : owner.mappings,
    attrs: 'units_metadata' in changes ? attrs : stillDifferences(owner.attrs, attrs),
  };
  return MISSING_NAMES.some((name) => name in changes) ? maskMissing(changed) : changed;
}

/** Makes NaN of what its own attributes call missing, as reading a saved copy would. */
export function maskMissing(owner: Labelled): Labelled {
  const { expr, attrs, decoding } = owner;
  const { dtype } = expr;
  if (decoding === 'pending' || !isNumeric(dtype) || dtype === 'bool') return owner;
  const missing = MISSING_NAMES.flatMap((name) => [attrs[name] ?? []].flat())
    .flatMap((value) => toNumber(value) ?? [])
    .filter((value) => !Number.isNaN(value))
    .map((value) => (dtype === 'float32' ? Math.fround(value) : value));
  if (missing.length === 0) return owner;
  const narrow = dtype === 'float32' || sizeOf(dtype) <= 2;
  return {
    ...owner,
    expr: map(expr, narrow ? 'float32' : 'float64', { missing }),
    decoding: decoding ?? (isUncomputed(expr) ? { storedDtype: dtype, attrs: {} } : 'computed'),
  };
}

export function dropCoords(owner: Labelled, names: readonly string[]): Labelled {
  for (const name of names) coordOf(owner, name);
  return { ...owner, coords: owner.coords.filter(({ name }) => !names.includes(name)) };
}

export function replaceCoord(owner: Labelled, name: string, replacement: Labelled): Labelled {
  const old = coordOf(owner, name);
  consume(replacement);
  const { expr, name: newName } = replacement;
  if (!sameShape(old.expr.shape, expr.shape)) {
    throw new H5LensError(
      'ERR_MISALIGNED',
      `The coordinate ${name} of ${owner.subject} has the shape ${showShape(old.expr.shape)}, ` +
        `but its replacement has ${showShape(expr.shape)}.`,
    );
  }
  const taken = [...owner.dims, ...owner.coords.map((coord) => coord.name)];
  if (newName !== name && taken.includes(newName)) {
    throw new H5LensError(
      'ERR_EXISTS',
      `${owner.subject} already has a dimension or coordinate ${show(newName)}. Choose another name.`,
    );
  }
  const coord = coordFrom(replacement, newName, old.axes);
  const namesAxis = (dim: string, axis: number): boolean =>
    dim === name && sameShape(old.axes, [axis]);
  return {
    ...owner,
    dims: owner.dims.map((dim, axis) => (namesAxis(dim, axis) ? newName : dim)),
    coords: owner.coords.map((other) => (other === old ? coord : other)),
  };
}
