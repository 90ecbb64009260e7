/** One dimension as a line, or as several with a legend. */
import { addon } from '../addon';
import type { Labelled } from '../labelled/labelled';
import { lineAxis, numbersOf } from './axes';
import type { Figure } from './figure';
import { Frame } from './frame';
import { headingOf, spell } from './labels';
import { d3 } from './libraries';
import type { PlotOptions } from './options';
import { type Extent, measureOf, padded, Scale, widened } from './scale';
import { element, fitted, pixels, point, text, textWidth } from './svg';

/** A line with no more points than this shows each of them. */
const MAX_MARKED = 32;
/** Columns for each pixel of the figure, within which a long line keeps its ends and extremes. */
const RESOLUTION = 2;
const LEGEND_SIZE = 12;
const LEGEND_ROW = 18;
const SWATCH = 22;

function colorOf(index: number): string {
  const colors = d3().schemeCategory10;
  return colors[index % colors.length];
}

/** Splits at the gaps. */
function strokesOf(flat: readonly number[], place: (x: number, y: number) => string): string[][] {
  const strokes: string[][] = [[]];
  for (let i = 0; i < flat.length; i += 2) {
    if (Number.isNaN(flat[i])) strokes.push([]);
    else strokes[strokes.length - 1].push(place(flat[i], flat[i + 1]));
  }
  return strokes;
}

function line(strokes: readonly string[][], length: number, stroke: string): string {
  const joined = strokes.filter((points) => points.length > 1);
  // A point between two gaps has no line to be seen by.
  const dots = (
    length <= MAX_MARKED ? strokes : strokes.filter(({ length }) => length === 1)
  ).flat();
  const path = (name: string, d: string, width: number): string =>
    d && element('path', { class: name, d, stroke, 'stroke-width': width });
  const weight = length > 1000 ? 1 : 1.6;
  return (
    path('line', joined.map((points) => `M${points.join('L')}`).join(''), weight) +
    path('dots', dots.map((dot) => `M${dot}h0`).join(''), length <= MAX_MARKED ? 6 : 2 * weight)
  );
}

function grid({ box, xTicks, yTicks, across, up }: Frame): string {
  const d = [
    ...xTicks.map(({ value }) => `M${point(across(value), box.y)}v${pixels(box.height)}`),
    ...yTicks.map(({ value }) => `M${point(box.x, up(value))}h${pixels(box.width)}`),
  ];
  return element('path', { d: d.join(''), stroke: '#e6e6e6', 'stroke-width': 0.8 });
}

/** Flows the entries into rows of at most `room` pixels. */
function legendEntries(names: readonly string[], room: number) {
  let [x, row] = [0, 0];
  return names.map((full) => {
    const name = fitted(full, LEGEND_SIZE, 150);
    const width = SWATCH + textWidth(name, LEGEND_SIZE) + 12;
    if (x > 0 && x + width > room) [x, row] = [0, row + 1];
    x += width;
    return { name, x: x - width, row };
  });
}

function legend(names: readonly string[], { box, width }: Frame): string {
  const entries = legendEntries(names, width - box.x - 10);
  const rows = entries[entries.length - 1].row + 1;
  const items = entries.map(({ name, x, row }, i) => {
    const [left, y] = [box.x + x, box.y + 7 - (rows - row) * LEGEND_ROW];
    const swatch = { d: `M${point(left, y)}h${SWATCH - 6}`, stroke: colorOf(i), 'stroke-width': 2 };
    return element('path', swatch) + text(name, left + SWATCH, y + 4);
  });
  return element('g', { class: 'legend', 'font-size': LEGEND_SIZE }, ...items);
}

/** The parts share their axes and units. */
export function drawLines(
  parts: readonly Labelled[],
  drawn: number[],
  options: PlotOptions,
): Figure {
  const [first] = parts;
  const series = parts.map(numbersOf);
  const axis = lineAxis(first, drawn, options);
  const names = parts.map(({ name }) => name);
  const measure = { ...measureOf(first), name: names.join(', ') };
  const ends = series.flatMap((values) => addon().extentOf(values)).filter(Number.isFinite);
  const data: Extent = ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : [NaN, NaN];
  const values = new Scale(
    options.range ? widened(options.range, measure) : padded(widened(data, measure), 0.05),
    measure,
  );
  const isProfile = options.y !== undefined;
  const reach = padded(widened(addon().extentOf(axis.labels), axis.measure), 0.03);
  const labels = new Scale(reach, axis.measure, isProfile && axis.downwards);

  const several = parts.length > 1;
  const frame = new Frame(
    {
      x: isProfile ? values : labels,
      y: isProfile ? labels : values,
      heading: headingOf(first, !several, options.title),
      above: (room) =>
        several ? (legendEntries(names, room)[names.length - 1].row + 1) * LEGEND_ROW : 0,
    },
    options,
  );
  const { across, up, box } = frame;
  const columns = RESOLUTION * (isProfile ? box.height : box.width);
  const place = (label: number, value: number): string =>
    isProfile ? point(across(value), up(label)) : point(across(label), up(value));
  const lines = series.map((each, i) =>
    line(strokesOf(addon().traceLine(axis.labels, each, columns), place), axis.length, colorOf(i)),
  );
  const style = { fill: 'none', 'stroke-linecap': 'round', 'stroke-linejoin': 'round' };
  const marks = lines.some(Boolean) ? grid(frame) + element('g', style, ...lines) : frame.nothing();
  return frame.figure(spell(measure, String), marks, several ? legend(names, frame) : '');
}
