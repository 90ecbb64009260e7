import { addon } from '../addon';
import { explain, H5LensError, invalid } from '../errors';
import { load } from '../plan/evaluate';
import type { Expr } from '../plan/ops';
import { spreadOver } from '../plan/ops/broadcast';
import { map } from '../plan/ops/map';
import { memory } from '../plan/ops/memory';
import { compute } from '../plan/program';
import { countOf } from '../values/dtype';
import { consumeNumbers, withoutMissing } from './arithmetic';
import { meaningOf, requireTrueZero } from './formula/meaning';
import { requireWithin } from './grid';
import { type Coord, GivenArray, type Labelled, type Variable } from './labelled';
import { degreeIn, EARTH_RADIUS, type Geographic, geographicOf } from './longitude';

/** The weights of a statistic: an array, or the areas of cells on the earth. */

/** Spacings that differ by more than this factor are too uneven for the cosine alone. */
const EVEN_ENOUGH = 1.1;

const warned = new WeakSet<Expr>();

function noArea({ subject }: Labelled, cause: string): H5LensError {
  return new H5LensError(
    'ERR_SELECTION',
    `Cannot weight ${subject} by area: ${cause}. Give the areas of the cells as a view.`,
  );
}

function inRadians(coord: Variable, expr = withoutMissing(coord)): number[] {
  const scale = Math.PI / 180 / (degreeIn(coord) ?? 1);
  return Array.from(load(map(expr, 'float64', { scale })).values as Float64Array);
}

function warnOnce({ expr }: Variable, message: string): void {
  if (!warned.has(expr)) process.emitWarning(message, 'H5LensWarning');
  warned.add(expr);
}

/** For each cell, what `size` makes of its two edges. Undefined without bounds that can be true. */
function byBounds(
  owner: Labelled,
  coord: Coord,
  size: (from: number, to: number) => number,
): number[] | undefined {
  const { bounds } = coord;
  if (bounds?.expr.shape.at(-1) !== 2) return undefined;
  const edges = inRadians(coord, bounds.expr);
  const cells = inRadians(coord).map((at, i) => [at, edges[2 * i], edges[2 * i + 1]]);
  const holds = ([at, from, to]: number[]): boolean =>
    from !== to &&
    ((at - from) * (at - to) <= 0 || arc(from, at) + arc(at, to) <= 1.01 * arc(from, to));
  if (cells.every(holds)) return cells.map(([, from, to]) => size(from, to));
  warnOnce(
    bounds,
    `The bounds ${bounds.name} of ${owner.subject} do not enclose ${coord.name}, so 'area' does not use them.`,
  );
  return undefined;
}

/** The shorter way between two angles. */
function arc(from: number, to: number): number {
  return Math.abs(to - from - 2 * Math.PI * Math.round((to - from) / (2 * Math.PI)));
}

/** Each cell reaches halfway to its neighbours. */
function widthsOf(coord: Coord): number[] {
  const all = inRadians(coord);
  return all.map((at, i) => {
    const sides = [all[i - 1], all[i + 1]].filter((other) => other !== undefined);
    return sides.reduce((sum, other) => sum + arc(at, other), 0) / sides.length;
  });
}

/** The widths of cells without bounds, which only a sum needs. */
function estimated(owner: Labelled, coord: Coord, absolute: boolean): number[] {
  const widths = widthsOf(coord);
  if (absolute && widths.length === 1)
    throw noArea(
      owner,
      `${coord.name} has one value and no bounds, so its cell has no known width`,
    );
  const [least, most] = addon().extentOf(Float64Array.from(widths));
  if (most > EVEN_ENOUGH * least) {
    const guess = absolute
      ? 'lets each cell reach halfway to its neighbours'
      : 'weights by the cosine of the latitude alone';
    warnOnce(
      coord,
      `${coord.name} of ${owner.subject} is unevenly spaced and has no bounds, so 'area' ${guess}. ` +
        'For true areas, give those of the cells as a view.',
    );
  }
  return absolute ? widths : widths.map(() => 1);
}

function axisAlong(owner: Labelled, kind: Geographic): Coord | undefined {
  const found = owner.coords.filter(
    (coord) => geographicOf(coord) === kind && coord.axes.length < 2,
  );
  return found.find(({ axes }) => axes.length === 1) ?? found.at(0);
}

/** In square metres if `absolute`, and else in proportion. */
function areasOf(owner: Labelled, absolute: boolean): Labelled {
  const [lat, lon] = [axisAlong(owner, 'latitude'), axisAlong(owner, 'longitude')];
  if (!lat)
    throw noArea(owner, "it has no 1-D latitude, which is known by units such as 'degrees_north'");
  if (lat.axes.length > 0 && lon?.axes[0] === lat.axes[0])
    throw noArea(owner, `${lat.name} and ${lon.name} lie along one axis, and so make no grid`);
  if (!lon && absolute) throw noArea(owner, 'a sum needs a longitude too');

  const sine = (angle: number): number =>
    Math.sin(Math.max(-Math.PI / 2, Math.min(angle, Math.PI / 2)));
  const latitudes = inRadians(lat);
  const heights =
    byBounds(owner, lat, (from, to) => Math.abs(sine(to) - sine(from))) ??
    estimated(owner, lat, absolute).map((width, i) => width * Math.max(0, Math.cos(latitudes[i])));
  const sides: [Coord, number[]][] = [[lat, heights]];
  if (lon) {
    // One cell can go all the way round. Among several, a long one has crossed the seam.
    const width = countOf(lon.expr.shape) > 1 ? arc : (a: number, b: number) => Math.abs(b - a);
    sides.push([lon, byBounds(owner, lon, width) ?? estimated(owner, lon, absolute)]);
  }

  const varying = sides.filter(([, sizes], i) => i === 0 || absolute || new Set(sizes).size > 1);
  const axes = varying.flatMap(([coord]) => coord.axes).sort((a, b) => a - b);
  const shape = axes.map((axis) => owner.expr.shape[axis]);
  const factors = varying.map(([coord, sizes]) =>
    spreadOver(
      memory('float64', coord.expr.shape, Float64Array.from(sizes)),
      coord.axes.map((axis) => axes.indexOf(axis)),
      shape,
    ),
  );
  const expr = compute(factors, 'float64', (program, ...all) =>
    all.reduce((a, b) => program.mul(a, b), program.constant(absolute ? EARTH_RADIUS ** 2 : 1)),
  );
  const dims = axes.map((axis) => owner.dims[axis]);
  return { name: 'area', expr, units: 'm2', attrs: {}, dims, coords: [], subject: 'the areas' };
}

/** Undefined for none. With `absolute` their size counts, not just their proportions. */
export function weightsFor(
  owner: Labelled,
  given: unknown,
  absolute: boolean,
): Labelled | undefined {
  if (given === undefined) return undefined;
  if (given === 'area') return areasOf(owner, absolute);
  if (!(given instanceof GivenArray))
    throw invalid("a view, a DataArray or 'area'", 'weights', given);
  const { part } = given;
  consumeNumbers(part);
  explain(`Cannot weight by ${part.subject}`, () =>
    requireTrueZero(meaningOf(part), 'A weight in'),
  );
  requireWithin(owner, part, 'the weights lie');
  return { ...part, expr: withoutMissing(part) };
}
