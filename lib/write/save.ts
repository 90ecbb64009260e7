/** `saveTo`: a labelled array as netCDF-4 lays one out, which h5py and h5rdmtoolbox read too. */
import { addon } from '../addon';
import { checkRunOptions, type Operation, RUN_OPTIONS, type RunOptions } from '../addon/jobs';
import { labelledOf } from '../conventions/coordinates';
import { freeName } from '../conventions/dimensions';
import { Header } from '../conventions/header';
import { DIMENSION_ONLY } from '../conventions/netcdf';
import { checkOptions, H5LensError, invalid, show } from '../errors';
import type { Dataset } from '../file/dataset';
import type { Group } from '../file/group';
import { isDeadEnd, locateKind, tryLocate } from '../file/links';
import type { OpenFile } from '../file/open-file';
import { absolutePath, baseName, childPath, parentPath } from '../file/paths';
import { OWNER } from '../internal';
import { difference } from '../labelled/align';
import { conversionTo } from '../labelled/arithmetic';
import { unitsOf, withUnitsAttr } from '../labelled/attrs';
import type { Attrs, Labelled, Variable } from '../labelled/labelled';
import { load } from '../plan/evaluate';
import { isolate } from '../plan/expr';
import { grainOf } from '../plan/grain';
import { range } from '../plan/positions';
import { isWritable, sameShape } from '../values/dtype';
import { checkText } from '../values/input';
import { partsToRead } from '../view/read';
import { Changes } from './changes';
import { encodeAttrs } from './create';
import { LAYOUT_OPTIONS, layoutOf, type LayoutOptions, limitsOf } from './layout';

/** The options of `saveTo`. With `maxShape`, the coordinates can grow too. */
export interface SaveOptions extends LayoutOptions, RunOptions {}

/** A checked call of `saveTo`, which holds nothing that its caller could still change. */
export interface Save {
  readonly parts: readonly Labelled[];
  readonly owner: OpenFile;
  readonly group: Group;
  /** The group that gets the datasets, and their names in it. */
  readonly folder: string;
  readonly names: readonly string[];
  readonly plural: boolean;
  readonly options: SaveOptions;
}

function checkLinkName(name: string, what: string, remedy: string): string {
  if (!checkText(name, what).includes('/') && !['', '.', '..'].includes(name)) return name;
  throw new H5LensError(
    'ERR_INVALID_ARGUMENT',
    `Cannot save ${what} under the name ${show(name)}: HDF5 reads it as a path. ${remedy}`,
  );
}

export function planSave(
  given: readonly Labelled[],
  plural: boolean,
  [group, path, options = {}]: [Group, string | undefined, SaveOptions | undefined],
  copy: boolean,
): Save {
  const owner = (group as Partial<Group> | null)?.[OWNER];
  if (!owner || !('createGroup' in group))
    throw invalid('an open file or a group', 'saveTo()', group);
  checkOptions(options, [...LAYOUT_OPTIONS, ...RUN_OPTIONS], 'saveTo()');
  const own = <V extends Variable>(variable: V): V =>
    copy ? { ...variable, expr: isolate(variable.expr), attrs: { ...variable.attrs } } : variable;
  const coords = given[0].coords.map(own);
  const parts = partsToRead(given).map((part) => ({ ...own(part), coords }));
  const absolute = path === undefined ? undefined : absolutePath(group.path, path);
  const named = absolute !== undefined && !plural;
  const remedy = plural ? 'Give the component another name.' : 'Pass a path to saveTo().';
  const names = named
    ? [baseName(absolute)]
    : parts.map(({ name, subject }) => checkLinkName(name, subject, remedy));
  const folder = named ? parentPath(absolute) : (absolute ?? group.path);
  return { parts, owner, group, folder, names, plural, options: { ...options } };
}

