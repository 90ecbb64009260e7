import type { NdArray } from 'ndarray';
import { runSync } from '../addon/jobs';
import { explain, H5LensError, show } from '../errors';
import { calendarOf } from '../labelled/attrs';
import { labelledFrom } from '../labelled/from-data';
import {
  type Attrs,
  type Coord,
  coordAsLabelled,
  type Frame,
  type Labelled,
  liesAlong,
} from '../labelled/labelled';
import { maskMissing } from '../labelled/relabel';
import { markBooleans } from '../labelled/mask';
import { textTimesAsNumbers } from '../labelled/text-labels';
import type { Memory } from '../plan/ops/memory';
import type { Figure } from '../plot/figure';
import type { PlotOptions } from '../plot/options';
import { plotArray } from '../plot/plot';
import { resultHTML } from '../print/html';
import { INSPECT } from '../print/inspect';
import { summarize } from '../print/summary';
import { reading } from '../read/read';
import { type ArrowOptions, arrowOf } from '../table/arrow';
import { csvOf, type CSVOptions } from '../table/csv';
import { recordsOf, type TableRecord } from '../table/records';
import { mayHoldTimes, timeCoordOf, timeTexts } from '../table/times';
import { isTimeUnits, timeAxis } from '../time';
import {
  countOf,
  type DType,
  showShape,
  type ValuesByDType,
  type WritableDType,
} from '../values/dtype';
import type { Data } from '../values/input';
import type { Json } from '../values/json';
import { nest, putMember, toJsonValue, toPlainList } from '../values/nested';
import { partBehind } from './arguments';
import type { Dataset } from './dataset';
import { PARTS, PLURAL, SELECTED } from './internal';
import { checkPlain } from './plain';
import { Selectable } from './selectable';
import { tabular } from './tables';
import { View } from './view';

/** A {@link DataArray} whose `dtype`, once tested, narrows the type of its `values`. */
export type DataArrayOf<D extends DType = DType> = D extends DType ? DataArray<D> : never;

/** The options of `DataArray.from`. */
export interface DataArrayOptions {
  /** The default is `data`. */
  name?: string;
  /** The default is `dim_0`, `dim_1` and so on. */
  dims?: readonly string[];
  /** For flat values. */
  shape?: readonly number[];
  /** The default follows the values; plain numbers are float64. */
  dtype?: WritableDType;
  /** The default is the attribute `units`, or for `Date`s milliseconds since 1970. */
  units?: string;
  /** They are copied. */
  attrs?: Readonly<Attrs>;
  /**
   * By name: values along the dimension of that name, one value for a scalar coordinate, or a
   * `DataArray`, which brings its own units and dimensions.
   */
  coords?: Readonly<Record<string, Data | DataArray>>;
}

/** The dtype that `DataArray.from` gives some values. */
export type DTypeOf<T> = Data extends T
  ? DType
  : T extends readonly (infer Inner)[]
    ? [Inner] extends [never]
      ? 'float64'
      : DTypeOf<Inner>
    : T extends number | Date
      ? 'float64'
      : T extends string
        ? 'string'
        : T extends boolean
          ? 'bool'
          : T extends bigint
            ? 'int64' | 'uint64'
            : T extends { readonly [Symbol.toStringTag]: `${infer Name}Array` }
              ? Extract<
                  Lowercase<
                    Name extends `Big${infer Rest}`
                      ? Rest
                      : Name extends 'Uint8Clamped'
                        ? 'uint8'
                        : Name
                  >,
                  DType
                >
              : DType;

/** One element of a {@link DataArray}. */
export type Item<D extends DType> = D extends 'bool' ? boolean : ValuesByDType[D][number];

/** One element, or nested arrays of them. */
export type Nested<T> = T | Nested<T>[];

/**
 * What `JSON.stringify` makes of one array. NaN is null. Infinities, and integers beyond 2⁵³, are
 * text.
 */
export interface ArrayJSON {
  /** Its name. */
  name: string;
  /** The names of the axes. */
  dims: string[];
  /** The length of each axis. */
  shape: number[];
  /** The element type. */
  dtype: DType;
  /** Null where there are none. */
  units: string | null;
  /** The attributes. */
  attrs: Record<string, Json>;
  /** Flat, in C order. */
  values: Json[];
}

export function arrayToJSON(array: DataArray): ArrayJSON {
  const { name, dims, shape, dtype, units, attrs, values } = array;
  checkPlain(array, 'toJSON');
  return {
    name,
    dims: [...dims],
    shape: [...shape],
    dtype,
    units: units ?? null,
    attrs: toJsonValue(attrs) as ArrayJSON['attrs'],
    values: toJsonValue(toPlainList(dtype, values)) as Json[],
  };
}

