import { addon } from '../addon';
import type { Encoding, StoredType } from '../addon/native';
import { H5LensError, show } from '../errors';
import { allocate, type NumericValues, type WritableDType } from './dtype';
import { checkText, type Flat } from './input';

/** What values must become in order to be stored. */
export interface Target extends Partial<Pick<Encoding, 'scale' | 'offset' | 'missing'>> {
  dtype: WritableDType;
  /** Of a dataset that exists, which may be narrower than its dtype. */
  type?: StoredType;
  /** The first of `missing` as its attribute has it, since a double cannot name every bigint. */
  fill?: unknown;
}

function refuse(what: string, cause: string): never {
  throw new H5LensError('ERR_INVALID_ARGUMENT', `Cannot store ${what}: ${cause}`);
}

function encodeTexts(texts: string[], { type }: Target, what: string): string[] {
  const limit = type && !type.variableLength ? type.size : Infinity;
  return texts.map((text) => {
    if (Buffer.byteLength(checkText(text, what)) <= limit) return text;
    return refuse(what, `${show(text)} is longer than its ${limit} bytes.`);
  });
}

/**
 * Converts values without loss beyond a float's rounding and packing's own, or refuses them all.
 * With `borrow`, values that need no change are returned as they are; else the result is a copy.
 */
export function encode(flat: Flat, target: Target, what: string, borrow: boolean): Flat['values'] {
  const { dtype, type, scale = 1, offset = 0, missing = [] } = target;
  const { values } = flat;
  if (values.length === 0) return dtype === 'string' ? [] : allocate(dtype, 0);
  if (dtype === 'string' || Array.isArray(values)) {
    if (dtype !== flat.dtype) refuse(what, `its type is ${dtype}, but ${show(values[0])} is not.`);
    return encodeTexts(values as string[], target, what);
  }
  const { fill } = target;
  const wideFill = dtype.endsWith('int64') && typeof fill === 'bigint' ? fill : undefined;
  const [lowest, highest] =
    dtype === 'bool' ? [0, 1] : [type?.lowest ?? -Infinity, type?.highest ?? Infinity];
  const packed = scale !== 1 || offset !== 0;
  const members = type?.memberValues ?? [];
  const plain = !packed && missing.length === 0 && highest === Infinity && members.length === 0;
  if (borrow && plain && dtype === flat.dtype) return values;

  const stored = allocate(dtype, values.length);
  const encoding = { scale, offset, missing, lowest, highest, members, wideFill };
  const misfit = addon().encode(values, stored, encoding);
  if (misfit < 0) return stored;
  const kind = members.length > 0 ? `the enum of ${members.join(', ')}` : dtype;
  const range = dtype !== 'bool' && highest < Infinity ? ` from ${lowest} to ${highest}` : '';
  const packing = packed ? ` with scale_factor ${scale} and add_offset ${offset}` : '';
  const remedy = Number.isNaN(values[misfit])
    ? 'Give the dataset a _FillValue, or use a float type.'
    : 'Change the value, or use a type that holds it.';
  return refuse(
    what,
    `${values[misfit]} at flat index ${misfit} does not fit ${kind}${range}${packing}. ${remedy}`,
  );
}

/** One number as a one-element array of the dtype. */
export function encodeOne(flat: Flat, dtype: WritableDType, what: string): NumericValues {
  if (flat.values.length !== 1 || dtype === 'string') refuse(what, 'it must be one number.');
  return encode(flat, { dtype }, what, false) as NumericValues;
}
