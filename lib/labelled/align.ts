/** Whether arrays lie on the same grid. */
import { addon } from '../addon';
import { H5LensError, show } from '../errors';
import { load } from '../plan/evaluate';
import { map, sameExpr } from '../plan/expr';
import { isTimeUnits, timeAxis } from '../time';
import { isNumeric, type NumericValues, sameShape, showShape } from '../values/dtype';
import { conversionTo, roundingAfter } from './arithmetic';
import { calendarOf } from './attrs';
import type { Coord, Labelled, Variable } from './labelled';
import { isDeepStrictEqual } from 'node:util';

export function misaligned(a: Labelled, b: Labelled, cause: string): H5LensError {
  return new H5LensError('ERR_MISALIGNED', `${a.subject} and ${b.subject} do not align: ${cause}`);
}

/** How two time axes differ in their calendars, if they do. */
export function calendarDifference(a: Variable, b: Variable): string | undefined {
  if (calendarOf(a.attrs) === calendarOf(b.attrs)) return undefined;
  if (![a, b].every(({ units }) => isTimeUnits(units ?? ''))) return undefined;
  const [first, second] = [a, b].map(({ units = '', attrs }) => timeAxis(units, calendarOf(attrs)));
  if (first.calendar === second.calendar) return undefined;
  return `its calendar is ${first.calendar} in one and ${second.calendar} in the other`;
}

/**
 * How the values of two coordinates differ, if they do. Values in other units are converted, and
 * the rounding of a narrower type is no difference.
 */
export function difference(a: Variable, b: Variable): string | undefined {
  if (!sameShape(a.expr.shape, b.expr.shape)) {
    return `its shape is ${showShape(a.expr.shape)} in one and ${showShape(b.expr.shape)} in the other`;
  }
  const calendars = calendarDifference(a, b);
  if (calendars || (a.units === b.units && sameExpr(a.expr, b.expr))) return calendars;

  let conversion;
  try {
    conversion = conversionTo(a, b, 'compare');
  } catch {
    return `its units are ${show(a.units)} in one and ${show(b.units)} in the other`;
  }
  const numeric = isNumeric(a.expr.dtype) && isNumeric(b.expr.dtype);
  const converted = numeric && (conversion.scale !== 1 || conversion.offset !== 0);
  const first = load(a.expr).values;
  const second = load(converted ? map(b.expr, 'float64', conversion) : b.expr).values;
  let worst: number;
  if (numeric) {
    const identity = { scale: 1, offset: 0 };
    const bounds = [roundingAfter(a, identity), roundingAfter(b, conversion)];
    const exact = !converted && a.expr.dtype === b.expr.dtype && a.expr.dtype !== 'float64';
    const sum = (key: 'relative' | 'absolute'): number =>
      exact && !a.rounding && !b.rounding
        ? 0
        : bounds.reduce((all, one) => all + (one?.[key] ?? 0), 0);
    ({ worst } = addon().compare(
      second as NumericValues,
      first as NumericValues,
      sum('relative'),
      sum('absolute'),
    ));
  } else {
    worst = Array.from(first as unknown[]).findIndex(
      (value, i) => !isDeepStrictEqual(value, second[i]),
    );
  }
  if (worst < 0) return undefined;
  return `at index ${worst} it is ${show(first[worst])} in one and ${show(second[worst])} in the other`;
}

/** Refuses arrays on different grids. Returns them with the coordinates of all. */
export function align(parts: readonly Labelled[]): Labelled[] {
  const [first] = parts;
  const coords = new Map<string, Coord>();
  for (const part of parts) {
    if (!sameShape(first.expr.shape, part.expr.shape)) {
      const shapes = `${showShape(first.expr.shape)} and ${showShape(part.expr.shape)}`;
      throw misaligned(first, part, `their shapes are ${shapes}. Select the same region of each.`);
    }
    if (first.dims.some((dim, axis) => dim !== part.dims[axis])) {
      const dims = `(${first.dims.join(', ')}) and (${part.dims.join(', ')})`;
      throw misaligned(first, part, `their dimensions are ${dims}. Put them on one grid first.`);
    }
    for (const coord of part.coords) {
      const known = coords.get(coord.name) ?? coord;
      coords.set(coord.name, known);
      const cause = sameShape(known.axes, coord.axes)
        ? difference(known, coord)
        : 'it lies along other axes';
      if (cause === undefined) continue;
      throw misaligned(
        first,
        part,
        `the coordinate ${coord.name} differs; ${cause}. Put them on one grid, or, if the ` +
          `difference does not matter, call dropCoords(${show(coord.name)}) on one.`,
      );
    }
  }
  const all = [...coords.values()];
  return parts.map((part) => ({ ...part, coords: all }));
}
