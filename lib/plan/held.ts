/**
 * Short coordinates stay in memory while their file does not change, so that a loop of small
 * selections goes to the file for its data alone.
 */
import { addon } from '../addon';
import type { Order, Searched } from '../addon/native';
import { pack } from '../addon/pack';
import { isNumeric, type NumericValues } from '../values/dtype';
import { load } from './evaluate';
import type { Expr } from './ops';
import { selectLast } from './ops/select';
import { covers, isRange, type Pick, pickWithin } from '../values/positions';
import { select } from './select';
import { inputsOf } from './tree';

const LONGEST = 1 << 16;

/** What is known of one coordinate in one state of its files. */
interface Known {
  readonly stamp: number;
  reads: number;
  values?: NumericValues;
  order?: Order;
}

const known = new WeakMap<Expr, Known>();

/** Changes when the values may have. NaN where that cannot be told. */
function stampOf(expr: Expr): number {
  if (expr.op === 'memory') return expr.shared ? NaN : 0;
  if (expr.op === 'stored') {
    const { handle, still } = expr.source.origin;
    return still ? 0 : handle ? addon().generation(handle) : NaN;
  }
  return inputsOf(expr).reduce((sum, input) => sum + stampOf(input), 0);
}

function knownOf(expr: Expr): Known {
  const stamp = stampOf(expr);
  let found = known.get(expr);
  if (found?.stamp !== stamp) known.set(expr, (found = { stamp, reads: 0 }));
  return found;
}

/** Whether it is all of one short dataset in an open file, decoded or converted. */
function isShort(expr: Expr): boolean {
  if (expr.op === 'map') return isShort(expr.input);
  if (expr.op !== 'stored' || !expr.source.origin.handle) return false;
  return expr.shape.length === 1 && expr.shape[0] <= LONGEST && isNumeric(expr.dtype);
}

/** Like `select`, but a short coordinate stays whole below its selection, where `recall` finds it. */
export function selectCoordinate(expr: Expr, picks: readonly Pick[]): Expr {
  const whole = expr.op === 'select' ? expr.input : expr;
  if (picks.length !== 1 || !isShort(whole)) return select(expr, picks);
  const pick = picks[0];
  if (covers(pick, expr.shape[0])) return expr;
  if (expr.op !== 'select') return selectLast(whole, picks);
  return selectLast(whole, [pickWithin(expr.region[0], pick)]);
}

/**
 * A copy of a run of a short coordinate, if that is in memory. With `mayBlock` it is brought there
 * when it is wanted a second time, so that a single read pays for no more than it takes.
 */
export function recall(expr: Expr, mayBlock: boolean): NumericValues | undefined {
  if (expr.op !== 'select' || !isShort(expr.input)) return undefined;
  const [run] = expr.region;
  if (!isRange(run) || run.step !== 1) return undefined;
  const found = knownOf(expr.input);
  if (mayBlock && found.reads++ === 1) {
    try {
      found.values ??= load(expr.input).values as NumericValues;
    } catch {
      // A fault outside the run must not fail this read. One inside it will.
    }
  }
  return found.values?.slice(run.start, run.start + run.count);
}

export function searched(values: NumericValues | Expr): Searched {
  return ArrayBuffer.isView(values) ? values : pack(values);
}

/** The order of a coordinate, and the quickest form of it to search. */
export function searchable(expr: Expr): { values: NumericValues | Expr; order: Order } {
  const found = knownOf(expr);
  if (isShort(expr)) found.values ??= load(expr).values as NumericValues;
  const values = found.values ?? expr;
  return { values, order: (found.order ??= addon().orderOf(searched(values))) };
}
