/** Expressions: immutable trees that say how to compute an array. The addon runs them as they are. */
import type { FileHandle } from '../addon/native';
import { type DType, type NumericValues, type Shape, type Values } from '../values/dtype';
import type { Positions } from './positions';

/** An open file; or, without a handle, one that is opened by name for each read. */
export interface Origin {
  readonly handle?: FileHandle;
  /** Undefined for a file in memory. */
  readonly filename: string | undefined;
  readonly locking: boolean;
  readonly external: boolean;
}

/** A dataset as it stood when a view was made. A read refuses one that has since changed meaning. */
export interface Source {
  readonly origin: Origin;
  readonly path: string;
  readonly meaning: string;
  readonly shape: Shape;
  readonly chunks: Shape;
  readonly filtered: boolean;
  readonly elementSize: number;
}

export const STATISTICS = ['min', 'max', 'sum', 'mean', 'std', 'count'] as const;
export type Statistic = (typeof STATISTICS)[number];

interface Node<Op> {
  readonly op: Op;
  readonly dtype: DType;
  readonly shape: Shape;
}

export interface Stored extends Node<'stored'> {
  readonly source: Source;
  /** The value of what `shape` has beyond the source's. */
  readonly padding?: NumericValues;
}

export interface Memory extends Node<'memory'> {
  readonly values: Values;
  /** Whether users can reach the values, and so change or detach them. */
  readonly shared: boolean;
}

export interface Select extends Node<'select'> {
  readonly input: Expr;
  readonly region: readonly Positions[];
  readonly kept: readonly boolean[];
}

/** Values equal to one of `missing` become NaN; then value * scale + offset. */
export interface Mapped extends Node<'map'> {
  readonly input: Expr;
  readonly missing: readonly number[];
  readonly scale: number;
  readonly offset: number;
}

export interface Magnitude extends Node<'magnitude'> {
  readonly inputs: readonly Expr[];
}

export interface Concat extends Node<'concat'> {
  readonly inputs: readonly Expr[];
  readonly axis: number;
  /** Whether the inputs lack the axis, and each takes one position on it. */
  readonly stack: boolean;
  /** Where each input starts on the axis, and then its length. */
  readonly starts: readonly number[];
}

export interface Reduce extends Node<'reduce'> {
  readonly input: Expr;
  readonly statistic: Statistic;
  readonly reduced: readonly boolean[];
  /** Gives the planes of the running state along a new first axis, to be merged later. */
  readonly partial?: boolean;
}

export type Expr = Stored | Memory | Select | Mapped | Magnitude | Concat | Reduce;

export function memory(dtype: DType, shape: Shape, values: Values, shared = false): Memory {
  return { op: 'memory', dtype, shape, values, shared };
}

export function map(
  input: Expr,
  dtype: DType,
  { scale = 1, offset = 0, missing = [] }: Partial<Pick<Mapped, 'scale' | 'offset' | 'missing'>>,
): Expr {
  if (dtype === input.dtype && scale === 1 && offset === 0 && missing.length === 0) return input;
  return { op: 'map', dtype, shape: input.shape, input, missing, scale, offset };
}

export function magnitude(inputs: readonly Expr[], dtype: DType): Expr {
  return { op: 'magnitude', dtype, shape: inputs[0].shape, inputs };
}

export function concat(given: readonly Expr[], axis: number, stack: boolean): Expr {
  const inputs = given.flatMap((input) =>
    !stack && input.op === 'concat' && !input.stack && input.axis === axis ? input.inputs : input,
  );
  if (inputs.length === 1 && !stack) return inputs[0];
  const starts = [0];
  for (const { shape } of inputs)
    starts.push(starts[starts.length - 1] + (stack ? 1 : shape[axis]));
  const shape = inputs[0].shape.toSpliced(axis, stack ? 0 : 1, starts[inputs.length]);
  return { op: 'concat', dtype: inputs[0].dtype, shape, inputs, axis, stack, starts };
}

export function reduce(
  input: Expr,
  dtype: DType,
  statistic: Statistic,
  reduced: readonly boolean[],
): Reduce {
  const shape = input.shape.filter((_, axis) => !reduced[axis]);
  return { op: 'reduce', dtype, shape, input, statistic, reduced };
}

export function leavesOf(expr: Expr): (Stored | Memory)[] {
  if ('inputs' in expr) return expr.inputs.flatMap(leavesOf);
  return 'input' in expr ? leavesOf(expr.input) : [expr];
}

export function replaceLeaves(expr: Expr, replace: (leaf: Stored | Memory) => Expr): Expr {
  if ('inputs' in expr) {
    return { ...expr, inputs: expr.inputs.map((input) => replaceLeaves(input, replace)) };
  }
  return 'input' in expr ? { ...expr, input: replaceLeaves(expr.input, replace) } : replace(expr);
}

/** A selection of one decoded dataset without its decoding: the stored numbers, taken as `dtype`. */
export function asStored(expr: Expr, dtype: DType): Expr {
  if (expr.op === 'map') return asStored(expr.input, dtype);
  if (expr.op === 'select') return { ...expr, dtype, input: asStored(expr.input, dtype) };
  if (expr.op !== 'concat') return { ...expr, dtype };
  return { ...expr, dtype, inputs: expr.inputs.map((input) => asStored(input, dtype)) };
}

/** Whether two expressions surely give the same values, judged without reading any. */
export function sameExpr(a: Expr, b: Expr): boolean {
  if (a === b) return true;
  if (a.op === 'stored' && b.op === 'stored') return a.source === b.source && a.dtype === b.dtype;
  if (a.op !== b.op || a.dtype !== b.dtype || !('input' in a && 'input' in b)) return false;
  const settings = (expr: Expr): string => JSON.stringify({ ...expr, input: undefined });
  return settings(a) === settings(b) && sameExpr(a.input, b.input);
}