export function mapValues<T, U>(
  record: Record<string, T>,
  change: (value: T) => U,
): Record<string, U> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}

/** Selects from results in memory, by running the plan that a view would. */
export function gather(parts: readonly Labelled[]): Labelled[] {
  return runSync(reading(parts, { maxBytes: Infinity }, false, (filled) => filled));
}

/** Each coordinate is made once, and is shared with the coordinates that it labels in turn. */
export function coordsOf(owner: Labelled): Record<string, DataArrayOf> {
  const coords: Record<string, DataArrayOf> = {};
  const { dims, subject } = owner;
  // A coordinate that is kept must keep no other values than those that label it.
  const frames = owner.coords.map((coord) => {
    const frame = {
      dims,
      coords: owner.coords.filter((other) => liesAlong(other, coord)),
      subject,
    };
    putMember(coords, coord.name, new DataArray(coord, {}, frame) as DataArrayOf);
    return frame;
  });
  owner.coords.forEach((coord, i) => {
    const own = coords[coord.name].coords;
    for (const { name } of frames[i].coords) putMember(own, name, coords[name]);
  });
  return coords;
}

/**
 * A labelled array in memory, which is what a view reads as. It holds no reference to a file.
 *
 * `toArray`, `toDates`, `toJSON` and the tables make copies, on the calling thread. They throw
 * `ERR_TOO_LARGE` if that would exhaust the JavaScript heap. For large arrays use `values` or
 * `data`.
 */
export class DataArray<D extends DType = DType> extends Selectable<DataArrayOf<D>, Dataset> {
  /** Its name, which `saveTo` takes for its path. */
  declare readonly name: string;
  /** The names of the axes. */
  declare readonly dims: readonly string[];
  /** The length of each axis. */
  declare readonly shape: readonly number[];
  /** The element type. Testing it narrows the type of `values`. */
  declare readonly dtype: D;
  /** The units, or undefined where there are none. A pure number has `''`. */
  declare readonly units: string | undefined;
  /** The attributes, as a plain object. */
  declare readonly attrs: Attrs;
  /** The coordinates by name. */
  declare readonly coords: Record<string, DataArrayOf>;
  /**
   * Flat, in C order: a typed array for numbers, and a plain array for text and records. 64-bit
   * integers are bigints. `bool` values are 0 and 1 here, and booleans everywhere else.
   */
  declare readonly values: ValuesByDType[D];
  /** A coordinate comes with its frame, and is labelled only when that is needed. */
  #variable: Labelled | Coord;
  #frame?: Frame;
  #data?: NdArray<never>;

  /** @internal */
  constructor(part: Labelled | Coord, coords = coordsOf(part as Labelled), frame?: Frame) {
    super();
    this.#variable = part;
    this.#frame = frame;
    this.name = part.name;
    this.dims = frame
      ? (part as Coord).axes.map((axis) => frame.dims[axis])
      : (part as Labelled).dims.slice();
    this.shape = part.expr.shape.slice();
    this.dtype = part.expr.dtype as D;
    this.units = part.units;
    this.attrs = part.attrs;
    this.coords = coords;
    this.values = (part.expr as Memory).values as ValuesByDType[D];
    if (this.dtype === 'bool') markBooleans(this.values as Uint8Array);
  }

  /**
   * Labels values of your own, for a test's expectation or for `saveTo`. They are copied.
   *
   * @example
   * const u = DataArray.from([1, 2], { dims: ['x'], units: 'm/s', coords: { x: [0, 10] } });
   * u.sel({ x: 10 }).item(); // => 2
   */
  static from<T extends WritableDType>(
    data: Data,
    options: DataArrayOptions & { dtype: T },
  ): DataArrayOf<T>;
  /** Without `dtype`, the type follows the values. */
  static from<T extends Data>(
    data: T,
    options?: DataArrayOptions & { dtype?: undefined },
  ): DataArrayOf<DTypeOf<T>>;
  /** For a `dtype` that is known only at run time. */
  static from(data: Data, options?: DataArrayOptions): DataArrayOf;
  static from(data: Data, options?: DataArrayOptions): DataArrayOf {
    return new DataArray(
      labelledFrom(data, options === undefined ? {} : options, partBehind),
    ) as DataArrayOf;
  }

  get #part(): Labelled {
    if (this.#frame) this.#variable = coordAsLabelled(this.#frame, this.#variable as Coord);
    this.#frame = undefined;
    return this.#variable as Labelled;
  }

