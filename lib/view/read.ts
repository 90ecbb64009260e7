import { getHeapStatistics } from 'node:v8';
import { checkRunOptions, type Operation, RUN_OPTIONS, type RunOptions } from '../addon/jobs';
import { checkOptions, H5LensError, invalid } from '../errors';
import { consume } from '../labelled/arithmetic';
import { cloneAttrs } from '../labelled/attrs';
import type { Labelled, Variable } from '../labelled/labelled';
import { elementBytes, evaluation } from '../plan/evaluate';
import { type Expr, isolate, memory } from '../plan/expr';
import { countOf, isNumeric, showShape } from '../values/dtype';

/** The options of `read` and `readSync`. */
export interface ReadOptions extends RunOptions {
  /** False gives the stored numbers, with the attributes that say how they are masked and packed. */
  decode?: boolean;
  /** The largest result allowed, coordinates included. The default is 4 GiB. */
  maxBytes?: number;
}

const READ_OPTIONS = ['decode', 'maxBytes', ...RUN_OPTIONS];
const DEFAULT_MAX_BYTES = 4 * 2 ** 30;
const HEAP_CHECK_BYTES = 2 ** 24;

export function checkReadOptions(options: ReadOptions | undefined, call: string): void {
  if (options === undefined) return;
  checkOptions(options, READ_OPTIONS, call);
  const { decode, maxBytes } = options;
  if (decode !== undefined && typeof decode !== 'boolean')
    throw invalid('a boolean', 'decode', decode);
  if (maxBytes !== undefined && !(typeof maxBytes === 'number' && maxBytes > 0)) {
    throw invalid('a positive number', 'maxBytes', maxBytes);
  }
  checkRunOptions(options);
}

function undecoded(part: Labelled): Labelled {
  const { decoding, expr, subject } = part;
  if (decoding === undefined || decoding === 'pending') return part;
  if (decoding === 'computed') {
    throw new H5LensError(
      'ERR_INVALID_ARGUMENT',
      `Cannot read ${subject} with { decode: false }: it is computed from decoded values, so it ` +
        'has no stored ones. Read the dataset, or a selection of it.',
    );
  }
  const dtype = decoding.storedDtype;
  const retype = (node: Expr): Expr =>
    node.op === 'select' ? { ...node, dtype, input: retype(node.input) } : { ...node, dtype };
  return {
    ...part,
    expr: retype(expr.op === 'map' ? expr.input : expr),
    attrs: { ...part.attrs, ...decoding.attrs },
    decoding: 'pending',
  };
}

/** The parts as a read with these options gives them. */
export function partsToRead(
  parts: readonly Labelled[],
  options?: ReadOptions,
): readonly Labelled[] {
  if (options?.decode === false) return parts.map(undecoded);
  for (const part of parts) if (part.decoding !== 'pending') consume(part);
  return parts;
}

export function showBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${Number((bytes / 1024 ** power).toPrecision(3))} ${['B', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}

function checkSize(first: Labelled, exprs: readonly Expr[], limit: number): void {
  let [total, onHeap] = [0, 0];
  for (const expr of exprs) {
    const bytes = countOf(expr.shape) * elementBytes(expr);
    total += bytes;
    if (!isNumeric(expr.dtype)) onHeap += bytes;
  }
  // Running out of heap ends the process, where failing to allocate a typed array only throws.
  const fitsHeap =
    onHeap < HEAP_CHECK_BYTES || 2 * onHeap < getHeapStatistics().total_available_size;
  if (total <= limit && fitsHeap) return;
  throw new H5LensError(
    'ERR_TOO_LARGE',
    `Reading ${first.subject}, of shape ${showShape(first.expr.shape)}, takes ${showBytes(total)}, ` +
      (total > limit ? `and maxBytes is ${showBytes(limit)}` : 'too much for the JavaScript heap') +
      '. Select or reduce it first, or go through it with blocks().',
  );
}

/** Reads the parts and their shared coordinates in one job, into parts that lie in memory. */
export function reading<T>(
  given: readonly Labelled[],
  options: ReadOptions | undefined,
  copyInput: boolean,
  wrap: (parts: Labelled[]) => T,
): Operation<T> {
  const parts = partsToRead(given, options);
  const [first] = parts;
  const exprs: Expr[] = [];
  for (const { expr } of parts) exprs.push(expr);
  for (const { expr } of first.coords) exprs.push(expr);
  checkSize(first, exprs, options?.maxBytes ?? DEFAULT_MAX_BYTES);
  const operation = evaluation(copyInput ? exprs.map(isolate) : exprs);
  return {
    job: operation.job,
    finish(columns) {
      const values = operation.finish(columns);
      const filled = <V extends Variable>(variable: V, index: number): V => ({
        ...variable,
        expr: memory(variable.expr.dtype, [...variable.expr.shape], values[index], true),
        attrs: cloneAttrs(variable.attrs),
      });
      const coords = first.coords.map((coord, i) => filled(coord, parts.length + i));
      return wrap(
        parts.map((part, i) => {
          const decoding = part.decoding === 'pending' ? 'pending' : undefined;
          return Object.assign(filled(part, i), { coords, decoding });
        }),
      );
    },
  };
}
