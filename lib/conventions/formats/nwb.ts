/** Neurodata Without Borders: the `data` of a TimeSeries, by its core schema. */
import { SCALED_NAME } from '../../labelled/attrs';
import { H5LensError } from '../../errors';
import { coordFrom } from '../../labelled/labelled';
import { declareUnits } from '../../labelled/relabel';
import { showShape } from '../../values/dtype';
import {
  childOf,
  type Convention,
  type Entry,
  entryIn,
  leaveOut,
  numberOf,
  numbersOf,
  type Scaling,
  settingsIn,
} from './convention';
import { evenCoord } from './evenly';

/** The members of a series whose first axis is time. */
const TIMED = ['data', 'timestamps', 'control'];

function inSeries({ group }: Entry): boolean {
  return group.has('neurodata_type');
}

/** An ElectricalSeries can have a gain for each channel, on top of the one for all. */
function channelsOf(entry: Entry): Scaling['channels'] {
  const gains = childOf(entry.group, 'channel_conversion', 'dataset');
  if (!gains) return undefined;
  const { shape } = entry.header;
  const [axis, factors] = [numberOf(gains, 'axis', 1), settingsIn(gains)];
  // The data of one channel may lack the axis.
  if (factors.length === (shape[axis] ?? 1) && factors.every(Number.isFinite))
    return { axis, factors };
  throw new H5LensError(
    'ERR_UNSUPPORTED',
    `Its channel_conversion is not one finite number for each position on axis ${axis} of ${showShape(shape)}.`,
  );
}

export const NWB: Convention = {
  scaling(entry) {
    const { header, name } = entry;
    const isData = name === 'data' && inSeries(entry) && !header.has(SCALED_NAME);
    // An ImagingPlane's manifold has the same attributes, and so has a copy of stored numbers.
    if (!isData && !(header.has('conversion') && header.has('unit'))) return undefined;
    const [scale, offset] = [numberOf(header, 'conversion', 1), numberOf(header, 'offset', 0)];
    const channels = isData ? channelsOf(entry) : undefined;
    const varies = channels?.factors.some((factor) => factor !== 1);
    return {
      scale,
      offset,
      ...(varies && {
        channels,
        outside: `conversion ${scale}, offset ${offset} and channel_conversion ${String(channels?.factors)}`,
      }),
      stale: ['conversion', 'offset'],
      basis: [
        [header, 'conversion'],
        [header, 'offset'],
      ],
    };
  },

  grid(entry, [length], valuesOf) {
    if (!TIMED.includes(entry.name) || !inSeries(entry) || length === undefined) return undefined;
    const stamps = entryIn(entry.group, 'timestamps');
    const start = childOf(entry.group, 'starting_time', 'dataset');
    if (stamps) {
      const times = valuesOf(stamps);
      if (!times) return { dims: ['time'], coords: [] };
      const { shape } = times.expr;
      if (shape.length === 1 && shape[0] === length) {
        const timed = declareUnits(times, times.units ?? 'seconds');
        return { dims: ['time'], coords: [coordFrom(timed, 'time', [0])] };
      }
      // A series of images in other files has times and no data.
      const cause = `has the shape ${showShape(shape)}, but the series has the length ${length}`;
      return { dims: ['time'], coords: length > 0 ? leaveOut(entry, 'The time', cause) : [] };
    }
    if (!start) return undefined;
    const [[first], [rate]] = [settingsIn(start), numbersOf(start, 'rate')];
    const usable = Number.isFinite(first) && (length <= 1 || (rate > 0 && rate < Infinity));
    const at = (position: number): number => (position === 0 ? first : first + position / rate);
    return {
      dims: ['time'],
      coords: usable
        ? [evenCoord('time', 'seconds', 0, length, at, 1 / rate)]
        : leaveOut(entry, 'The time', `starts at ${first} and has the rate ${rate}`),
    };
  },
};
