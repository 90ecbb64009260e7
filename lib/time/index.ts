export { type Instant, type TimeAxis, timeAxis, type TimeLabel } from './axis';
export { isTimeUnits, timeConversion } from './reference';
export { parseTextTime } from './text';
export type { DateFields } from './timestamp';
