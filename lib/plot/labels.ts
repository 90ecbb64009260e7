/** Names, units and titles as a figure writes them. */
import type { Labelled } from '../labelled/labelled';
import { timeAxisOf } from '../print/elements';
import { showMeasure } from '../print/describe';
import { previewLine } from '../print/preview';
import { words } from '../print/text';

/** A name with its units, as the file spells them. */
export interface Label {
  readonly name: string;
  readonly units?: string;
}

/** The two lines above a plot. Either can be empty. */
export interface Heading {
  readonly title: string;
  readonly note: string;
}

export function superscript(power: string): string {
  return power.replace(/./g, (sign) => (sign === '-' ? '⁻' : '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(sign)]));
}

/** `m s**-1` and `m s-1` as `m s⁻¹`, and degrees with their sign. */
export function typeset(units: string): string {
  return units
    .replace(/^degrees?_?(?:(n)(?:orth)?|(e)(?:ast)?)$/i, (_, north?: string) =>
      north ? '°N' : '°E',
    )
    .replace(/^deg(?:rees?)?_?([CF])$/, '°$1')
    .replace(
      /(?<=[a-zA-Z)])(?:\*\*|\^|(?=-))(-?\d)(?![\w.-])|(?<=\b(?:[kcm]?m|s))([23])(?![\w.-])/g,
      (_, marked?: string, bare?: string) => superscript(marked ?? bare ?? ''),
    );
}

export function spell({ name, units }: Label, style = typeset): string {
  return words(name, units && `[${style(units)}]`);
}

/** What the values are, and where they were taken: `time = 1995-07-14T12:00, z = 10 m`. */
export function headingOf(part: Labelled, withLongName: boolean, title?: string): Heading {
  if (title !== undefined) return { title, note: '' };
  const spansOne = (axis: number): boolean => part.expr.shape[axis] === 1;
  const fixed = part.coords
    .filter(({ axes }) => axes.every(spansOne))
    .map((coord) => {
      const units = coord.units === '1' || coord.units === '-' ? '' : (coord.units ?? '');
      const measure = timeAxisOf(coord) ? showMeasure(coord) : typeset(units);
      const value = previewLine(coord, 40);
      const isText = coord.expr.dtype === 'string';
      return words(coord.name, '=', isText ? value.replace(/^'|'$/g, '') : value, measure);
    });
  const longName = part.attrs.long_name;
  const usable = withLongName && typeof longName === 'string' && longName !== part.name;
  return { title: usable ? longName.trim() : '', note: fixed.join(', ') };
}
