/**
 * Plans as JSON. Users store them, so version 1 must stay readable: a change of form needs a new
 * version, and parse.ts must go on reading the old one. docs/pipelines.md describes the form.
 */
import { H5LensError } from '../errors';
import { consume } from '../labelled/arithmetic';
import type { Labelled, Variable } from '../labelled/labelled';
import { countOf, isNumeric, type NumericValues, type Value } from '../values/dtype';
import { load } from './evaluate';
import type { Expr, Origin } from './expr';

/** A JSON value. */
export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** A view or vector as plain JSON. Beyond these members its form is h5lens's own. */
export interface Plan<Kind extends 'view' | 'vector' = 'view' | 'vector'> {
  /** Tells a plan from other JSON. */
  format: 'h5lens-plan';
  /** Of the format. Later releases read every earlier one. */
  version: number;
  /** What `fromPlan` makes of it. */
  kind: Kind;
  /** Every file that it reads, by absolute path. */
  files: { filename: string; locking: boolean; external: boolean }[];
  [member: string]: Json;
}

export const PLAN_VERSION = 1;

export function toBase64({ buffer, byteOffset, byteLength }: NumericValues): string {
  return Buffer.from(buffer, byteOffset, byteLength).toString('base64');
}

/** What JSON lacks becomes an object with one member, whose name gives the kind. */
export function writeValue(value: Value): Json {
  if (Array.isArray(value)) return value.map(writeValue);
  if (typeof value === 'bigint') return { bigint: String(value) };
  if (Object.is(value, -0)) return { number: '-0' };
  if (typeof value === 'number') return Number.isFinite(value) ? value : { number: String(value) };
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return { bytes: toBase64(value) };
  if (ArrayBuffer.isView(value)) return Array.from(value as never as Value[], writeValue);
  if ('toISOString' in value && typeof value.toISOString === 'function') {
    return (value as never as Date).toISOString();
  }
  const fields = Object.entries(value as Record<string, Value>);
  return { record: fields.map(([name, field]) => [name, writeValue(field)]) };
}

class PlanWriter {
  readonly files: Plan['files'] = [];
  private readonly places = new Map<string, number>();

  private file({ filename, locking, external }: Origin): number {
    if (filename === undefined) {
      throw new H5LensError(
        'ERR_UNSUPPORTED',
        'A plan names its files, but this view reads one that is in memory. Write that to disk first.',
      );
    }
    const file = { filename, locking, external };
    const key = JSON.stringify(file);
    if (!this.places.has(key)) this.places.set(key, this.files.push(file) - 1);
    return this.places.get(key) as number;
  }

  private expr(expr: Expr): Json {
    const { op, dtype } = expr;
    const shape = [...expr.shape];
    switch (expr.op) {
      case 'stored': {
        const { origin, path, meaning, chunks, filtered, elementSize } = expr.source;
        const stored = { op, dtype, file: this.file(origin), path, meaning, filtered, elementSize };
        const padded = expr.padding && { padding: toBase64(expr.padding), paddedShape: shape };
        return { ...stored, shape: [...expr.source.shape], chunks: [...chunks], ...padded };
      }
      case 'memory': {
        const { values } = expr;
        const written = isNumeric(dtype)
          ? toBase64(values as NumericValues)
          : writeValue(values as Value);
        return { op, dtype, shape, values: written };
      }
      case 'select': {
        if (expr.input.op === 'memory' && countOf(shape) < expr.input.values.length) {
          return this.expr(load(expr));
        }
        const picks = expr.region.map((positions, axis): Json => {
          if (!('count' in positions)) return [...positions];
          return expr.kept[axis] ? { ...positions } : positions.start;
        });
        return { op, picks, input: this.expr(expr.input) };
      }
      case 'map': {
        const [missing, scale, offset] = [[...expr.missing], expr.scale, expr.offset].map(
          writeValue,
        );
        return { op, dtype, missing, scale, offset, input: this.expr(expr.input) };
      }
      case 'magnitude':
        return { op, dtype, inputs: expr.inputs.map((input) => this.expr(input)) };
      case 'concat': {
        const inputs = expr.inputs.map((input) => this.expr(input));
        return { op, axis: expr.axis, stack: expr.stack, inputs };
      }
      case 'reduce': {
        const { statistic, reduced } = expr;
        return { op, dtype, statistic, reduced: [...reduced], input: this.expr(expr.input) };
      }
    }
  }

  variable({ name, units, attrs, rounding, expr }: Variable): Record<string, Json> {
    return {
      name,
      units: units ?? null,
      attrs: writeValue(attrs),
      rounding: rounding ? writeValue([rounding.relative, rounding.absolute]) : null,
      expr: this.expr(expr),
    };
  }

  part(part: Labelled): Json {
    const { decoding = null, subject } = part;
    if (decoding !== 'pending') consume(part);
    const undo =
      typeof decoding === 'object' && decoding !== null
        ? { storedDtype: decoding.storedDtype, attrs: writeValue(decoding.attrs) }
        : decoding;
    return { ...this.variable(part), subject, decoding: undo };
  }
}

export function writePlan(parts: readonly Labelled[], plural: boolean): Plan {
  const writer = new PlanWriter();
  const [{ dims, coords }] = parts;
  return {
    format: 'h5lens-plan',
    version: PLAN_VERSION,
    kind: plural ? 'vector' : 'view',
    files: writer.files,
    dims: [...dims],
    variables: parts.map((part) => writer.part(part)),
    coords: coords.map((coord) => ({ ...writer.variable(coord), axes: [...coord.axes] })),
  };
}
