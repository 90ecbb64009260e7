/** The whole boundary with native/binding. Only plain data crosses it. */
import type { Store } from '../remote/store';
import type { DType, NumericValues, Shape, WritableDType } from './elements';

declare const opaque: unique symbol;
export type FileHandle = { readonly [opaque]: 'file' };
export type JobHandle = { readonly [opaque]: 'job' };
export type BytesHandle = { readonly [opaque]: 'bytes' };
/** What `pack` makes of a value. */
export type Packed<T> = { readonly [opaque]: T };

/** A remote file: where its bytes come from, and those that have come. */
export interface Remote {
  readonly store: Store;
  readonly bytes: BytesHandle;
  /** Whether views read it without its open file, so that what was loaded must outlast that. */
  shared?: boolean;
}

/** Lets a job wait for remote bytes. native/engine/chunks/downloads.h describes the settings. */
export interface Network {
  /** The addon adds the job's remote files. */
  remotes: Remote[];
  window: number;
  readAhead: number;
  keeps: boolean;
}

/** Positions along one axis, in order: evenly spaced, or listed. */
export type Positions = Range | readonly number[];

export interface Range {
  readonly start: number;
  readonly count: number;
  readonly step: number;
}

/** An open file; or, without a handle, one that is opened by name for each read. */
export interface Origin {
  readonly handle?: FileHandle;
  /** Undefined for a file in memory. */
  readonly filename: string | undefined;
  readonly locking: boolean;
  readonly external: boolean;
  readonly swmr?: boolean;
  readonly remote?: Remote;
  /** Whether it is open, and nothing can change it. */
  readonly still?: boolean;
}

/** A dataset as it stood when a view was made. A read refuses one that has since changed meaning. */
export interface Source {
  readonly origin: Origin;
  readonly path: string;
  readonly meaning: string;
  readonly shape: Shape;
  readonly chunks: Shape;
  readonly filtered: boolean;
  readonly elementSize: number;
  /** Further attributes in its file that give it its meaning. An absent one has no numbers. */
  readonly premises?: readonly { path: string; name: string; numbers: readonly number[] }[];
}

/** An expression. Each `op` has settings of its own, which its file in lib/plan/ops declares. */
export interface Node<Op extends string = string> {
  readonly op: Op;
  readonly dtype: DType;
  readonly shape: Shape;
}

/** Values of any type, laid out field by field. A member that is empty is left out. */
export interface Column {
  dtype: DType;
  bytes?: ArrayBuffer;
  /** In place of `bytes`, in a short attribute. Null stands for NaN. */
  numbers?: (number | null)[];
  texts?: (string | null)[];
  /** Of each variable-length sequence. */
  lengths?: number[];
  /** Of an array element; for opaque values, their size. */
  shape?: number[];
  names?: string[];
  children?: Column[];
}

export interface StoredAttribute {
  /** Null for a null dataspace. */
  shape: number[] | null;
  column: Column;
}

export interface Link {
  kind: 'group' | 'dataset' | 'datatype' | 'soft' | 'external';
  address: number;
  /** Of a soft or external link, as is the path. */
  targetFile?: string;
  targetPath?: string;
}

export interface StoredType {
  dtype: DType;
  size: number;
  /** Finite where the type is narrower than its dtype, as float16 is. */
  lowest: number;
  highest: number;
  epsilon: number;
  variableLength: boolean;
  /** The fields of a compound, or the members of an enum. */
  names: string[];
  memberValues: number[];
}

export interface DatasetInfo {
  type: StoredType;
  /** Null for a null dataspace. */
  shape: number[] | null;
  /** -1 is unlimited. */
  maxShape: number[];
  layout: 'compact' | 'contiguous' | 'chunked' | 'virtual' | 'external';
  chunks: number[];
  filters: string[];
  /** Of floats. Null for other types, and for NaN. */
  fillValue: number | null;
}

export interface NewDataset {
  dtype: WritableDType;
  shape: Shape;
  maxShape: Shape;
  chunks: Shape;
  shuffle: boolean;
  /** The level, or -1 for none. */
  deflate: number;
  /** In place of `deflate`. */
  zstd?: boolean;
  fillValue?: NumericValues | string;
  /** Text as netCDF's type `char`: one byte an element. */
  characters?: boolean;
}