/** How a coordinate in the file differs from one to be saved, in values or in units. */
function mismatch(stored: Variable, wanted: Variable): string | undefined {
  const cause = difference(stored, wanted);
  if (cause) return cause;
  const { scale, offset } = conversionTo(stored, wanted, 'compare');
  if (scale === 1 && offset === 0) return undefined;
  return `its units are ${show(stored.units)} in one and ${show(wanted.units)} in the other`;
}

class Saver {
  private readonly first: Labelled;
  private readonly limits: (number | null)[];

  constructor(
    private readonly save: Save,
    private readonly changes: Changes,
  ) {
    [this.first] = save.parts;
    this.limits = limitsOf(save.options.maxShape, this.first.expr.shape).map((limit) =>
      limit < 0 ? null : limit,
    );
  }

  private existing(name: string): Header | undefined {
    const { owner, folder } = this.save;
    if (isDeadEnd(tryLocate(owner, childPath(folder, name)))) return undefined;
    const { file, path } = locateKind(owner, childPath(folder, name), 'dataset');
    file.requireWritable('use', path);
    return Header.of(file, path);
  }

  private refuse(found: Header, cause: string): never {
    throw new H5LensError(
      'ERR_MISALIGNED',
      `Cannot save ${this.first.subject}: ${found.subject} exists and differs from its coordinate; ` +
        `${cause}. Save it in another group.`,
    );
  }

  private create(
    name: string,
    variable: Variable,
    extra: Attrs,
    layout: LayoutOptions,
    isScale: boolean,
  ): string {
    const { expr, units } = variable;
    const { owner, folder } = this.save;
    const path = childPath(folder, name);
    if (!isWritable(expr.dtype)) {
      throw new H5LensError(
        'ERR_UNSUPPORTED',
        `Cannot save ${variable.name}, whose type is ${expr.dtype}. h5lens writes numbers, text and booleans.`,
      );
    }
    const own = unitsOf(variable.attrs) === units && !variable.attrs.units === !units;
    const attrs = {
      ...(own || units === undefined ? variable.attrs : withUnitsAttr(variable.attrs, units)),
      ...extra,
    };
    const encoded = encodeAttrs(attrs, owner.subject(path), expr.dtype, isScale);
    const stored = this.changes.createDataset(
      path,
      layoutOf(expr.dtype, expr.shape, layout, grainOf(expr)),
      encoded,
    );
    if (isScale) addon().makeScale(owner.handle, stored, name);
    const texts =
      expr.dtype === 'string' &&
      (load(expr).values as string[]).map((text) => checkText(text, name));
    const region = expr.shape.map((length) => range(0, length));
    this.changes.job.parts.push({ path: stored, region, data: texts || expr });
    return stored;
  }

  /** Returns its stored path. */
  private coordinate(name: string, coord: Labelled['coords'][number], isScale: boolean): string {
    const found = this.existing(checkLinkName(name, 'a coordinate', 'Give it another name.'));
    if (!found) {
      const { compression, shuffle } =
        coord.axes.length > 1 ? this.save.options : ({} as SaveOptions);
      const maxShape = coord.axes.map((axis) => this.limits[axis]);
      return this.create(name, coord, {}, { maxShape, compression, shuffle }, isScale);
    }
    if (found.isDimensionOnly) this.refuse(found, 'it is a dimension without values');
    if (isScale && found.has('DIMENSION_LIST'))
      this.refuse(found, 'it lies along another dimension');
    const cause = mismatch(labelledOf(found), coord);
    return cause ? this.refuse(found, cause) : found.path;
  }

