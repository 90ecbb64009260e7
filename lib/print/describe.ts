/** The words for axes, types and units that every printed form shares. */
import type { Variable } from '../labelled/labelled';
import { timeAxisOf } from './elements';
import { clip, visible } from './text';

const NAME_WIDTH = 60;

/** A name of any length, kept from pushing everything else off the line. */
export function shortName(name: string): string {
  return clip(visible(name), NAME_WIDTH);
}

export function showSizes(dims: readonly string[], shape: readonly number[]): string {
  return `(${dims.map((dim, axis) => `${shortName(dim)}: ${shape[axis]}`).join(', ')})`;
}

export function showUnits(units: string | undefined): string {
  return units ? `[${shortName(units)}]` : '';
}

/** Values that print as dates have a calendar to state instead of units. */
export function showMeasure(variable: Variable): string {
  const calendar = timeAxisOf(variable)?.calendar;
  if (calendar === undefined) return showUnits(variable.units);
  return calendar === 'standard' || calendar === 'proleptic_gregorian' ? '' : `[${calendar}]`;
}
