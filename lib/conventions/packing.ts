/** CF's masking and packing: what a dataset's attributes say about its stored numbers. */
import { H5LensError, show } from '../errors';
import { VALID_NAMES } from '../labelled/attrs';
import { type Limits, limitsIn, widened } from '../labelled/valid-range';
import { asTyped, toNumber } from '../values/decimal';
import {
  type FloatDType,
  isFloat,
  isNumeric,
  type NumericDType,
  sizeOf,
  type Value,
} from '../values/dtype';
import type { Header } from './header';
import { DEFAULT_FILLS } from './netcdf';

export const PACKING_NAMES = [
  '_Unsigned',
  '_FillValue',
  'missing_value',
  'scale_factor',
  'add_offset',
];

export interface Packing {
  /** The stored type, with the sign that `_Unsigned` gives it. */
  readonly dtype: NumericDType;
  readonly missing: readonly number[];
  /** netCDF's default for an integer type, where it is among `missing` without an attribute. */
  readonly defaultFill?: number | bigint;
  readonly scale: number;
  readonly offset: number;
  /** The type of the decoded values, or undefined where integers stay integers. */
  readonly decoded: FloatDType | undefined;
}

/** CDL's list of numbers, `-9.f, -99.f`. A comma without a blank could be a decimal one. */
function splitList(value: Value): Value[] {
  const items = typeof value === 'string' ? value.trim().split(/,?\s+/) : [];
  return items.length > 1 && items.every((item) => toNumber(item) !== undefined) ? items : [value];
}

function withSign(header: Header, stored: NumericDType): NumericDType {
  const flag = header.attribute('_Unsigned')?.value;
  const text = typeof flag === 'object' ? '' : String(flag).trim().toLowerCase();
  if (stored.startsWith('int') && (text === 'true' || text === '1'))
    return `u${stored}` as NumericDType;
  return stored.startsWith('uint') && text === 'false' ? (stored.slice(1) as NumericDType) : stored;
}

/** Rounds to a float type narrower than float32, whose precision is `epsilon`. */
function roundTo(value: number, epsilon: number): number {
  const unit = 2 ** Math.floor(Math.log2(Math.abs(value))) * epsilon;
  return unit > 0 && unit < Infinity ? Math.round(value / unit) * unit : value;
}

/** The stored values that an attribute marks as missing, whatever type it was written in. */
function missingValues(header: Header, name: string, dtype: NumericDType): number[] {
  const attribute = header.attribute(name);
  if (!attribute) return [];
  const { epsilon, dtype: stored } = header.info.type;
  return attribute.flat.flatMap(splitList).flatMap((element) => {
    const value = toNumber(element);
    if (value === undefined) {
      if (element !== '')
        header.file.warn(
          `${name} of ${header.subject} is ${show(element)}, not a number, and masks nothing.`,
        );
      return [];
    }
    if (Number.isNaN(value)) return [];
    if (dtype === 'float32') {
      const rounded = epsilon > 2 ** -23 ? roundTo(value, epsilon) : Math.fround(value);
      // A value beyond the type's range is not infinity.
      return [Number.isFinite(rounded) ? rounded : value];
    }
    if (dtype === 'float64')
      return attribute.dtype === 'float32' ? [value, asTyped(value)] : [value];
    return [dtype === stored ? value : withBitsOf(value, dtype)];
  });
}

/** The number that has the same bits under the other sign. */
function withBitsOf(value: number, dtype: NumericDType): number {
  const bits = 8 * sizeOf(dtype);
  if (!Number.isInteger(value) || Math.abs(value) >= 2 ** bits) return value;
  return Number(BigInt[dtype.startsWith('u') ? 'asUintN' : 'asIntN'](bits, BigInt(value)));
}

/** The valid range, as stored numbers. */
export function storedLimits(
  header: Header,
  { dtype, scale, offset }: Packing,
): Limits | undefined {
  const names = VALID_NAMES.filter((name) => header.has(name));
  if (names.length === 0) return undefined;
  const stored = header.info.type.dtype;
  const typeOf = (name: string) => header.tolerate(() => header.attribute(name))?.dtype;
  // CF wants it in the stored type. Those who give it in the type of the scale mean unpacked values.
  const own = typeOf(names[0]);
  const unpacked = own !== stored && own === (typeOf('scale_factor') ?? typeOf('add_offset'));
  const entries = names.map((name): [string, Value] => {
    const ends = header
      .elements(name)
      .flatMap(splitList)
      .map((end) => toNumber(end) ?? NaN)
      .map((end) => (dtype === stored || unpacked ? end : withBitsOf(end, dtype)));
    return [name, ends.length === 1 ? ends[0] : ends];
  });
  const limits = limitsIn(Object.fromEntries(entries));
  if (!limits || !unpacked) return limits && widened(limits, dtype);
  const ends = limits.map((end) => (end - offset) / scale).sort((a, b) => a - b);
  return (isFloat(dtype) ? ends : ends.map(Math.round)) as Limits;
}

function packingNumber(header: Header, name: string): number | undefined {
  const attribute = header.attribute(name);
  if (!attribute) return undefined;
  const [first, ...others] = attribute.flat.map(toNumber);
  const usable =
    first !== undefined && Number.isFinite(first) && !(name === 'scale_factor' && first === 0);
  if (usable && others.every((other) => other === first)) return first;
  throw new H5LensError(
    'ERR_UNSUPPORTED',
    `Its ${name} is ${show(attribute.value)}, not one usable number.`,
  );
}

/** Undefined for a type that is never decoded. Throws if the attributes cannot be applied. */
export function packingOf(header: Header, netcdf = header.isNetcdf): Packing | undefined {
  const stored = header.info.type.dtype;
  if (!isNumeric(stored) || stored === 'bool') return undefined;
  const dtype = withSign(header, stored);
  const missing = [
    ...missingValues(header, '_FillValue', dtype),
    ...missingValues(header, 'missing_value', dtype),
  ];
  const [scale, offset] = ['scale_factor', 'add_offset'].map((name) => packingNumber(header, name));
  const precise = ['scale_factor', 'add_offset'].some((name) =>
    ['float64', 'string'].includes(header.attribute(name)?.dtype ?? ''),
  );
  const narrow = dtype === 'float32' || sizeOf(dtype) <= 2;
  const plain = missing.length === 0 && scale === undefined && offset === undefined;
  // Any value of a byte may be data, so netCDF's default does not count for those.
  const implied =
    netcdf && !plain && !isFloat(dtype) && sizeOf(dtype) > 1 && !header.has('_FillValue');
  const defaultFill = implied ? DEFAULT_FILLS[stored] : undefined;
  if (implied) missing.push(withBitsOf(Number(defaultFill), dtype));
  return {
    dtype,
    defaultFill,
    missing: [...new Set(missing)],
    scale: scale ?? 1,
    offset: offset ?? 0,
    decoded: plain && !isFloat(dtype) ? undefined : narrow && !precise ? 'float32' : 'float64',
  };
}
