import type {
  DType,
  FloatDType,
  NumericDType,
  NumericValues,
  Shape,
  WritableDType,
} from '../addon/elements';
import { H5LensError } from '../errors';

export type {
  Complex,
  DType,
  FloatDType,
  NumericDType,
  NumericValues,
  Shape,
  Value,
  Values,
  ValuesByDType,
  WritableDType,
} from '../addon/elements';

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
  return dtype === 'float32' || dtype === 'float64' || NUMERIC.has(dtype);
}

export function isWritable(dtype: unknown): dtype is WritableDType {
  return dtype === 'string' || isNumeric(dtype);
}

export function isFloat(dtype: DType): dtype is FloatDType {
  return dtype === 'float32' || dtype === 'float64';
}

/** Whether it has integers that a double would round. */
export function isWide(dtype: DType): boolean {
  return dtype === 'int64' || dtype === 'uint64';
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

export function showBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${Number((bytes / 1024 ** power).toPrecision(3))} ${['B', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}
