import { addon } from '../addon';
import type { FloatDType, Values } from '../addon/elements';
import { runSync } from '../addon/jobs';
import { explain, H5LensError, invalid } from '../errors';
import { evaluation, load } from '../plan/evaluate';
import type { Expr } from '../plan/ops';
import { spreadOver } from '../plan/ops/broadcast';
import { concat } from '../plan/ops/concat';
import { map } from '../plan/ops/map';
import { memory, type Memory } from '../plan/ops/memory';
import { reduce } from '../plan/ops/reduce';
import { take } from '../plan/ops/take';
import { compute } from '../plan/program';
import { select } from '../plan/select';
import { isTimeUnits } from '../time';
import { isNumeric, isWide } from '../values/dtype';
import { range } from '../values/positions';
import { consumeNumbers, withoutMissing } from './arithmetic';
import { CELL_NAMES, NUMBER_NAMES, withoutAttrs } from './attrs';
import { attrsOf, meaningOf, productOf, spanOf } from './formula/meaning';
import { type Coord, coordOf, type Labelled } from './labelled';
import { Labels } from './labels';
import { isGlobal, offsetOf, periodOf, unwrapped } from './longitude';
import { withoutAxes } from './reduce';
import { textTimesAsNumbers } from './text-labels';
import { NOT_A_TIME } from './time-labels';

/** The steps that work along one coordinate: derivatives, integrals, and the labels of extremes. */

/** A coordinate that has to lie along one axis. */
export function axisCoordOf(owner: Labelled, name: unknown, call: string): Coord {
  if (typeof name !== 'string') throw invalid('the name of a coordinate', call, name);
  const coord = coordOf(owner, name);
  if (coord.axes.length === 1) return coord;
  throw new H5LensError(
    'ERR_SELECTION',
    `${call} needs a coordinate of one dimension, but ${name} of ${owner.subject} has ${coord.axes.length}.` +
      (coord.axes.length === 0 ? ' Select after this step.' : ''),
  );
}

/** The same, as numbers. Times in text become a time axis. */
export function numericCoordOf(owner: Labelled, name: unknown, call: string): Coord {
  const given = axisCoordOf(owner, name, call);
  const coord = { ...given, ...textTimesAsNumbers(given) };
  if (isNumeric(coord.expr.dtype)) return coord;
  throw new H5LensError(
    'ERR_UNSUPPORTED',
    `${call} needs numbers, but the type of ${coord.name} of ${owner.subject} is ${coord.expr.dtype}.`,
  );
}

/** From each position to the next; with a `cycle`, on to the first again. */
function gapsOf(coord: Coord, cycle = 0): Expr {
  const [length] = coord.expr.shape;
  const values = withoutMissing(coord);
  const count = cycle || length - 1;
  const next =
    cycle === length ? Array.from({ length }, (_, i) => (i + 1) % length) : range(1, count);
  const ends = [select(values, [range(0, count)]), select(values, [next])];
  const period = length > 2 ? periodOf(coord) : undefined;
  return compute(ends, 'float64', (program, from, to) => offsetOf(program, from, to, period));
}

/** After how many positions a longitude comes round, or 0. */
function cycleOf(coord: Coord): number {
  const [length] = coord.expr.shape;
  const straight = unwrapped(coord);
  if (length < 3 || !isGlobal(straight)) return 0;
  const period = periodOf(coord) as number;
  const [first, second, last] = new Labels(straight).at([0, 1, length - 1]);
  const seam = period - Math.abs(last - first);
  // A grid that overlaps itself has its neighbours already.
  if (Math.abs(seam) < 1e-3 * Math.abs(second - first)) return length - 1;
  return seam > 0 ? length : 0;
}

/** Gives a result the units of the data times those of the coordinate to a power. */
function measuredAlong(
  input: Labelled,
  coord: Coord,
  power: 1 | -1,
  build: (values: Expr, dtype: FloatDType) => Expr,
): Labelled {
  const decoding = consumeNumbers(input);
  const subject = `the ${power < 0 ? 'derivative' : 'integral'} of ${input.subject}`;
  const meaning = explain(`Cannot take ${subject}`, () => {
    const own = meaningOf(input);
    return productOf([
      [power < 0 ? spanOf(own) : own, 1],
      [spanOf(meaningOf(coord)), power],
    ]);
  });
  const dtype = input.expr.dtype === 'float32' ? 'float32' : 'float64';
  const { name, dims, coords, mappings, gridFault } = input;
  const mapping = input.attrs.grid_mapping;
  return {
    name,
    expr: map(build(withoutMissing(input), dtype), dtype, { scale: meaning.scale }),
    units: meaning.units,
    attrs: { ...attrsOf(meaning), ...(mapping !== undefined && { grid_mapping: mapping }) },
    dims,
    coords,
    mappings,
    gridFault,
    subject,
    decoding,
  };
}

