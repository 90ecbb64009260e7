import type Qty from 'js-quantities';
import { Ratio } from '../time/ratio';
import { base, type Measure, multiply, pure, RADIAN } from './measure';

let loaded: typeof Qty | undefined;

/** js-quantities, loaded on first use: most programs convert nothing, and start-up time counts. */
function library(): typeof Qty {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  return (loaded ??= require('js-quantities') as typeof Qty);
}

/** Every unit of js-quantities: its name and its spellings. */
export function libraryUnits(): [name: string, spellings: string[]][] {
  const quantities = library();
  return quantities.getUnits().map((name) => [name, quantities.getAliases(name)]);
}

/** A unit of js-quantities, reduced by it to base units. */
export function libraryMeasure(name: string): Measure {
  const { scalar, numerator, denominator } = library()(1, name).toBase();
  const include = (product: Measure, unit: string, power: number): Measure => {
    if (unit === '<1>') return product;
    // As a square radian, a steradian converts to square degrees.
    if (unit === '<steradian>') return multiply(product, base(RADIAN), 2 * power);
    return multiply(product, base(unit), power);
  };
  // Its arithmetic leaves noise in the last digit, and none of the sizes taken from it is that long.
  const size = pure(Ratio.of(scalar.toPrecision(15)));
  const top = numerator.reduce((product, unit) => include(product, unit, 1), size);
  return denominator.reduce((product, unit) => include(product, unit, -1), top);
}

/** What js-quantities takes a symbol for, in full: `mb` is `millibit`. Undefined if nothing. */
export function libraryName(symbol: string): string | undefined {
  // Its patterns backtrack heavily on long input.
  if (symbol.length > 20) return undefined;
  try {
    return library()(1, symbol).numerator.join('').replace(/[<>]/g, '').replaceAll('-', '_');
  } catch {
    return undefined;
  }
}
