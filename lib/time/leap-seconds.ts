/** The leap seconds that CF's `utc` calendar counts, and that `Date` does not. */
import { Ratio } from './ratio';

const JANUARIES = [
  1973, 1974, 1975, 1976, 1977, 1978, 1979, 1980, 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017,
];
const JULYS = [1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015];

/** The midnight that follows each, in milliseconds of `Date`. */
const MIDNIGHTS = [
  ...JANUARIES.map((year) => Date.UTC(year, 0)),
  ...JULYS.map((year) => Date.UTC(year, 6)),
].sort((a, b) => a - b);

/** Seconds since 1970 as clocks show them, with the leap seconds that have passed added. */
export function withLeapSeconds(seconds: Ratio): Ratio {
  const milliseconds = 1000 * Number(seconds.split().whole);
  return seconds.plus(Ratio.of(MIDNIGHTS.filter((midnight) => midnight <= milliseconds).length));
}

/** The inverse, in milliseconds. A leap second itself is the last millisecond before midnight. */
export function withoutLeapSeconds(milliseconds: number): number {
  let shown = milliseconds;
  for (const midnight of MIDNIGHTS) {
    if (shown >= midnight) shown = Math.max(shown - 1000, midnight - 1);
  }
  return shown;
}