export function derivativeOf(input: Labelled, name: unknown): Labelled {
  const coord = numericCoordOf(input, name, 'differentiate()');
  const refuse = (cause: string): never => {
    const context = `Cannot differentiate ${input.subject} along ${coord.name}`;
    throw new H5LensError('ERR_SELECTION', `${context}: ${cause}.`);
  };
  if (coord.expr.shape[0] < 2) refuse('it has fewer than two values. Select after this step');
  const cycle = cycleOf(coord);
  const aux = gapsOf(coord, cycle);
  const facts = (['min', 'max', 'count'] as const).map((statistic) =>
    reduce(aux, 'float64', { statistic }, [true]),
  );
  const [least, most, count] = runSync(evaluation(facts)).map(([value]) => value as number);
  if (count < aux.shape[0] || !(least > 0 || most < 0))
    refuse('its values repeat, are missing or are out of order');
  const [[axis], even] = [coord.axes, least === most];
  return measuredAlong(input, coord, -1, (values, dtype) => ({
    op: 'gradient',
    dtype,
    shape: values.shape,
    input: values,
    aux,
    axis,
    cycle,
    even,
  }));
}

/** By the trapezoid rule: each value counts for half of the gap on either side. */
export function integralOf(input: Labelled, name: unknown): Labelled {
  const coord = numericCoordOf(input, name, 'integrate()');
  const [length] = coord.expr.shape;
  let weights: Expr = memory('float64', [length], new Float64Array(Math.min(length, 1)));
  if (length > 1) {
    const [gaps, zero] = [gapsOf(coord), memory('float64', [1], new Float64Array(1))];
    const sides = [concat([zero, gaps], 0, false), concat([gaps, zero], 0, false)];
    weights = compute(sides, 'float64', (program, before, after) =>
      program.rescale(program.add(before, after), { scale: 0.5 }),
    );
  }
  const reduced = input.dims.map((_, axis) => axis === coord.axes[0]);
  const result = measuredAlong(input, coord, 1, (values, dtype) => {
    const aux = spreadOver(weights, coord.axes, values.shape);
    return reduce(values, dtype, { statistic: 'dot' }, reduced, { aux });
  });
  return withoutAxes(result, reduced);
}

/** The labels, and after them what stands for none: NaN, no time or empty text. */
function labelList(coord: Coord, where: string): Memory {
  const { dtype, shape } = coord.expr;
  const joined = (labels: Expr, none: Values): Memory =>
    load(concat([labels, memory(labels.dtype, [1], none)], 0, false));
  if (!isNumeric(dtype)) return joined(coord.expr, [dtype === 'string' ? '' : null]);
  if (dtype === 'int64' && isTimeUnits(coord.units))
    return joined(coord.expr, BigInt64Array.of(BigInt(NOT_A_TIME)));
  if (dtype === 'float32') return joined(coord.expr, Float32Array.of(NaN));
  const list = joined(map(withoutMissing(coord), 'float64', {}), Float64Array.of(NaN));
  const [low, high] = addon().extentOf(list.values as Float64Array);
  if (!isWide(dtype) || shape[0] === 0 || Math.max(-low, high) < 2 ** 53) return list;
  throw new H5LensError(
    'ERR_UNSUPPORTED',
    `The labels of ${where} have more digits than float64, which idxMin() and idxMax() give.`,
  );
}

/** Of equal extremes it takes the first. */
export function labelOfExtreme(input: Labelled, lowest: boolean, name: unknown): Labelled {
  const call = lowest ? 'idxMin()' : 'idxMax()';
  const coord = axisCoordOf(input, name, call);
  const decoding = consumeNumbers(input);
  const { shape } = input.expr;
  const places = new Float64Array(coord.expr.shape[0]).map((_, position) => position);
  const aux = spreadOver(memory('float64', coord.expr.shape, places), coord.axes, shape);
  const reduced = input.dims.map((_, axis) => axis === coord.axes[0]);
  const statistic = lowest ? 'argMin' : 'argMax';
  const found = reduce(withoutMissing(input), 'float64', { statistic }, reduced, { aux });
  const { units, rounding, gain } = coord;
  const result = {
    ...input,
    name: coord.name,
    expr: take(found, labelList(coord, `${coord.name} of ${input.subject}`)),
    units,
    attrs: withoutAttrs(coord.attrs, [...NUMBER_NAMES, ...CELL_NAMES, 'axis']),
    rounding,
    gain,
    bounds: undefined,
    subject: `the ${coord.name} of the ${lowest ? 'min' : 'max'} of ${input.subject}`,
    decoding,
  };
  return withoutAxes(result, reduced);
}
