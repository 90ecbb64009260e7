/** Two dimensions as a colour map. */
import { addon } from '../addon';
import type { Cells } from '../addon/native';
import type { Labelled } from '../labelled/labelled';
import type { NumericValues } from '../values/dtype';
import { type Axis, cellsOf, numbersOf, planeAxes } from './axes';
import { hexColor, Shading } from './colors';
import type { Figure } from './figure';
import { Frame } from './frame';
import { headingOf, spell } from './labels';
import type { PlotOptions } from './options';
import { dataUri } from './png';
import { measureOf, Scale } from './scale';
import { element, pixels } from './svg';

/** Up to here each cell is a rectangle of its own, and beyond it all are one embedded image. */
const MAX_RECTANGLES = 1024;
/** The pixels of that image for each of the figure's, so that it stays sharp in print. */
const RESOLUTION = 2;
/** Bounds the size of the file, even for noise. */
const MAX_IMAGE_SIDE = 1400;
const MAX_ASPECT = 5;

/** The grid of a field, as it is drawn. */
export interface Plane {
  readonly axes: readonly [across: Axis, up: Axis];
  readonly columns: Cells;
  readonly rows: Cells;
  readonly x: Scale;
  readonly y: Scale;
  readonly aspect: number | undefined;
}

/** Whether a step on one axis is as long as a step on the other. */
function commensurate({ measure: a }: Axis, { measure: b }: Axis): boolean {
  if (a.counts || b.counts) return a.counts === b.counts && !a.categories && !b.categories;
  const kind = (units = ''): string => (/^degrees?_?[ne]/i.test(units) ? 'degrees' : units);
  return !a.time && kind(a.units) !== '' && kind(a.units) === kind(b.units);
}

export function planeOf(part: Labelled, axes: Plane['axes'], downwards: boolean): Plane {
  const [columns, rows] = axes.map((axis) => cellsOf(part, axis));
  const [x, y] = [columns, rows].map(
    ({ edges }, i) =>
      new Scale([edges[0], edges[edges.length - 1]], axes[i].measure, i === 1 && downwards),
  );
  const ratio = (y.extent[1] - y.extent[0]) / (x.extent[1] - x.extent[0]);
  const toScale = commensurate(...axes) && ratio <= MAX_ASPECT && ratio >= 1 / MAX_ASPECT;
  return { axes, columns, rows, x, y, aspect: toScale ? ratio : undefined };
}

function paint(
  values: NumericValues,
  columns: Cells & { pixels: number },
  rows: Cells & { pixels: number },
  { scale, palette }: Shading,
): Buffer {
  const [low, high] = scale.extent;
  const rgba = Buffer.alloc(4 * columns.pixels * rows.pixels);
  addon().paintField({ values, columns, rows, low, high, palette }, rgba);
  return rgba;
}

function rectangles(values: NumericValues, plane: Plane, shading: Shading, frame: Frame): string {
  const pixelEach = (cells: Cells): Cells & { pixels: number } => ({
    ...cells,
    edges: cells.edges.map((_, i) => i),
    pixels: cells.order.length,
  });
  const rgba = paint(values, pixelEach(plane.columns), pixelEach(plane.rows), shading);
  // Rounded first, so that neighbours meet exactly.
  const xs = Array.from(plane.columns.edges, (edge) => Number(pixels(frame.across(edge))));
  const ys = Array.from(plane.rows.edges, (edge) => Number(pixels(frame.up(edge))));
  const cells = ys.slice(1).flatMap((end, row) =>
    xs.slice(1).map((right, column) => {
      const color = rgba.subarray(4 * (row * (xs.length - 1) + column));
      const [x, y, height] = [xs[column], Math.min(ys[row], end), Math.abs(end - ys[row])];
      const box = { x, y, width: right - x, height };
      return color[3] === 0 ? '' : element('rect', { ...box, fill: hexColor(color) });
    }),
  );
  return element('g', { class: 'cells', 'shape-rendering': 'crispEdges' }, ...cells);
}

/** Where the cells are few enough, each gets the same whole number of pixels. */
function withPixels(cells: Cells, length: number): Cells & { pixels: number } {
  const count = cells.order.length;
  const wanted = Math.min(RESOLUTION * length, MAX_IMAGE_SIDE);
  const whole = count * Math.max(1, Math.round(wanted / count));
  return { ...cells, pixels: whole <= Math.min(1.4 * wanted, MAX_IMAGE_SIDE) ? whole : wanted };
}

function image(values: NumericValues, plane: Plane, shading: Shading, { box }: Frame): string {
  const { order, edges } = plane.rows;
  // An image starts with its top row.
  const fromTop = plane.y.reversed
    ? plane.rows
    : { ...plane.rows, order: order.toReversed(), edges: edges.toReversed() };
  const [columns, rows] = [withPixels(plane.columns, box.width), withPixels(fromTop, box.height)];
  return element('image', {
    ...box,
    preserveAspectRatio: 'none',
    'xlink:href': dataUri(paint(values, columns, rows, shading), columns.pixels, rows.pixels),
  });
}

export function shade(values: NumericValues, plane: Plane, shading: Shading, frame: Frame): string {
  const few = plane.columns.order.length * plane.rows.order.length <= MAX_RECTANGLES;
  const backdrop = element('rect', { ...frame.box, fill: shading.gap });
  return backdrop + (few ? rectangles : image)(values, plane, shading, frame);
}

export function drawField(part: Labelled, drawn: number[], options: PlotOptions): Figure {
  const values = numbersOf(part);
  const axes = planeAxes(part, drawn, options);
  const plane = planeOf(part, axes, axes[1].downwards);
  const extent = addon().extentOf(values);
  const layout = { ...plane, heading: headingOf(part, true, options.title) };
  const shading = new Shading(extent, measureOf(part), options);
  const frame = new Frame({ ...layout, beside: shading.room }, options);
  const marks = Number.isNaN(extent[0]) ? frame.nothing() : shade(values, plane, shading, frame);
  return frame.figure(spell(part, String), marks, shading.bar(frame));
}