  /** @internal */
  get [PARTS](): readonly Labelled[] {
    return [this.#part];
  }

  /** @internal */
  get [PLURAL](): boolean {
    return false;
  }

  /** @internal */
  [SELECTED](parts: readonly Labelled[]): DataArrayOf<D> {
    return new DataArray(gather(parts)[0]) as DataArrayOf<D>;
  }

  /** The values as an `ndarray`, without a copy. */
  get data(): NdArray<ValuesByDType[D]> {
    // It generates code as it loads, so it is loaded only for those who use it.
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    const ndarray = require('ndarray') as (values: unknown, shape: number[]) => NdArray<never>;
    return (this.#data ??= ndarray(this.values, [...this.shape]));
  }

  /** The one value of an array that has exactly one. */
  item(): Item<D> {
    if (countOf(this.shape) === 1) {
      checkPlain(this, 'item');
      return toPlainList(this.dtype, this.values)[0] as Item<D>;
    }
    throw new H5LensError(
      'ERR_INVALID_ARGUMENT',
      `item() needs exactly one value, but ${this.name} has the shape ${showShape(this.shape)}. ` +
        'Select one, or use values.',
    );
  }

  /** The values as nested plain arrays; for an array without axes, its one value. */
  toArray(): Nested<Item<D>> {
    checkPlain(this, 'toArray');
    return nest(toPlainList(this.dtype, this.values), this.shape) as Nested<Item<D>>;
  }

  /**
   * The values of a time variable as dates, flat. It takes CF times, and text with a `time_format`.
   * A missing time is an invalid `Date`. A model calendar such as `360_day` is refused: use
   * {@link toTimes}. See docs/reference/formats.md#calendars.
   */
  toDates(): Date[] {
    checkPlain(this, 'toDates');
    return explain(`Cannot make dates of ${this.#part.subject}`, () => {
      const { units = '', attrs, expr } = textTimesAsNumbers(this.#part) ?? this.#part;
      const { values } = expr as Memory;
      if (Array.isArray(values) || !isTimeUnits(units)) {
        throw new H5LensError(
          'ERR_UNITS',
          Array.isArray(values)
            ? `Its type is ${this.dtype}, and only text with a time_format attribute holds times.`
            : `Its units are ${show(this.units)}, not '<unit> since <date>'.`,
        );
      }
      const axis = timeAxis(units, calendarOf(attrs));
      return Array.from(values as ArrayLike<number | bigint>, (value) => axis.toDate(value));
    });
  }

  /**
   * The values of a time variable as ISO text in its own calendar, flat. A missing one is null. Any
   * other array gives the times of its time coordinate. See docs/reference/output.md#times.
   *
   * @example
   * t2m.slice('1, 0, 0').readSync().toTimes(); // => ['2024-01-01T06:00:00']
   */
  toTimes(): (string | null)[] {
    return timeTexts(mayHoldTimes(this.#part) ? this.#part : timeCoordOf(this.#part));
  }

  /** A plain object for each element, with its coordinates. Times are ISO text, and NaN is null. */
  toRecords(): TableRecord[] {
    return recordsOf(tabular(this));
  }

  /**
   * A line for each element, with its coordinates, under a header of names and units. See
   * docs/reference/output.md#tables.
   *
   * @example
   * t2m.slice('0, 0, 0').readSync().toCSV({ header: false }); // => '2024-01-01T00:00:00,70,-30,267.63\n'
   */
  toCSV(options?: CSVOptions): string {
    return csvOf(tabular(this), options);
  }

  /** A row for each element, with its coordinates, as the bytes of Arrow's IPC format. */
  toArrow(options?: ArrowOptions): Buffer {
    return arrowOf(tabular(this), options);
  }

  /** A lazy view of these values, on which reductions and accessors work. It does not copy them. */
  toView(): View<D> {
    return new View([maskMissing(this.#part)]);
  }

  /**
   * Draws one dimension as a line, and two as a colour map. Stations become lines with a legend.
   * Axes of length 1 do not count, and with more than two the error says what to select. It runs on
   * the calling thread. See docs/reference/output.md#plots.
   *
   * @example
   * const map = await t2m.isel({ time: 0 }).read();
   * await map.plot({ colorMap: 'magma' }).save('t2m.svg');
   */
  plot(options?: PlotOptions): Figure {
    return plotArray(this.#part, options);
  }

  /** A summary as an HTML fragment whose sections fold. It has no scripts. */
  toHTML(): string {
    return resultHTML({ kind: 'DataArray', parts: [this.#part] });
  }

  /** Plain JSON, with the coordinates. */
  toJSON(): ArrayJSON & { coords: Record<string, ArrayJSON> } {
    return {
      ...arrayToJSON(this),
      coords: mapValues<DataArray, ArrayJSON>(this.coords, arrayToJSON),
    };
  }

  /** @internal */
  [INSPECT](depth: number | null): string {
    return summarize({ kind: 'DataArray', parts: [this.#part] }, depth);
  }
}
