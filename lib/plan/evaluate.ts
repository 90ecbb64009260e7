import { type Operation, runSync } from '../addon/jobs';
import type { Column, ReadJob } from '../addon/native';
import {
  allocate,
  countOf,
  isNumeric,
  type Shape,
  sizeOf,
  type Value,
  type Values,
} from '../values/dtype';
import { columnValues } from '../values/nested';
import { type Expr, leavesOf, type Memory, memory, replaceLeaves } from './expr';
import { listOf, type Positions, range } from './positions';

type Assemble = (columns: Column[]) => Value[];

function pickRecords(values: Value[], shape: Shape, region: readonly Positions[]): Value[] {
  let offsets = [0];
  region.forEach((positions, axis) => {
    const list = listOf(positions);
    offsets = offsets.flatMap((outer) => list.map((position) => outer * shape[axis] + position));
  });
  return offsets.map((offset) => values[offset]);
}

function joinRecords(parts: Value[][], rows: number): Value[] {
  return Array.from({ length: rows }).flatMap((_, row) =>
    parts.flatMap((part) =>
      part.slice((row * part.length) / rows, ((row + 1) * part.length) / rows),
    ),
  );
}

/** Text and records are only ever stored, selected and joined. The addon reads the stored ones. */
function planRecords(expr: Expr, job: ReadJob): Assemble {
  const leaf = expr.op === 'select' ? expr.input : expr;
  if (leaf.op === 'stored') {
    const region =
      expr.op === 'select' ? expr.region : expr.shape.map((length) => range(0, length));
    const index = job.records.push({ source: leaf.source, region }) - 1;
    return (columns) => columnValues(columns[index]);
  }
  if (expr.op === 'select') {
    const input = planRecords(leaf, job);
    return (columns) => pickRecords(input(columns), leaf.shape, expr.region);
  }
  if (expr.op === 'concat') {
    const inputs = expr.inputs.map((input) => planRecords(input, job));
    const rows = countOf(expr.shape.slice(0, expr.axis));
    return (columns) =>
      joinRecords(
        inputs.map((input) => input(columns)),
        rows,
      );
  }
  return () => (expr as Memory).values as Value[];
}

/** One job that computes all the expressions, each into an array of its own. */
export function evaluation(exprs: readonly Expr[]): Operation<Values[]> {
  const job: ReadJob = { op: 'read', numbers: [], records: [] };
  const outputs = exprs.map((expr): Values | Assemble => {
    if (!isNumeric(expr.dtype)) return planRecords(expr, job);
    const out = allocate(expr.dtype, countOf(expr.shape));
    job.numbers.push({ expr, out });
    return out;
  });
  return {
    job,
    finish: (columns) =>
      outputs.map((output) => (typeof output === 'function' ? output(columns).slice() : output)),
  };
}

/** The expression's values, read now. */
export function load(expr: Expr): Memory {
  if (expr.op === 'memory') return expr;
  return memory(expr.dtype, expr.shape, runSync(evaluation([expr]))[0]);
}

/** The engine copies on all cores and into huge pages, which keeps the event loop's pause short. */
function copyOf(leaf: Memory): Values {
  const large = isNumeric(leaf.dtype) && leaf.values.length >= 2 ** 20;
  return large ? runSync(evaluation([leaf]))[0] : leaf.values.slice();
}

/** Copies the arrays that users could change or detach while a job reads them. */
export function isolate(expr: Expr): Expr {
  const copies = new Map<Values, Values>();
  return replaceLeaves(expr, (leaf) => {
    if (leaf.op !== 'memory' || !leaf.shared) return leaf;
    // A detached array is left for the addon to refuse.
    if (isNumeric(leaf.dtype) && leaf.values.length === 0) return leaf;
    if (!copies.has(leaf.values)) copies.set(leaf.values, copyOf(leaf));
    return memory(leaf.dtype, leaf.shape, copies.get(leaf.values) as Values);
  });
}

/** The memory that one element takes. For text and records it is an estimate. */
export function elementBytes(expr: Expr): number {
  if (isNumeric(expr.dtype)) return sizeOf(expr.dtype);
  const [leaf] = leavesOf(expr);
  return 48 + (leaf.op === 'stored' ? 2 * leaf.source.elementSize : 0);
}
