import { H5LensError, invalid, show } from '../errors';
import { fromQtyUnits } from './qty';

/** A number with units. A pure number has the units `''`. */
export interface Quantity {
  /** The number. */
  readonly value: number;
  /** `''` for a pure number. */
  readonly units: string;
}

/** A pure number, text such as `'2 m'`, a {@link Quantity}, or a `Qty` of js-quantities. */
export type QuantityLike =
  number | string | Quantity | { readonly scalar: number; units(): string };

const LEADING_NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?/i;
// In `1,5 m`, `2 500 m`, `10^3 m` and `2020-01-01` the number goes on after what was read.
const NUMBER_GOES_ON = /^(?:[-+.,:_']\d|\s+\d{3}(?![\d.])|\s*(?:\^|\*\*)|[⁰¹²³⁴-⁹⁺⁻])/;

function parseText(quantity: string): Quantity {
  const text = quantity.trim().replace(/^−/, '-');
  const number = LEADING_NUMBER.exec(text)?.[0] ?? '';
  const rest = text.slice(number.length);
  const value = Number(number);
  if (number === '' || !Number.isFinite(value) || NUMBER_GOES_ON.test(rest)) {
    throw new H5LensError(
      'ERR_UNITS',
      `Cannot read the quantity ${show(quantity)}: it must start with one plain, finite number, ` +
        "as in '2 m' or '-1.5e3 m/s'.",
    );
  }
  return { value, units: rest.replace(/^\s*[*×]/, '').trim() };
}

/**
 * Splits a quantity into its number and its units, which need not be known. Throws `ERR_UNITS` for
 * text that does not start with a number.
 *
 * @example parseQuantity('2.5 m s-1') // { value: 2.5, units: 'm s-1' }
 */
export function parseQuantity(quantity: QuantityLike): Quantity {
  if (typeof quantity === 'number') return { value: quantity, units: '' };
  if (typeof quantity === 'string') return parseText(quantity);
  if (typeof quantity === 'object' && quantity !== null) {
    if ('scalar' in quantity && typeof quantity.units === 'function') {
      const units = quantity.units();
      if (typeof quantity.scalar === 'number' && typeof units === 'string') {
        return { value: quantity.scalar, units: fromQtyUnits(units) };
      }
    } else if ('value' in quantity) {
      const { value, units } = quantity;
      if (typeof value === 'number' && typeof units === 'string') {
        return { value, units: units.trim() };
      }
    }
  }
  throw invalid("a number, text such as '2 m', { value, units } or a Qty", 'quantity', quantity);
}
