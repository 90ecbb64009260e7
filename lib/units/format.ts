import type { Term } from './parser';

/** Terms as text that both h5lens and pint read: `kg*m/s^2`, `1/s`, `W/m^2/K`. */
export function formatTerms(terms: readonly Term[]): string {
  const write = ({ symbol, power }: Term): string => {
    const size = Math.abs(power);
    // Plain decimals only: an exponent cannot have an exponent of its own.
    return size === 1 ? symbol : `${symbol}^${size < 1e-6 ? size.toFixed(20) : size}`;
  };
  const above = terms.filter(({ power }) => power > 0).map(write);
  const below = terms.filter(({ power }) => power < 0).map(write);
  return below.length === 0 ? above.join('*') : [above.join('*') || '1', ...below].join('/');
}
