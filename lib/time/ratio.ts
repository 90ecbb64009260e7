/**
 * An exact fraction. Factors are worked out as ratios and rounded once, at the end, so that m/s to
 * km/h is 3.6 and not 3.5999999999999996. Terms are not reduced: no chain is long enough to need it.
 */
export class Ratio {
  static readonly ZERO = new Ratio(0n);
  static readonly ONE = new Ratio(1n);

  readonly top: bigint;
  /** Always positive. */
  readonly bottom: bigint;

  constructor(top: bigint, bottom = 1n) {
    this.top = bottom < 0n ? -top : top;
    this.bottom = bottom < 0n ? -bottom : bottom;
  }

  /** The value of a decimal such as `1.5e-3`. A number counts as its shortest decimal. */
  static of(decimal: string | number): Ratio {
    const [digits, exponent = '0'] = String(decimal).split(/e/i);
    const [whole, decimals = ''] = digits.split('.');
    return new Ratio(BigInt(whole + decimals)).times(
      new Ratio(10n).power(Number(exponent) - decimals.length),
    );
  }

  plus(other: Ratio): Ratio {
    return new Ratio(this.top * other.bottom + other.top * this.bottom, this.bottom * other.bottom);
  }

  minus(other: Ratio): Ratio {
    return this.plus(new Ratio(-other.top, other.bottom));
  }

  times(other: Ratio): Ratio {
    return new Ratio(this.top * other.top, this.bottom * other.bottom);
  }

  over(other: Ratio): Ratio {
    return new Ratio(this.top * other.bottom, this.bottom * other.top);
  }

  /** The exponent must be an integer. */
  power(exponent: number): Ratio {
    const count = BigInt(Math.abs(exponent));
    const [top, bottom] = [this.top ** count, this.bottom ** count];
    return exponent < 0 ? new Ratio(bottom, top) : new Ratio(top, bottom);
  }

  equals(other: Ratio): boolean {
    return this.top * other.bottom === other.top * this.bottom;
  }

  /** The integer at or below the value, and the rest, which stays below 1 even after rounding. */
  split(): { whole: bigint; fraction: number } {
    const rest = ((this.top % this.bottom) + this.bottom) % this.bottom;
    return {
      whole: (this.top - rest) / this.bottom,
      fraction: Math.min(new Ratio(rest, this.bottom).toNumber(), 1 - Number.EPSILON / 2),
    };
  }

  /** The nearest double. */
  toNumber(): number {
    if (this.top === 0n) return 0;
    if (this.top < 0n) return -new Ratio(-this.top, this.bottom).toNumber();
    const shift = 72 + 4 * (this.bottom.toString(16).length - this.top.toString(16).length);
    const top = shift > 0 ? this.top << BigInt(shift) : this.top;
    const bottom = shift > 0 ? this.bottom : this.bottom << BigInt(-shift);
    // The lowest bit records a remainder, so that a near tie is not taken for a tie.
    const quotient = Number((top / bottom) | (top % bottom === 0n ? 0n : 1n));
    // In two steps, because 2 ** -shift alone can leave the range that the result is in.
    const half = shift >> 1;
    return quotient * 2 ** -half * 2 ** (half - shift);
  }
}