  /** An axis without a coordinate gets a scale without values, which is how netCDF names one. */
  private bareDimension(dim: string, axis: number): string {
    const { owner, folder } = this.save;
    const length = this.first.expr.shape[axis];
    const fits = (found: Header): boolean =>
      found.isDimensionOnly && labelledOf(found).expr.shape[0] === length;
    const clashes = (name: string): boolean => {
      const found = this.existing(name);
      return found !== undefined && !fits(found);
    };
    // A default name means nothing, so it gives way to an earlier one of another length.
    const name = /^dim_\d+$/.test(dim)
      ? freeName(dim, clashes)
      : checkLinkName(dim, 'a dimension', 'Give it another name.');
    const found = this.existing(name);
    if (found && fits(found)) return found.path;
    if (found)
      this.refuse(
        found,
        found.isDimensionOnly
          ? `its length is not ${length}`
          : 'it has values, and the dimension has none',
      );
    const layout = layoutOf('float32', [length], { maxShape: [this.limits[axis]] });
    const stored = this.changes.createDataset(childPath(folder, name), layout, []);
    addon().makeScale(owner.handle, stored, `${DIMENSION_ONLY}.${String(length).padStart(10)}`);
    return stored;
  }

  run(): void {
    const { parts, names, owner, options } = this.save;
    const { dims, coords } = this.first;
    // A variable that is its own coordinate is saved once.
    const own = coords.filter(({ name }) => names.includes(name));
    for (const coord of own) {
      if (!mismatch(parts[names.indexOf(coord.name)], coord)) continue;
      throw new H5LensError(
        'ERR_EXISTS',
        `Cannot save ${this.first.subject} as ${coord.name}: its coordinate has that name and other values. Choose another path.`,
      );
    }

    const created = new Map<string, string>();
    const used: string[] = [];
    const scales = dims.map((dim, axis) => {
      const along = (name: string) =>
        coords.find((coord) => coord.name === name && sameShape(coord.axes, [axis]));
      const name = freeName(
        dim,
        (free) =>
          used.includes(free) || (!along(free) && coords.some((coord) => coord.name === free)),
      );
      used.push(name);
      const index = names.indexOf(name);
      if (index >= 0 && dims.length === 1)
        created.set(name, this.create(name, parts[index], {}, options, true));
      const coord = along(name);
      return (
        created.get(name) ??
        (coord ? this.coordinate(name, coord, true) : this.bareDimension(name, axis))
      );
    });
    const attach = (path: string, axes: readonly number[]): void =>
      axes.forEach((axis, place) => addon().attachScale(owner.handle, path, place, scales[axis]));

    // netCDF takes an axis's name from one scale, so the other coordinates are listed, as in CF.
    const others = coords.filter((coord) => !used.includes(coord.name) && !own.includes(coord));
    for (const coord of others) {
      const reused = this.existing(
        checkLinkName(coord.name, 'a coordinate', 'Give it another name.'),
      );
      const path = this.coordinate(coord.name, coord, false);
      if (!reused) attach(path, coord.axes);
    }
    const listed: Attrs = {};
    const plain = others.filter(({ name }) => !/[\s,]/.test(name));
    const byList = others.filter((coord) => coord.axes.length === 0 || !plain.includes(coord));
    if (plain.length > 0) listed.coordinates = plain.map(({ name }) => name).join(' ');
    if (byList.length > 0) listed.COORDINATES = byList.map(({ name }) => name);

    parts.forEach((part, index) => {
      const name = names[index];
      const scale = created.get(name);
      if (scale === undefined)
        return attach(this.create(name, part, listed, options, false), [...dims.keys()]);
      for (const [key, value] of encodeAttrs(listed, name, 'float64', true)) {
        addon().writeAttribute(owner.handle, scale, key, value);
      }
    });
  }
}

export function saving(save: Save): Operation<Dataset | Group> {
  const { owner, group, folder, names, plural, options } = save;
  checkRunOptions(options);
  owner.requireWritable('save to', folder);
  const job = Changes.make(owner, (changes) => {
    changes.requireGroup(folder);
    new Saver(save, changes).run();
    return changes.job;
  });
  const saved = plural ? group.group(folder) : group.dataset(childPath(folder, names[0]));
  return { job, finish: () => saved };
}
