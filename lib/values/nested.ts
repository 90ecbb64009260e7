/** Flat values as the plain JavaScript values that people work with. */
import type { Column } from '../addon/native';
import {
  countOf,
  type DType,
  fromBytes,
  isNumeric,
  type Shape,
  type Value,
  type Values,
} from './dtype';

const NO_BYTES = new Uint8Array(0);

/** Several times as fast as `Array.from`, which goes through the iterator protocol. */
function repeat<T>(length: number, make: (i: number) => T): T[] {
  const list = new Array<T>(length);
  for (let i = 0; i < length; i++) list[i] = make(i);
  return list;
}

/** Sets a member of any name, also one that all objects inherit, such as `__proto__`. */
export function putMember<T>(record: Record<string, T>, key: string, value: T): void {
  if (!(key in Object.prototype)) record[key] = value;
  else
    Object.defineProperty(record, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
}

export function toPlainList(dtype: DType, values: Values): Value[] {
  return repeat(values.length, dtype === 'bool' ? (i) => Boolean(values[i]) : (i) => values[i]);
}

export function nest(flat: readonly Value[], shape: Shape, start = 0): Value {
  if (shape.length === 0) return flat[start];
  if (shape.length === 1) return flat.slice(start, start + shape[0]);
  const inner = shape.slice(1);
  const stride = countOf(inner);
  return Array.from({ length: shape[0] }, (_, i) => nest(flat, inner, start + i * stride));
}

export function columnValues(column: Column): Value[] {
  const { dtype, shape = [], texts, names = [], lengths = [], children: inner = [] } = column;
  if (texts) return [...texts];
  if (column.numbers) return column.numbers.map((number) => number ?? NaN);
  const bytes = column.bytes ? new Uint8Array(column.bytes) : NO_BYTES;
  if (isNumeric(dtype)) return toPlainList(dtype, fromBytes(dtype, bytes));
  const children = repeat(inner.length, (i) => columnValues(inner[i]));
  switch (dtype) {
    case 'complex64':
    case 'complex128':
      return children[0].map((re, i) => ({ re, im: children[1][i] }));
    case 'compound': {
      // Copies share one hidden class, and have even `__proto__` as a field of their own.
      const blank = Object.fromEntries<Value>(names.map((name) => [name, null]));
      return repeat(children[0]?.length ?? 0, (i) => {
        const record = { ...blank };
        for (let field = 0; field < names.length; field++)
          record[names[field]] = children[field][i];
        return record;
      });
    }
    case 'array': {
      const size = countOf(shape);
      return repeat(children[0].length / size, (i) => nest(children[0], shape, i * size));
    }
    case 'vlen': {
      let end = 0;
      return repeat(lengths.length, (i) => children[0].slice(end, (end += lengths[i])));
    }
    case 'opaque':
      return repeat(bytes.length / shape[0], (i) => bytes.slice(i * shape[0], (i + 1) * shape[0]));
    default:
      return [];
  }
}

/** A 64-bit integer as a number, where that loses nothing. */
export function narrowInteger(value: Value): Value {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function mapLeaves(value: Value, change: (leaf: Value) => Value): Value {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change));
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value))
    return change(value);
  if (typeof (value as { getTime?: unknown }).getTime === 'function') return change(value);
  const fields = Object.entries(value as Record<string, Value>);
  return Object.fromEntries(fields.map(([name, field]) => [name, mapLeaves(field, change)]));
}

export function cloneValue(value: Value): Value {
  return mapLeaves(value, (leaf) => (ArrayBuffer.isView(leaf) ? leaf.slice() : leaf));
}

/** JSON has no NaN, infinity or bigint: they become null, text, and a number or else text. */
export function toJsonValue(value: Value): Value {
  return mapLeaves(value, (leaf) => {
    if (ArrayBuffer.isView(leaf)) return Array.from(leaf, toJsonValue);
    const plain = narrowInteger(leaf);
    if (Number.isNaN(plain)) return null;
    const unfit = typeof plain === 'bigint' || plain === Infinity || plain === -Infinity;
    return unfit ? String(plain) : plain;
  });
}
