import { H5LensError } from '../errors';

/** A complex number. */
export interface Complex {
  /** The real part. */
  re: number;
  /** The imaginary part. */
  im: number;
}

/** One element of a dataset, or the value of an attribute. */
export type Value =
  | number
  | bigint
  | boolean
  | string
  | null
  | Complex
  | Uint8Array
  | Value[]
  | { [field: string]: Value };

/** The type of `values` for each dtype. */
export interface ValuesByDType {
  int8: Int8Array;
  uint8: Uint8Array;
  int16: Int16Array;
  uint16: Uint16Array;
  int32: Int32Array;
  uint32: Uint32Array;
  int64: ReturnType<BigInt64Array['slice']>;
  uint64: ReturnType<BigUint64Array['slice']>;
  float32: Float32Array;
  float64: Float64Array;
  /** 0 and 1. `item()` and `toArray()` give booleans. */
  bool: Uint8Array;
  string: string[];
  complex64: Complex[];
  complex128: Complex[];
  compound: Record<string, Value>[];
  array: Value[][];
  vlen: Value[][];
  /** The path of the object, or null for a null or dangling reference. */
  reference: (string | null)[];
  opaque: Uint8Array[];
  /** Reading such a dataset gives `ERR_UNSUPPORTED`. */
  unsupported: never[];
}

/** The element type of a view or result. */
export type DType = keyof ValuesByDType;
/** What arithmetic gives. */
export type FloatDType = 'float32' | 'float64';
/** The dtypes whose values are a typed array. */
export type NumericDType = FloatDType | 'bool' | `${'' | 'u'}int${8 | 16 | 32 | 64}`;
/** The dtypes that h5lens can store. */
export type WritableDType = NumericDType | 'string';

export type NumericValues = ValuesByDType[NumericDType];
export type Values = NumericValues | Value[];
export type Shape = readonly number[];

const ARRAYS = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
  bool: Uint8Array,
};

export const NUMERIC_DTYPES = Object.keys(ARRAYS) as NumericDType[];
export const DTYPES: readonly DType[] = [
  ...NUMERIC_DTYPES,
  ...(['string', 'complex64', 'complex128', 'compound', 'array', 'vlen'] as const),
  ...(['reference', 'opaque', 'unsupported'] as const),
];
const NUMERIC = new Set<unknown>(NUMERIC_DTYPES);

export function isNumeric(dtype: unknown): dtype is NumericDType {
  return NUMERIC.has(dtype);
}

export function isWritable(dtype: unknown): dtype is WritableDType {
  return dtype === 'string' || isNumeric(dtype);
}

export function isFloat(dtype: DType): dtype is FloatDType {
  return dtype === 'float32' || dtype === 'float64';
}

export function sizeOf(dtype: NumericDType): number {
  return ARRAYS[dtype].BYTES_PER_ELEMENT;
}

export function countOf(shape: Shape): number {
  return shape.includes(0) ? 0 : shape.reduce((product, length) => product * length, 1);
}

export function sameShape(a: Shape, b: Shape): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

export function showShape(shape: Shape): string {
  return `[${shape.join(', ')}]`;
}

export function allocate(dtype: NumericDType, count: number): NumericValues {
  try {
    return new ARRAYS[dtype](count);
  } catch (cause) {
    throw new H5LensError(
      'ERR_TOO_LARGE',
      `Node cannot allocate ${count} values of ${dtype}. Select less, or use blocks().`,
      { cause },
    );
  }
}

/** Copies the bytes, so that the buffer too belongs to the caller's realm. */
export function fromBytes(dtype: NumericDType, bytes: Uint8Array): NumericValues {
  const values = allocate(dtype, bytes.length / sizeOf(dtype));
  new Uint8Array(values.buffer).set(bytes);
  return values;
}

/** The dtype of a typed array from any realm. */
export function dtypeOfArray(value: unknown): NumericDType | undefined {
  if (!ArrayBuffer.isView(value)) return undefined;
  const name = (value as Uint8Array)[Symbol.toStringTag].toLowerCase();
  const dtype = name.replace(/^big|(clamped)?array$/g, '');
  return isNumeric(dtype) ? dtype : undefined;
}
