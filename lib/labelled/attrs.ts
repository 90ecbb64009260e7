/** Keeps attributes true as steps change the values that they describe. */
import { isRecord } from '../errors';
import { isTemperature } from '../units';
import { calendarIn } from '../time';
import type { Value } from '../values/dtype';
import { cloneValue, putMember } from '../values/nested';
import { holdsDifferences, statedTemperature, TEMPERATURE_DIFFERENCE } from './differences';
import type { Attrs } from './labelled';

/** In order of precedence. */
export const UNIT_NAMES = ['units', 'Units', 'unit', 'UNITS'];
export const VALID_NAMES = ['valid_min', 'valid_max', 'valid_range'];
export const RANGE_NAMES = [...VALID_NAMES, 'actual_range'];
export const MISSING_NAMES = ['_FillValue', 'missing_value'];
/** What describes the cells of a grid, and so holds for no other. */
export const CELL_NAMES = ['bounds', 'climatology', 'cell_measures', 'ancillary_variables'];
/** Marks values that have had a scaling from outside their dataset, so that no copy has it twice. */
export const SCALED_NAME = 'h5lens_scaled';
/** Says how numbers are still to be scaled, where their own attributes do not tell all of it. */
export const UNSCALED_NAME = 'h5lens_unscaled';
/** Those by which other formats than CF scale their numbers. */
export const GAIN_NAMES = [
  ['conversion', 'offset'],
  ['scaling_factor', 'offset'],
  ['unitSI'],
  ['ScaleFactor', 'Offset'],
  ['SCALING_FACTOR', 'OFFSET'],
  ['Slope', 'Intercept'],
  [UNSCALED_NAME],
];
/** What holds for the stored numbers, and for no others. xarray casts to `dtype`, such as bool. */
export const NUMBER_NAMES = [
  ...RANGE_NAMES,
  ...MISSING_NAMES,
  'flag_values',
  'flag_masks',
  'flag_meanings',
  'dtype',
];

/** h5rdmtoolbox keeps IRIs as JSON text, by the name of the attribute that they belong to. */
function withoutIris(text: Value, names: readonly string[]): Value | undefined {
  let iris: unknown;
  try {
    iris = JSON.parse(text as string);
  } catch {
    return text;
  }
  if (!isRecord(iris) || !names.some((name) => Object.hasOwn(iris, name))) return text;
  const left = Object.entries(iris).filter(([name]) => !names.includes(name));
  return left.length > 0 ? JSON.stringify(Object.fromEntries(left)) : undefined;
}

function drop(attrs: Attrs, gone: readonly string[], changed: readonly string[]): Attrs {
  const left: Attrs = {};
  for (const name of Object.keys(attrs)) {
    if (gone.includes(name)) continue;
    const lists = name === 'RDF_OBJECT' || name === 'RDF_PREDICATE';
    const value = lists
      ? withoutIris(attrs[name], name === 'RDF_OBJECT' ? [...gone, ...changed] : gone)
      : attrs[name];
    if (value !== undefined) putMember(left, name, value);
  }
  return left;
}

export function withoutAttrs(attrs: Attrs, names: readonly string[]): Attrs {
  const left = drop(attrs, names, []);
  return names.includes('units_metadata') ? left : stillDifferences(attrs, left);
}

export function withUnitsAttr(attrs: Attrs, units: string | undefined): Attrs {
  if (units === undefined) return withoutAttrs(attrs, UNIT_NAMES);
  return attrs.units === units ? attrs : { ...drop(attrs, UNIT_NAMES.slice(1), ['units']), units };
}

export function unitsOf(attrs: Attrs): string | undefined {
  for (const name of UNIT_NAMES) {
    const units = attrs[name];
    if (typeof units === 'string') return units.trim();
    // Some writers store the units of a pure number as the number 1.
    if (typeof units === 'number') return String(units);
  }
  return undefined;
}

export function calendarOf(attrs: Attrs): string | undefined {
  return calendarIn(attrs);
}

function holdsTemperatures(attrs: Attrs): boolean {
  return isTemperature(unitsOf(attrs) ?? '');
}

/** `after`, marked as a difference if what showed `before` to be one has gone from it. */
export function stillDifferences(before: Attrs, after: Attrs): Attrs {
  const lost = holdsDifferences(before) && !holdsDifferences(after) && holdsTemperatures(after);
  return lost && !statedTemperature(after) ? { ...after, ...TEMPERATURE_DIFFERENCE } : after;
}

export function cloneAttrs(attrs: Attrs): Attrs {
  const copy = { ...attrs };
  for (const name in copy) {
    if (typeof copy[name] === 'object') copy[name] = cloneValue(copy[name]);
  }
  return copy;
}