export interface NewAttribute {
  dtype: WritableDType;
  shape: Shape | null;
  values: NumericValues | readonly string[];
  /** One text as netCDF's type `char`. */
  characters?: boolean;
  /** The bytes of each text, where that is of fixed length. */
  size?: number;
  /** Whether it takes the type and shape of the attribute that it replaces, where it fits them. */
  inherits?: boolean;
}

export interface Encoding {
  scale: number;
  offset: number;
  /** NaN is stored as the first. */
  missing: readonly number[];
  lowest: number;
  highest: number;
  /** Of an enum: the only values that fit. */
  members: readonly number[];
  /** The first of `missing` in a 64-bit integer type, which a double may not name. */
  wideFill?: bigint;
}

export interface ReadJob {
  kind: 'read';
  /** Computed in this order, so that a later one can use an earlier one's array. */
  numbers: { expr: Node; out: NumericValues }[];
  /** Whether none of them does, so that any order will do. */
  independent?: boolean;
  /** The job's outcome has one column for each. */
  records: { source: Source; region: readonly Positions[] }[];
  /** Whether the remote bytes that it reads stay in memory. */
  keeps?: boolean;
}

export interface WriteJob {
  kind: 'write';
  file: FileHandle;
  /** Computed first, for the transfers to use. */
  numbers: ReadJob['numbers'];
  transfers: { path: string; region: readonly Positions[]; data: Node | readonly string[] }[];
  /** If the job fails, these shrink back and the created objects are removed. */
  grown: { path: string; before: Shape; after: Shape }[];
  created: string[];
  /** Whether an exit waits for it instead of cancelling it. */
  mustFinish: boolean;
}

/** `settle` ends once the earlier jobs on the handle have. Typed arrays in a job are borrowed. */
export type JobSpec = ReadJob | WriteJob | { kind: 'settle'; file: FileHandle };
export type Order = 'ascending' | 'descending' | 'unsorted';
/** Three numbers a label: its nearest double, the rest of a 64-bit integer, and its slack. */
export type FlatLabels = Float64Array;
/** A coordinate: its values, or where to get those that a search needs. */
export type Searched = NumericValues | Packed<Node>;

/** Values; or a count, for the positions below it. */
export type Series = NumericValues | number;

/** One axis of a field: the positions of its cells, from the least label up, and their edges. */
export interface Cells {
  order: Float64Array;
  edges: Float64Array;
  /** Between neighbouring positions in the field's values. */
  stride: number;
}

export interface Field {
  values: NumericValues;
  columns: Cells & { pixels: number };
  rows: Cells & { pixels: number };
  /** The values of the first and last colour. */
  low: number;
  high: number;
  /** Red, green and blue of each colour. */
  palette: readonly number[];
}

export interface Addon {
  configure(cores: number): {
    threads: number;
    libhdf5: string;
    libdeflate: string;
    codecs: string[];
    isa: string;
  };
  removeAtExit(filename: string, remove: boolean): void;
  openIds(): number;
  millisecondsLocked(): number;

  openFile(spec: {
    filename: string;
    mode: string;
    locking: boolean;
    external: boolean;
    swmr: boolean;
  }): FileHandle;
  openImage(spec: {
    bytes?: Uint8Array;
    name: string;
    writable: boolean;
    external: boolean;
  }): FileHandle;
  closeFile(file: FileHandle): void;
  flushFile(file: FileHandle): void;
  fileImage(file: FileHandle): ArrayBuffer;
  /** Changes whenever the file does. */
  generation(file: FileHandle): number;
  /** Whether its generation stays 0 for as long as it is open. */
  isStill(file: FileHandle): boolean;
  /** Whether it is netCDF-3, which the other calls show as netCDF-4. */
  isClassic(file: FileHandle): boolean;
  /** Calls `action`, while no other thread is in this call for the same file. */
  whileGrowing(file: FileHandle, action: () => void): void;
  /** Throws `ERR_LOCKED` if a writer has the file. */
  requireReplaceable(filename: string, locking: boolean): void;

  createRemote(name: string, size: number): BytesHandle;
  /** The first `kept` bytes stay for good. Returns how many of the file do. */
  supply(bytes: BytesHandle, offset: number, parts: Uint8Array[], kept: number): number;
  /** What the last call that gave `ERR_NOT_LOADED` has lacked. */
  takeLack(bytes: BytesHandle): [offset: number, length: number] | undefined;
  forgetRemote(bytes: BytesHandle): void;
  openRemote(bytes: BytesHandle): FileHandle;
  /** Has libhdf5 read again what it needs of a remote file, so that all of that is kept. */
  startAfresh(file: FileHandle): void;

