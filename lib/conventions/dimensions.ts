/** The names, lengths and scales of a dataset's axes. */
import { addon } from '../addon';
import { H5LensError } from '../errors';
import { childPath, lineage, parentPath } from '../store/paths';
import { isFloat, type Value } from '../values/dtype';
import { Header } from './header';
import { DEFAULT_FILLS } from './netcdf';

export interface Axis {
  readonly name: string;
  /** More than is stored, where a netCDF variable is shorter than its unlimited dimension. */
  readonly length: number;
  /** Those that fit it. The first names it. */
  readonly scales: readonly Header[];
}

function datasetAt({ file }: Header, path: Value): Header | undefined {
  if (typeof path !== 'string') return undefined;
  return file.memo(`dataset ${path}`, () =>
    addon().findLink(file.handle, path)?.kind === 'dataset' ? Header.of(file, path) : undefined,
  );
}

/** netCDF's dimensions that a group defines, by id. */
function dimensionsIn(near: Header, group: string): Map<Value, Header> {
  const { file } = near;
  return file.memo(`dimensions ${group}`, () => {
    const headers = addon()
      .listLinks(file.handle, group)
      .flatMap((name) => datasetAt(near, childPath(group, name)) ?? []);
    const scales = headers.filter((header) => header.isScale);
    return new Map(scales.map((scale) => [scale.elements('_Netcdf4Dimid')[0], scale]));
  });
}

/** A scale cannot have scales, so netCDF lists the axes of a multi-dimensional one by their ids. */
function scalesOfScale(header: Header): Header[][] {
  if (header.shape.length === 1) return [[header]];
  return header.elements('_Netcdf4Coordinates').map((id, axis) => {
    const groups = lineage(parentPath(header.path));
    const found = groups.map((group) => dimensionsIn(header, group).get(id)).find(Boolean);
    return found ? [found] : axis === 0 ? [header] : [];
  });
}

function attachedScales(header: Header): Header[][] {
  if (!header.has('DIMENSION_LIST')) return header.isScale ? scalesOfScale(header) : [];
  return header.elements('DIMENSION_LIST').map((paths, axis) =>
    (Array.isArray(paths) ? paths : [paths]).flatMap((path) => {
      const scale = header.tolerate(() => datasetAt(header, path));
      // The address of a deleted scale may have gone to another dataset.
      if (scale && header.tolerate(() => scale.meaning) && scale.isScale) return [scale];
      header.file.warn(
        `A scale on axis ${axis} of ${header.subject} is broken or deleted. It is left out.`,
      );
      return [];
    }),
  );
}

/** Why scales that the dataset has cannot be read, if so. Its grid is then unknown, not absent. */
export function scaleFault(header: Header): H5LensError | undefined {
  if (!header.has('DIMENSION_LIST')) return undefined;
  try {
    for (const path of header.attribute('DIMENSION_LIST')?.flat.flat(1) ?? []) {
      const scale = datasetAt(header, path);
      if (scale?.meaning) scale.attribute('CLASS');
    }
    return undefined;
  } catch (error) {
    if (error instanceof H5LensError) return error;
    throw error;
  }
}

/** Refuses a change of shape that the scales could not follow. */
export function requireScales(header: Header, action: string): void {
  const fault = scaleFault(header);
  if (!fault) return;
  throw new H5LensError(
    fault.code,
    `Cannot ${action} ${header.subject}: its scales cannot be read, and would be left behind. ${fault.message}`,
  );
}

/** The scales that are attached to an axis, whether or not they fit it. */
export function scalesOn(header: Header, axis: number): Header[] {
  return attachedScales(header)[axis] ?? [];
}

function isNetcdfScale(scale: Header): boolean {
  return scale.isNetcdf || scale.isDimensionOnly;
}

/** The length of the longest variable on an unlimited netCDF dimension; else undefined. */
function unlimitedLength(scale: Header): number | undefined {
  if (scale.info.maxShape[0] !== -1 || !isNetcdfScale(scale)) return undefined;
  return scale.file.memo(`length ${scale.path}`, () =>
    scale.elements('REFERENCE_LIST').reduce((longest: number, entry) => {
      const [path, axis] = Object.values(entry ?? {}) as Value[];
      const user = scale.tolerate(() => datasetAt(scale, path));
      const length = scale.tolerate(() => user?.shape)?.[Number(axis)] ?? 0;
      if (!user || length <= longest) return longest;
      // The entry may outlive its dataset, whose address another has taken.
      return scalesOn(user, Number(axis)).some((each) => each.path === scale.path)
        ? length
        : longest;
    }, scale.shape[0]),
  );
}

/** Whether a writer may be ahead or behind along this axis, since it grows one dataset at a time. */
export function isGrowing(header: Header, axis: number): boolean {
  const limit = header.info.maxShape[axis];
  return header.file.swmr && (limit === -1 || limit > header.shape[axis]);
}

function describeAxis(header: Header, axis: number, candidates: readonly Header[]): Axis {
  const stored = header.shape[axis];
  const unlimited = candidates.length > 0 ? unlimitedLength(candidates[0]) : undefined;
  const length = Math.max(stored, unlimited ?? 0);
  const scales = candidates.filter((scale, place) => {
    const { shape } = scale;
    const named = shape.length === 1 || scale.has('_Netcdf4Coordinates');
    const fits =
      shape[0] === length ||
      isGrowing(scale, 0) ||
      isGrowing(header, axis) ||
      (place === 0 && unlimited !== undefined) ||
      scale.isDimensionOnly;
    if (!named || !fits) {
      header.file.warn(
        `The scale ${scale.path} of ${header.subject} has the shape [${shape.join(', ')}], but ` +
          `axis ${axis} has the length ${length}. It is left out.`,
      );
    }
    return named && fits;
  });
  const label = header.elements('DIMENSION_LABELS')[axis];
  const name = scales.at(0)?.name ?? (typeof label === 'string' && label ? label : `dim_${axis}`);
  return { name, length, scales };
}

/** A name that `taken` lacks: `x`, else `x_1`, `x_2` and so on. */
export function freeName(name: string, taken: (name: string) => boolean): string {
  let free = name;
  for (let suffix = 1; taken(free); suffix++) free = `${name}_${suffix}`;
  return free;
}

export function axesOf(header: Header): readonly Axis[] {
  return header.file.memo(`axes ${header.path}`, () => {
    const scales = header.info.shape ? attachedScales(header) : [];
    const axes: Axis[] = [];
    for (const index of header.shape.keys()) {
      const axis = describeAxis(header, index, scales[index] ?? []);
      // Only one scale that is attached twice, as on a covariance matrix, gives two axes one name.
      const clashes = (name: string): boolean =>
        axes.some(
          (other) =>
            other.name === name &&
            (!axis.scales[0] || other.scales[0]?.path !== axis.scales[0].path),
        );
      axes.push({ ...axis, name: freeName(axis.name, clashes) });
    }
    return axes;
  });
}

/** netCDF gives HDF5 its default as the fill value, which no other writer would choose. */
function hasNetcdfFill({ info: { type, fillValue } }: Header): boolean {
  return isFloat(type.dtype) && fillValue === DEFAULT_FILLS[type.dtype];
}

/** Whether the dataset follows netCDF's rules. Old files show that only on their scales or fill. */
export function followsNetcdf(header: Header): boolean {
  return (
    header.isNetcdf ||
    axesOf(header).some(({ scales }) => scales.some(isNetcdfScale)) ||
    hasNetcdfFill(header)
  );
}
