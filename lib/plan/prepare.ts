/**
 * Fits expressions for one job. What a broadcast would compute again for every tile, such as the
 * mean in `u.sub(u.mean('time'))`, is computed first and held in memory.
 */
import type { NumericDType } from '../addon/elements';
import type { ReadJob } from '../addon/native';
import { H5LensError } from '../errors';
import { allocate, countOf, isFloat, isNumeric, showBytes } from '../values/dtype';
import { keyOf } from './key';
import type { Expr } from './ops';
import { sizesOf } from './ops/bins';
import type { Broadcast } from './ops/broadcast';
import { map } from './ops/map';
import { type Memory, memory } from './ops/memory';
import { binsOn, type Reduce } from './ops/reduce';
import type { Select } from './ops/select';
import { contains, replaceInputs } from './tree';

export const DEFAULT_MAX_BYTES = 4 * 2 ** 30;

/** An input up to this size is held, until a job holds `ROOM` in all. */
const SMALL = 2 ** 25;
const ROOM = 2 ** 28;
/** A reduction that is not held needs tiles with all its repetitions, of about this much for each. */
const TILE_BYTES = 2 ** 21;
/** Of `maxBytes`, what one tile of a quantile may take. Each thread has one at a time. */
const QUANTILE_SHARE = 1 / 8;
const MOST_QUANTILE_BYTES = 2 ** 28;

/** Whether it gives each value of its input more than once. */
export function repeats(expr: Expr): expr is Broadcast | Select {
  const may = expr.op === 'broadcast' || (expr.op === 'select' && expr.input.op === 'reduce');
  return may && countOf(expr.shape) > countOf(expr.input.shape);
}

export function isQuantile(expr: Expr): boolean {
  return expr.op === 'reduce' && expr.statistic === 'quantile';
}

export function needsPreparing(expr: Expr): boolean {
  return repeats(expr) || isQuantile(expr);
}

function withBudget(expr: Reduce, maxBytes: number): Reduce {
  const depth = expr.input.shape.reduce((product, length, axis) => {
    const bins = binsOn(expr, axis);
    if (bins) return product * sizesOf(bins, length).reduce((a, b) => Math.max(a, b), 0);
    return expr.reduced[axis] ? product * length : product;
  }, 1);
  if (8 * depth > maxBytes && countOf(expr.shape) > 0) {
    throw new H5LensError(
      'ERR_TOO_LARGE',
      `A quantile holds the ${depth} values behind one result at once. They take ` +
        `${showBytes(8 * depth)}, and the limit is ${showBytes(maxBytes)}. Reduce over less, or ` +
        'use read() with a larger maxBytes.',
    );
  }
  return { ...expr, budget: Math.min(maxBytes * QUANTILE_SHARE, MOST_QUANTILE_BYTES) };
}

/** Adds to `first` what has to be computed before the expressions that it returns. */
export function prepare(
  exprs: readonly Expr[],
  first: ReadJob['numbers'],
  maxBytes = DEFAULT_MAX_BYTES,
): readonly Expr[] {
  if (!exprs.some((expr) => contains(expr, needsPreparing))) return exprs;
  const held = new Map<string, Memory>();
  let room = ROOM;

  const hold = ({ input, shape }: Broadcast | Select, dear: boolean): Memory | undefined => {
    const [key, count] = [keyOf(input), countOf(input.shape)];
    if (held.has(key)) return held.get(key);
    const limit = dear ? Math.min(maxBytes, (TILE_BYTES * countOf(shape)) / count) : 0;
    if (8 * count > Math.max(Math.min(SMALL, room), limit)) return undefined;
    room -= 8 * count;
    // Like the node that it stands for, it passes on float64.
    const dtype = isFloat(input.dtype) ? 'float64' : (input.dtype as NumericDType);
    const [expr, out] = [map(visit(input), dtype, {}), allocate(dtype, count)];
    first.push({ expr, out });
    held.set(key, memory(dtype, input.shape, out));
    return held.get(key);
  };

  const visit = (expr: Expr, anyFloat = false): Expr => {
    if (repeats(expr) && expr.input.op !== 'memory' && isNumeric(expr.dtype)) {
      const dear = contains(expr.input, ({ op }) => op === 'reduce' || op === 'window');
      const input = hold(expr, dear);
      if (!input) return { ...expr, input: visit(expr.input), costly: dear } as Expr;
      const replaced = { ...expr, input, dtype: input.dtype };
      return anyFloat ? replaced : map(replaced, expr.dtype, {});
    }
    const computes = expr.op === 'formula' || expr.op === 'reduce';
    const below = replaceInputs(expr, (input) => visit(input, computes));
    return isQuantile(below) ? withBudget(below as Reduce, maxBytes) : below;
  };
  return exprs.map((expr) => visit(expr));
}