  // Paths are absolute, and lead through hard links alone.
  findLink(file: FileHandle, path: string): Link | undefined;
  listLinks(file: FileHandle, path: string): string[];
  createGroup(file: FileHandle, path: string): void;
  removeLink(file: FileHandle, path: string): void;
  /** Frees the path of a dataset, which comes back if the new object there is taken back. */
  setAside(file: FileHandle, path: string): void;
  takeBack(file: FileHandle, path: string): void;
  describeDataset(file: FileHandle, path: string): DatasetInfo;
  refreshDataset(file: FileHandle, path: string): void;
  /** What a `Source` carries. */
  meaningOf(file: FileHandle, path: string): string;
  createDataset(file: FileHandle, path: string, spec: NewDataset): void;
  resizeDataset(file: FileHandle, path: string, shape: Shape): void;
  makeScale(file: FileHandle, path: string, name: string): void;
  attachScale(file: FileHandle, path: string, axis: number, scale: string): void;
  listAttributes(file: FileHandle, path: string): string[];
  readAttribute(file: FileHandle, path: string, name: string): StoredAttribute | undefined;
  writeAttribute(file: FileHandle, path: string, name: string, value: NewAttribute): void;
  removeAttribute(file: FileHandle, path: string, name: string): boolean;

  run(job: Packed<JobSpec & { threads: number }>): Column[];
  start(
    job: Packed<JobSpec & { threads: number; network?: Network }>,
    reportProgress: boolean,
    listener: (ended: boolean) => void,
  ): JobHandle;
  cancel(job: JobHandle): void;
  wait(job: JobHandle, milliseconds: number): boolean;
  progress(job: JobHandle): [done: number, total: number];
  outcome(job: JobHandle): Column[];
  /** `remote` is a place in the job's `remotes`. The listener is called when there are new ones. */
  takeRequests(job: JobHandle): [id: number, remote: number, offset: number, length: number][];
  answer(job: JobHandle, id: number, parts: Uint8Array[]): void;

  orderOf(coordinate: Searched): Order;
  /** Where each label has one position, it leaves those at the start of `labels` instead. */
  findLabels(
    coordinate: Searched,
    order: Order,
    labels: FlatLabels,
    method: 'exact' | 'nearest' | 'pad' | 'backfill',
    tolerance: number,
  ): { positions: number[]; neighbours?: number[] }[] | undefined;
  /** Where they are evenly spaced, it leaves their start, count and step in `ends` instead. */
  findRange(
    coordinate: Searched,
    order: Order,
    ends: FlatLabels,
    includeHigh: boolean,
  ): number[] | undefined;
  /** The index of the first value that does not fit, or -1. */
  encode(from: NumericValues, to: NumericValues, encoding: Encoding): number;
  /** Rounds, in place, what misses a whole number only by the error of a conversion. */
  snapToWhole(values: Float64Array, offset: number): void;
  /** Copies a strided array in C order. */
  gather(
    from: { data: NumericValues; shape: Shape; stride: Shape; offset: number },
    to: NumericValues,
  ): void;
  compare(
    actual: NumericValues,
    expected: NumericValues,
    relative: number,
    absolute: number,
  ): { count: number; worst: number };
  /** Merges a later partial reduction into `total`; without one, leaves the results at its start. */
  mergeStates(statistic: string, total: Float64Array, later?: Float64Array, ddof?: number): void;
  /** In radians. For each wanted place: the index of the closest known one or -1, and how far it is. */
  nearestOnSphere(
    latitudes: Float64Array,
    longitudes: Float64Array,
    wantedLatitudes: Float64Array,
    wantedLongitudes: Float64Array,
    indices: Float64Array,
    angles: Float64Array,
  ): void;

  // For plots, whatever is not finite is missing.
  /** NaN twice if all are missing. */
  extentOf(values: Series): [low: number, high: number];
  /** To base 10. Returns how many finite values have none. */
  logarithms(values: Series, out: Float64Array): number;
  /** Returns how many cells there are. `edges` is one longer than the coordinate. */
  layCells(coordinate: Series, order: Float64Array, edges: Float64Array): number;
  paintField(field: Field, rgba: Uint8Array): void;
  /** The x and y of the points that a line `columns` wide needs. A pair of NaN is a gap. */
  traceLine(x: Series, y: Series, columns: number): number[];
}
