import { H5LensError, invalid, show } from '../errors';
import { type Calendar, elapsedSeconds, findCalendar } from './calendars';
import { Ratio } from './ratio';
import { parseTimestamp, SECONDS_PER_DAY, secondsAt } from './timestamp';

/** What `<unit> since <date>` means in a calendar. Both members are in seconds. */
export interface Reference {
  readonly step: Ratio;
  /** Counted from the start of the calendar's day 0. */
  readonly epoch: Ratio;
}

const FORM = /^\s*(\S+)\s+since\s+(?=[+-]?\d)/i;

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

// Prefix symbols keep their case: `Ms` is not `ms`.
const STEPS: readonly (readonly [symbol: RegExp, name: RegExp, seconds: number])[] = [
  [/^n(s|secs?)$/, /^nanosec(ond)?s?$/i, 1e-9],
  [/^[uµμ](s|secs?)$/, /^microsec(ond)?s?$/i, 1e-6],
  [/^m(s|secs?)$/, /^millisec(ond)?s?$/i, 1e-3],
  [/^s$/i, /^sec(ond)?s?$/i, 1],
  [/^mins?$/i, /^minutes?$/i, 60],
  [/^(h|hrs?)$/i, /^hours?$/i, 3600],
  [/^d$/i, /^days?$/i, SECONDS_PER_DAY],
  [/^wks?$/i, /^weeks?$/i, 7 * SECONDS_PER_DAY],
];

/** Whether `units` has the form `<unit> since <date>`. Neither part is checked further. */
export function isTimeUnits(units: string | undefined): boolean {
  return typeof units === 'string' && FORM.test(units);
}

function unreadable(units: string, cause: string): H5LensError {
  return new H5LensError('ERR_UNITS', `Cannot read the time units ${show(units)}: ${cause}`);
}

function stepSeconds(unit: string, calendar: Calendar, units: string): number {
  const fixed = STEPS.find(([symbol, name]) => symbol.test(unit) || name.test(unit));
  if (fixed) return fixed[2];
  if (/^common_years?$/i.test(unit)) return 365 * SECONDS_PER_DAY;
  const isMonth = /^months?$/i.test(unit);
  if (!isMonth && !/^(year|yr)s?$/i.test(unit)) {
    throw unreadable(units, `${show(unit)} is not a unit from nanoseconds to weeks.`);
  }
  const days = isMonth ? calendar.daysPerMonth : calendar.daysPerYear;
  if (days !== undefined) return days * SECONDS_PER_DAY;
  throw unreadable(
    units,
    `${isMonth ? 'months' : 'years'} differ in length in the ${calendar.name} calendar. ` +
      'Select by number or by position instead.',
  );
}

/** Rewrites the other spellings that leave no doubt: `2000/02/01`, `01-FEB-2000`, `2000-02-01_06`. */
function withDashes(date: string): string {
  return date
    .replace(/^(\d{4})\/(\d\d?)\/(?=\d)/, '$1-$2-')
    .replace(/^(\d\d?)-([a-z]{3})-(\d{4})/i, (all, day: string, month: string, year: string) => {
      const number = MONTHS.indexOf(month.toLowerCase()) + 1;
      return number > 0 ? `${year}-${number}-${day}` : all;
    })
    .replace(/^(\d{4}-\d\d-\d\d)_(?=\d\d:)/, '$1 ');
}

/** Reads `<unit> since <date>`, or throws `ERR_UNITS`. */
export function parseReference(units: string, calendar: Calendar): Reference {
  if (typeof units !== 'string') throw invalid('a string', 'units', units);
  const remedy = "Declare them with withUnits(), in the form 'days since 1970-01-01 00:00:00'.";
  const match = FORM.exec(units);
  if (!match) throw unreadable(units, `they name no date to count from. ${remedy}`);
  const step = Ratio.of(stepSeconds(match[1], calendar, units));
  const date = units.slice(match[0].length);
  const stamp = parseTimestamp(withDashes(date));
  if (!stamp) throw unreadable(units, `${show(date)} is not a date. ${remedy}`);
  const epoch = secondsAt(stamp, calendar);
  if (!epoch) {
    throw unreadable(units, `the ${calendar.name} calendar has no ${show(date)}. ${remedy}`);
  }
  return { step, epoch: elapsedSeconds(calendar, epoch) };
}

/** The map between two `<unit> since <date>` axes of one calendar: to = from * scale + offset. */
export function timeConversion(
  from: string,
  to: string,
  calendar?: string,
): { scale: number; offset: number } {
  const days = findCalendar(calendar);
  const source = parseReference(from, days);
  const target = parseReference(to, days);
  return {
    scale: source.step.over(target.step).toNumber(),
    offset: source.epoch.minus(target.epoch).over(target.step).toNumber(),
  };
}
