/** JavaScript values as attributes. */
import type { NewAttribute } from '../addon/native';
import { STRUCTURAL } from '../conventions/header';
import { H5LensError, invalid, isRecord, show } from '../errors';
import { type DType, isNumeric, type Value } from '../values/dtype';
import { encode, encodeOne } from '../values/encode';
import { checkText, type Data, flatten } from '../values/input';
import { toJsonValue } from '../values/nested';

/**
 * What an attribute can be set to. Whole numbers are stored as int64 and others as float64, so use a
 * typed array for another type. A `Date` becomes ISO text, and a plain object JSON text.
 */
export type AttributeInput = Data | Value | Readonly<Record<string, unknown>>;

const MAX_NAME_BYTES = 16_000;

export function checkAttributeName(name: unknown, ofScale: boolean): void {
  const what = 'the name of an attribute';
  if (checkText(name, what) === '' || Buffer.byteLength(name as string) > MAX_NAME_BYTES) {
    throw invalid(`1 to ${MAX_NAME_BYTES} bytes`, what, name);
  }
  if (![...STRUCTURAL, ...(ofScale ? ['CLASS', 'NAME'] : [])].includes(name as string)) return;
  throw new H5LensError(
    'ERR_INVALID_ARGUMENT',
    `The attribute ${show(name)} belongs to dimension scales or netCDF. Use makeScale and attachScales.`,
  );
}

function needsJson(value: unknown): boolean {
  return (
    isRecord(value) ||
    (Array.isArray(value) && value.some((item) => item === null || needsJson(item)))
  );
}

function toJsonText(value: unknown, what: string): string {
  try {
    return JSON.stringify(toJsonValue(value as Value));
  } catch {
    throw invalid('a value that JSON can hold', what, value);
  }
}

/** `owner` is the dtype of the dataset that the attribute is for. */
export function encodeAttribute(
  name: string,
  value: unknown,
  subject: string,
  owner?: DType,
): NewAttribute {
  const what = `the attribute ${name} of ${subject}`;
  if (value === null) return { dtype: 'float64', shape: null, values: new Float64Array(0) };
  const flat = flatten(needsJson(value) ? toJsonText(value, what) : value, what);
  // netCDF requires the fill value in the variable's own type.
  if (name === '_FillValue' && isNumeric(owner)) {
    return { dtype: owner, shape: [1], values: encodeOne(flat, owner, what) };
  }
  const isWhole = (item: unknown): boolean =>
    Array.isArray(item) ? item.every(isWhole) : Number.isSafeInteger(item) && !Object.is(item, -0);
  const dtype = flat.values.length > 0 && isWhole(value) ? 'int64' : flat.dtype;
  return { dtype, shape: flat.shape, values: encode(flat, { dtype }, what, true) };
}
