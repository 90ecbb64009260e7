/** The rules of `DataArray.from`. */
import { checkOptions, H5LensError, invalid, isRecord } from '../errors';
import { PARTS } from '../internal';
import { cloneAttrs, unitsOf, withUnitsAttr } from '../labelled/attrs';
import { type Attrs, axisOf, type Coord, type Labelled } from '../labelled/labelled';
import { checkName } from '../labelled/relabel';
import { type Memory, memory } from '../plan/expr';
import { isWritable, sameShape, showShape, type WritableDType } from '../values/dtype';
import { encode } from '../values/encode';
import { checkShape, type Data, flatten, reshape } from '../values/input';
import { dateCoder, EPOCH, startsWithDate } from '../write/dates';
import type { DataArray } from './data-array';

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

function coordFrom(owner: Labelled, name: string, given: unknown): Coord {
  const [labelled] = (given as Partial<DataArray> | null)?.[PARTS] ?? [];
  if (labelled && labelled.expr.op !== 'memory')
    throw invalid('values or a DataArray', name, given);
  const part = labelled ?? labelledFrom(given, { name });
  const { dtype, shape, values } = part.expr as Memory;
  const namesAxis = shape.length === 1 && owner.dims.includes(name);
  const dims = namesAxis || (!labelled && shape.length > 0) ? [name] : part.dims;
  const axes = dims.map((dim) => axisOf(owner, dim));
  const expected = axes.map((axis) => owner.expr.shape[axis]);
  if (!sameShape(shape, expected)) {
    throw new H5LensError(
      'ERR_MISALIGNED',
      `The coordinate ${name} has the shape ${showShape(shape)}, but needs ${showShape(expected)}.`,
    );
  }
  const expr = memory(dtype, shape, values.slice(), true);
  return { name, expr, units: part.units, attrs: cloneAttrs(part.attrs), axes };
}

export function labelledFrom(data: unknown, options: DataArrayOptions = {}): Labelled {
  const known = ['name', 'dims', 'shape', 'dtype', 'units', 'attrs', 'coords'];
  checkOptions(options, known, 'DataArray.from()');
  const { attrs = {}, coords = {} } = options;
  const name = checkName(options.name ?? 'data', 'name');
  if (!isRecord(attrs)) throw invalid('an object', 'attrs', attrs);
  if (!isRecord(coords)) throw invalid('an object', 'coords', coords);
  const units = options.units ?? unitsOf(attrs) ?? (startsWithDate(data) ? EPOCH.units : undefined);
  if (units !== undefined && typeof units !== 'string') throw invalid('a string', 'units', units);
  const all = withUnitsAttr(cloneAttrs(attrs), units);
  if (units === EPOCH.units) all.calendar ??= EPOCH.calendar;

  let flat = flatten(data, name, dateCoder(all, options.dtype));
  if (options.shape !== undefined) flat = reshape(flat, checkShape(options.shape, 'shape'), name);
  const { dtype = flat.dtype, dims = flat.shape.map((_, axis) => `dim_${axis}`) } = options;
  if (!isWritable(dtype)) throw invalid("a numeric dtype, 'bool' or 'string'", 'dtype', dtype);
  if (!Array.isArray(dims) || dims.length !== flat.shape.length) {
    throw invalid(`a name for each axis of ${showShape(flat.shape)}`, 'dims', dims);
  }
  const bare: Labelled = {
    name,
    expr: memory(dtype, flat.shape, encode(flat, { dtype }, name, false), true),
    units,
    attrs: all,
    dims: dims.map((dim) => checkName(dim, 'dims')),
    coords: [],
    subject: name,
  };
  return {
    ...bare,
    coords: Object.entries(coords).map(([key, value]) => coordFrom(bare, key, value)),
  };
}
