/** h5lens: HDF5 and netCDF-4 as lazy, labelled arrays with units. */
export {
  type AccessorOptions,
  type AccessorTarget,
  registerAccessor,
  unregisterAccessor,
} from './accessors';
export { type BuildInfo, buildInfo } from './addon';
export type { Progress, RunOptions } from './addon/jobs';
export { type ErrorCode, H5LensError } from './errors';
export type { Attributes, ReadonlyAttributes } from './file/attributes';
export { Dataset, type Storage } from './file/dataset';
export { type BufferOptions, File, type Mode, type OpenOptions } from './file/file';
export { Group } from './file/group';
export type { LabelIndexer, SelOptions } from './labelled/by-label';
export type { Indexer } from './labelled/by-position';
export type { Label } from './labelled/label';
export type { Attrs } from './labelled/labelled';
export { type Slice, slice } from './labelled/slice';
export type { Plan } from './plan/format';
export type { PlanOptions } from './plan/parse';
export type { Figure, FigureSaveOptions } from './plot/figure';
export type { BundlePlotOptions, ColorMap, PlotOptions } from './plot/options';
export { DataArray, type DataArrayOf } from './result/data-array';
export { DataBundle } from './result/data-bundle';
export type { DataArrayOptions } from './result/from-data';
export {
  type Conversion,
  defineUnit,
  divideUnits,
  parseQuantity,
  type Quantity,
  type QuantityLike,
  unitConversion,
} from './units';
export type {
  Complex,
  DType,
  FloatDType,
  NumericDType,
  Value,
  ValuesByDType,
  WritableDType,
} from './values/dtype';
export type { Data } from './values/input';
export type { Block, BlockOptions } from './view/blocks';
export { concat } from './view/concat';
export { fromPlan } from './view/from-plan';
export type { ReadOptions } from './view/read';
export { type MagnitudeOptions, Vector } from './view/vector';
export { View } from './view/view';
export type { AppendCoords } from './write/append';
export type { AttributeInput } from './write/attribute';
export type { DatasetOptions } from './write/create';
export type { LayoutOptions } from './write/layout';
export type { SaveOptions } from './write/save';
export type { WriteData, WriteIndexers, WriteOptions } from './write/write';
