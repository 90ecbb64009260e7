import { H5LensError, invalid, show } from '../errors';
import { PROLEPTIC } from './calendars';
import { Ratio } from './ratio';
import { strptime } from './strptime';
import { parseTimestamp, secondsAt, type Timestamp } from './timestamp';

const MAX_FORMAT_LENGTH = 200;
const ISO_NAME = /^(?:iso[ _-]?(?:8601)?$|YYYY-?MM-?DD|$)/i;
// Python's isoformat() leaves out a zero fraction, so ISO text often departs from its format.
const ISO_FORMAT = /^(?:%Y-%m-%d|%F)[T ](?:%H:%M:%S|%T)(?:\.%f)?$/;
const MILLION = new Ratio(1_000_000n);

function read(text: string, format: string): Timestamp | undefined {
  if (ISO_NAME.test(format) || ISO_FORMAT.test(format)) {
    return /^\d{4}/.test(text) ? parseTimestamp(text) : undefined;
  }
  return format.length > MAX_FORMAT_LENGTH ? undefined : strptime(text, format);
}

/**
 * Reads one of h5rdmtoolbox's text times, in microseconds since 1970. `format` is its `time_format`:
 * `iso`, a picture such as `YYYY-MM-DDTHH:MM:SS.ffffff`, or a `strftime` format. Text
 * without a zone is UTC. Empty text gives undefined; unreadable text throws `ERR_UNITS`.
 */
export function parseTextTime(text: string, format: string): bigint | undefined {
  if (typeof text !== 'string') throw invalid('a string', 'a text time', text);
  if (typeof format !== 'string') throw invalid('a string', 'time_format', format);
  if (text.trim() === '') return undefined;
  const stamp = read(text.trim(), format.trim());
  const seconds = stamp && secondsAt(stamp, PROLEPTIC);
  if (!seconds) {
    throw new H5LensError(
      'ERR_UNITS',
      `The text ${show(text)} is not a time in the format ${show(format)}. ` +
        'Correct the time_format attribute, or parse the text in values instead.',
    );
  }
  const { whole, fraction } = seconds.times(MILLION).split();
  return whole + BigInt(Math.round(fraction));
}
