/** Walks over expressions, whatever their operations. */
import type { NumericDType } from '../addon/elements';
import { H5LensError } from '../errors';
import { type DType, fromBytes } from '../values/dtype';
import { keyOf } from './key';
import type { Expr } from './ops';
import type { Memory } from './ops/memory';
import type { Stored } from './ops/stored';

export function inputsOf(expr: Expr): readonly Expr[] {
  if ('aux' in expr && expr.aux) return [expr.input, expr.aux];
  return 'inputs' in expr ? expr.inputs : 'input' in expr ? [expr.input] : [];
}

/** The same operation on other inputs of the same shapes. */
export function replaceInputs(expr: Expr, replace: (input: Expr) => Expr): Expr {
  if ('inputs' in expr) return { ...expr, inputs: expr.inputs.map((input) => replace(input)) };
  if ('aux' in expr && expr.aux)
    return { ...expr, input: replace(expr.input), aux: replace(expr.aux) } as Expr;
  return 'input' in expr ? { ...expr, input: replace(expr.input) } : expr;
}

/** Whether it, or any expression below it, passes the test. */
export function contains(expr: Expr, test: (each: Expr) => boolean): boolean {
  if (test(expr)) return true;
  // The commonest, without a list of its inputs.
  if (expr.op === 'select' || expr.op === 'map') return contains(expr.input, test);
  return !isLeaf(expr) && inputsOf(expr).some((input) => contains(input, test));
}

export function isRemote(expr: Expr): boolean {
  return expr.op === 'stored' && expr.source.origin.remote !== undefined;
}

function isLeaf(expr: Expr): expr is Stored | Memory {
  return expr.op === 'stored' || expr.op === 'memory';
}

export function leavesOf(expr: Expr): (Stored | Memory)[] {
  return isLeaf(expr) ? [expr] : inputsOf(expr).flatMap(leavesOf);
}

export function replaceLeaves(expr: Expr, replace: (leaf: Stored | Memory) => Expr): Expr {
  return isLeaf(expr)
    ? replace(expr)
    : replaceInputs(expr, (input) => replaceLeaves(input, replace));
}

/** A selection of one decoded dataset without its decoding: the stored numbers, taken as `dtype`. */
export function asStored(expr: Expr, dtype: DType): Expr {
  if (expr.op === 'map') return asStored(expr.input, dtype);
  // A gain for each channel, whose first input is the data.
  if (expr.op === 'formula') return asStored(expr.inputs[0], dtype);
  if (expr.op === 'stored') {
    // Under `_Unsigned`, the padding has been of the other sign.
    const bytes = expr.padding && new Uint8Array(expr.padding.buffer);
    const padding = bytes && fromBytes(dtype as NumericDType, bytes);
    return { ...expr, dtype, padding, watch: undefined };
  }
  return { ...replaceInputs(expr, (input) => asStored(input, dtype)), dtype };
}

/** Whether it only picks and joins values. */
export function isUncomputed(expr: Expr): boolean {
  return (
    isLeaf(expr) ||
    (['select', 'concat', 'broadcast', 'points'].includes(expr.op) &&
      inputsOf(expr).every(isUncomputed))
  );
}

/** As many as the addon takes: it builds and runs nodes by recursion. */
const MOST_STEPS = 256;
/** A step that uses its own result twice doubles the tree. The inputs of a join count as one. */
const MOST_NODES = 100_000;
const extents = new WeakMap<Expr, { depth: number; nodes: number }>();

function extentOf(expr: Expr): { depth: number; nodes: number } {
  const inputs = inputsOf(expr);
  if (inputs.length === 0) return { depth: 1, nodes: 1 };
  let extent = extents.get(expr);
  if (extent) return extent;
  extent = { depth: 1, nodes: 1 };
  for (const { depth, nodes } of inputs.map(extentOf)) {
    extent.depth = Math.max(extent.depth, depth + 1);
    extent.nodes = expr.op === 'concat' ? Math.max(extent.nodes, nodes + 1) : extent.nodes + nodes;
  }
  // For a small tree, remembering costs more than counting again.
  if (inputs.length > 1 || extent.nodes > 3) extents.set(expr, extent);
  return extent;
}

export function checkDepth(expr: Expr, subject: string): void {
  const { depth, nodes } = extentOf(expr);
  if (depth <= MOST_STEPS && nodes <= MOST_NODES) return;
  const cause =
    depth > MOST_STEPS ? `chains more than ${MOST_STEPS}` : `branches into more than ${MOST_NODES}`;
  const shown = subject.length > 200 ? `... ${subject.slice(-200).replace(/^\S* /, '')}` : subject;
  throw new H5LensError(
    'ERR_INVALID_ARGUMENT',
    `Cannot add a step to ${shown}: it ${cause} steps. Read or save it, and go on from there.`,
  );
}

/** Whether two expressions surely give the same values, judged without reading any. */
export function sameExpr(a: Expr, b: Expr): boolean {
  return a === b || (a.op === b.op && a.op !== 'memory' && keyOf(a) === keyOf(b));
}
