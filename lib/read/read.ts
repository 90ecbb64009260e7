import { type Call, checkRunOptions, RUN_OPTIONS, type RunOptions } from '../addon/jobs';
import { checkOptions, H5LensError, invalid } from '../errors';
import { consume } from '../labelled/arithmetic';
import { cloneAttrs, UNSCALED_NAME, VALID_NAMES, withoutAttrs } from '../labelled/attrs';
import {
  type Bounds,
  coordWith,
  type Labelled,
  partWith,
  type Variable,
} from '../labelled/labelled';
import { elementBytes, evaluation, isolator } from '../plan/evaluate';
import { recall } from '../plan/held';
import type { Expr } from '../plan/ops';
import { type Memory, memory } from '../plan/ops/memory';
import { DEFAULT_MAX_BYTES } from '../plan/prepare';
import { asStored } from '../plan/tree';
import { countOf, isNumeric, showBytes, showShape, type Values } from '../values/dtype';
import { fitsHeap } from '../values/heap';

/** The options of `read` and `readSync`. */
export interface ReadOptions extends RunOptions {
  /** False gives the stored numbers, with the attributes that say how they are masked and packed. */
  decode?: boolean;
  /** The largest result allowed, coordinates included. The default is 4 GiB. */
  maxBytes?: number;
}

const READ_OPTIONS = ['decode', 'maxBytes', ...RUN_OPTIONS];

export function checkReadOptions(options: ReadOptions | undefined, callName: string): void {
  if (options === undefined) return;
  checkOptions(options, READ_OPTIONS, callName);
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
  const unscaled = decoding.attrs[UNSCALED_NAME];
  return {
    ...part,
    // No attribute of CF says how these numbers come to their units.
    ...(typeof unscaled === 'string' && {
      units: undefined,
      gain: { text: unscaled, units: part.units },
    }),
    expr: asStored(expr, decoding.storedDtype),
    attrs: {
      ...withoutAttrs(
        part.attrs,
        VALID_NAMES.some((name) => name in decoding.attrs) ? VALID_NAMES : [],
      ),
      ...decoding.attrs,
    },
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

function bytesOf(variables: readonly Variable[], withNumbers: boolean): number {
  let bytes = 0;
  for (const { expr } of variables) {
    if (withNumbers || !isNumeric(expr.dtype)) bytes += countOf(expr.shape) * elementBytes(expr);
  }
  return bytes;
}

export function checkSize(parts: readonly Labelled[], limit: number): void {
  const [first] = parts;
  const total = bytesOf(parts, true) + bytesOf(first.coords, true);
  const onHeap = bytesOf(parts, false) + bytesOf(first.coords, false);
  if (total <= limit && fitsHeap(2 * onHeap)) return;
  throw new H5LensError(
    'ERR_TOO_LARGE',
    `Reading ${first.subject}, of shape ${showShape(first.expr.shape)}, takes ${showBytes(total)}, ` +
      (total > limit ? `and maxBytes is ${showBytes(limit)}` : 'too much for the JavaScript heap') +
      '. Select or reduce it first, or go through it with blocks().',
  );
}

/** The corners of a curvilinear grid would take several times the memory of its data. */
function keepsBounds({ bounds, expr }: Variable): boolean {
  return bounds !== undefined && expr.shape.length <= 1;
}

function inMemory({ dtype, shape }: Expr, values: Values): Memory {
  return memory(dtype, shape, values, true);
}

/**
 * Reads the parts and their shared coordinates in one job, into parts that lie in memory. With
 * `beside`, the caller's thread goes on while the job runs.
 */
export function reading<T>(
  given: readonly Labelled[],
  options: ReadOptions | undefined,
  beside: boolean,
  wrap: (parts: Labelled[]) => T,
): Call<T> {
  const parts = partsToRead(given, options);
  const [first] = parts;
  checkSize(parts, options?.maxBytes ?? DEFAULT_MAX_BYTES);
  const exprs = parts.map(({ expr }) => expr);
  const recalled = first.coords.map(({ expr }) => recall(expr, !beside));
  first.coords.forEach(({ expr }, i) => recalled[i] ?? exprs.push(expr));
  const hasBounds = parts.some(keepsBounds) || first.coords.some(keepsBounds);
  const bounded: Variable[] = hasBounds ? [...parts, ...first.coords].filter(keepsBounds) : [];
  const firstBounds = exprs.length;
  for (const { bounds } of bounded) exprs.push((bounds as Bounds).expr);
  const call = evaluation(beside ? exprs.map(isolator()) : exprs, options?.maxBytes);
  return {
    job: call.job,
    finish(columns) {
      const values = call.finish(columns);
      const boundsOf = (variable: Variable): Bounds | undefined => {
        const { bounds } = variable;
        const index = bounded.indexOf(variable);
        if (!bounds || index < 0) return undefined;
        return {
          ...bounds,
          expr: memory(bounds.expr.dtype, bounds.expr.shape, values[firstBounds + index]),
        };
      };
      let next = parts.length;
      const coords = first.coords.map((coord, i) => {
        const expr = inMemory(coord.expr, recalled[i] ?? values[next++]);
        return coordWith(coord, expr, cloneAttrs(coord.attrs), boundsOf(coord));
      });
      return wrap(
        parts.map((part, i) => {
          const decoding = part.decoding === 'pending' ? 'pending' : undefined;
          const expr = inMemory(part.expr, values[i]);
          return partWith(part, expr, cloneAttrs(part.attrs), boundsOf(part), {
            dims: part.dims,
            coords,
            decoding,
          });
        }),
      );
    },
  };
}
