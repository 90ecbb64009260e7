import { calendarOf, unitsOf } from '../labelled/attrs';
import type { Attrs } from '../labelled/labelled';
import { isTimeUnits, timeAxis } from '../time';
import type { DType } from '../values/dtype';
import { type DateCoder, isoText } from '../values/input';

/** On a time axis a `Date` becomes its number, or NaN if it is invalid; elsewhere, ISO text. */
export function dateCoder(attrs: Attrs, dtype: DType | undefined): DateCoder {
  const units = unitsOf(attrs) ?? '';
  if (!isTimeUnits(units)) return isoText;
  return (date) => {
    if (Number.isNaN(date.getTime())) return NaN;
    const { whole, fraction } = timeAxis(units, calendarOf(attrs)).locate(date).start;
    const exact = fraction === 0 && (dtype === 'int64' || dtype === 'uint64');
    return exact && !Number.isSafeInteger(Number(whole)) ? whole : Number(whole) + fraction;
  };
}
