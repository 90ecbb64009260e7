/** A labelled array as netCDF-4 lays one out, which h5py and h5rdmtoolbox read too. */
import { labelledOf } from '../conventions/coordinates';
import { freeName, scalesOn } from '../conventions/dimensions';
import { Header } from '../conventions/header';
import { DIMENSION_ONLY } from '../conventions/netcdf';
import { namedBy } from '../conventions/references';
import { H5LensError, show } from '../errors';
import { withoutAttrs } from '../labelled/attrs';
import type { Attrs, Bounds, Coord, Labelled, Variable } from '../labelled/labelled';
import { grainOf } from '../plan/grain';
import { prepare } from '../plan/prepare';
import { isDeadEnd, locateKind, tryLocate } from '../store/links';
import { baseName, childPath } from '../store/paths';
import { isWritable, sameShape } from '../values/dtype';
import { checkText } from '../values/input';
import { range } from '../values/positions';
import { writeAttribute } from './attribute';
import type { Changes } from './changes';
import { companionsOf, givesWay, isCompanion, noteUnasked, referencesIn } from './companions';
import { encodeAttrs, unfitAsScale } from './create';
import { isUnnamed } from './labelled-input';
import { layoutOf, type LayoutOptions, limitsOf } from './layout';
import type { Save } from './save';
import {
  attrsToSave,
  checkUnpacked,
  exprToSave,
  holds,
  isCharacters,
  listsOf,
  mismatch,
  namesDimension,
  roundingAttr,
  textsOf,
} from './saved-form';

const RENAME = 'Give it another name.';

export function checkLinkName(name: string, what: string, remedy: string): string {
  if (!checkText(name, what).includes('/') && !['', '.', '..'].includes(name)) return name;
  throw new H5LensError(
    'ERR_INVALID_ARGUMENT',
    `Cannot save ${what} under the name ${show(name)}: HDF5 reads it as a path. ${remedy}`,
  );
}

export class Saver {
  private readonly first: Labelled;
  private readonly limits: (number | null)[];
  /** The stored path of each axis's scale. */
  private readonly scales: string[] = [];
  private readonly made: { variable: Variable; stored: string; axes: readonly number[] }[] = [];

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

  /** `axes` are those whose scales it gets. Without them it is a scale itself. */
  private create(
    name: string,
    variable: Variable,
    extra: Attrs,
    layout: LayoutOptions,
    axes?: readonly number[],
  ): string {
    const isScale = axes === undefined;
    const expr = exprToSave(variable);
    const { owner, folder } = this.save;
    const path = childPath(folder, name);
    if (!isWritable(expr.dtype)) {
      throw new H5LensError(
        'ERR_UNSUPPORTED',
        `Cannot save ${variable.name}, whose type is ${expr.dtype}. h5lens writes numbers, text and booleans.`,
      );
    }
    checkUnpacked(variable);
    const references = referencesIn(variable.attrs);
    const attrs = { ...withoutAttrs(attrsToSave(variable), references), ...extra };
    const encoded = encodeAttrs(attrs, owner.subject(path), expr.dtype, isScale);
    const stored = this.changes.createDataset(
      path,
      {
        ...layoutOf(expr.dtype, expr.shape, layout, grainOf(expr)),
        characters: isCharacters(expr),
      },
      encoded,
      axes?.map((axis, place) => [place, this.scales[axis]]),
    );
    if (isScale) this.changes.makeScale(stored, name);
    this.made.push({ variable, stored, axes: axes ?? [this.scales.length] });
    const texts = expr.dtype === 'string' && textsOf(variable, name);
    const region = expr.shape.map((length) => range(0, length));
    const { transfers, numbers } = this.changes.job;
    transfers.push({ path: stored, region, data: texts || prepare([expr], numbers)[0] });
    return stored;
  }

  /** A scale that is there already decides whether its axis can grow, unless the caller has. */
  private adoptLimit(found: Header, axis: number): void {
    const { maxShape, chunks } = this.save.options;
    const [limit] = found.info.maxShape;
    if (limit < 0 && maxShape === undefined && chunks !== false) this.limits[axis] = null;
    if (limit >= 0 && limit < (this.limits[axis] ?? Infinity))
      this.refuse(found, 'it cannot grow as far as maxShape says');
  }

  private reuse(found: Header, coord: Coord): string {
    if (found.isDimensionOnly) this.refuse(found, 'it is a dimension without values');
    const cause = mismatch(labelledOf(found), coord);
    return cause ? this.refuse(found, cause) : found.path;
  }

  private createCoord(coord: Coord, isScale: boolean): string {
    const { compression, shuffle }: LayoutOptions = coord.axes.length > 1 ? this.save.options : {};
    const maxShape = coord.axes.map((axis) => this.limits[axis]);
    return this.create(
      coord.name,
      coord,
      roundingAttr(coord),
      { maxShape, compression, shuffle },
      isScale ? undefined : coord.axes,
    );
  }

  /** The coordinate that names an axis. Returns its stored path. */
  private scale(coord: Coord): string {
    const found = this.existing(checkLinkName(coord.name, 'a coordinate', RENAME));
    if (!found) return this.createCoord(coord, true);
    const unfit = unfitAsScale(found);
    if (unfit) this.refuse(found, unfit);
    const path = this.reuse(found, coord);
    this.adoptLimit(found, coord.axes[0]);
    return path;
  }

  /** An axis without a coordinate gets a scale without values, which is how netCDF names one. */
  private bareDimension(dim: string, axis: number, length = this.first.expr.shape[axis]): string {
    const { names } = this.save;
    const ofVertices = axis >= this.first.dims.length;
    const fits = (found: Header): boolean =>
      found.isDimensionOnly && labelledOf(found).expr.shape[0] === length;
    const clashes = (name: string): boolean => {
      const found = this.existing(name);
      if (!found) return names.includes(name);
      if (ofVertices) return !fits(found);
      const limit = this.limits[axis] ?? -1;
      return this.scales.includes(found.path) || !fits(found) || found.info.maxShape[0] !== limit;
    };
    // A default name means nothing, so it gives way to an earlier one of another length.
    const name =
      isUnnamed(dim) || ofVertices
        ? freeName(dim, clashes)
        : checkLinkName(dim, 'a dimension', RENAME);
    if (names.includes(name)) {
      throw new H5LensError(
        'ERR_EXISTS',
        `Cannot save ${this.first.subject} as ${name}: its dimension has that name. Choose another path.`,
      );
    }
    const found = this.existing(name);
    if (found) {
      if (!found.isDimensionOnly) this.refuse(found, 'it has values, and the dimension has none');
      if (!fits(found)) this.refuse(found, `its length is not ${length}`);
      if (!ofVertices) this.adoptLimit(found, axis);
      return found.path;
    }
    return this.createDimension(name, axis, length);
  }

  private createDimension(name: string, axis: number, length: number): string {
    const { folder } = this.save;
    // Tools that know no netCDF take it for a coordinate, and must not find zeros there.
    const layout = {
      ...layoutOf('float32', [length], { maxShape: [this.limits[axis]] }),
      fillValue: Float32Array.of(NaN),
    };
    const stored = this.changes.createDataset(childPath(folder, name), layout, []);
    this.changes.makeScale(stored, `${DIMENSION_ONLY}.${String(length).padStart(10)}`);
    return stored;
  }

  private attach(path: string, axes: readonly number[]): void {
    axes.forEach((axis, place) => this.changes.attachScale(path, place, this.scales[axis]));
  }

  /** netCDF takes an axis's name from one scale, so any other coordinate is a variable, as in CF. */
  private auxiliary(coord: Coord): void {
    const found = this.existing(checkLinkName(coord.name, 'a coordinate', RENAME));
    if (!found) return void this.createCoord(coord, false);
    this.reuse(found, coord);
    const theirs = coord.axes.map((_, place) => scalesOn(found, place).at(0)?.path);
    if (theirs.every((path) => path === undefined)) return this.attach(found.path, coord.axes);
    if (coord.axes.some((axis, place) => theirs[place] !== this.scales[axis]))
      this.refuse(found, 'it lies along other dimensions');
  }

  /** Saves bounds or a grid mapping. Returns false if its name is taken by something else. */
  private companion(variable: Variable | Bounds, axes: readonly number[]): boolean {
    const { owner, folder, names } = this.save;
    const path = childPath(folder, variable.name);
    if (names.includes(variable.name)) return true;
    const found = tryLocate(owner, path);
    if (!isDeadEnd(found))
      return found.kind === 'dataset' && holds(Header.of(found.file, found.path), variable);
    const all = [...axes];
    if ('vertices' in variable) {
      const length = variable.expr.shape[axes.length];
      all.push(this.limits.push(length) - 1);
      this.scales.push(this.bareDimension(variable.vertices, all[axes.length], length));
    }
    const maxShape = all.map((axis) => this.limits[axis]);
    noteUnasked(owner, this.create(variable.name, variable, {}, { maxShape }, all));
    return true;
  }

  /** An attribute that names other variables is written only once they are in the file. */
  private references(): void {
    for (const { variable, stored, axes } of [...this.made]) {
      const { bounds, mappings = [], attrs } = variable as Variable & Partial<Labelled>;
      const carried = this.save.options.scales === false ? [] : [bounds ?? [], mappings].flat();
      for (const attribute of referencesIn(attrs)) {
        const named = namedBy(attrs, attribute).map(baseName);
        const own = carried.filter(({ name }) => named.includes(name));
        if (own.every((each) => this.companion(each, each === bounds ? axes : [])))
          companionsOf(this.save.owner).awaiting.push({ holder: stored, attribute, attrs });
      }
    }
  }

  run(): void {
    const { parts, names, options } = this.save;
    if (options.scales !== false) this.withScales();
    else parts.forEach((part, i) => this.create(names[i], part, {}, options, []));
    this.references();
  }

  /** Whether an earlier save has brought this very variable along, in an earlier opening of the file. */
  private isPresent(name: string, part: Labelled): boolean {
    const found = tryLocate(this.save.owner, childPath(this.save.folder, name));
    if (isDeadEnd(found) || found.kind !== 'dataset') return false;
    const header = Header.of(found.file, found.path);
    return !givesWay(this.save.owner, found.path) && isCompanion(header) && holds(header, part);
  }

  private withScales(): void {
    const { parts, names, owner, options } = this.save;
    const { dims, coords } = this.first;
    if (parts.length === 1 && dims.length === 1 && namesDimension(this.first))
      return void this.createDimension(names[0], 0, this.first.expr.shape[0]);
    // A variable that is its own coordinate is saved once.
    const own = coords.filter(({ name }) => names.includes(name));
    for (const coord of own) {
      const part = parts[names.indexOf(coord.name)];
      const isRawForm = part.decoding === 'pending' && part.name === coord.name;
      if (isRawForm || !mismatch(part, coord)) continue;
      throw new H5LensError(
        'ERR_EXISTS',
        `Cannot save ${this.first.subject} as ${coord.name}: its coordinate has that name and other values. Choose another path.`,
      );
    }

    const used: string[] = [];
    let asScale = -1;
    dims.forEach((dim, axis) => {
      const along = (name: string): Coord | undefined =>
        coords.find((coord) => coord.name === name && sameShape(coord.axes, [axis]));
      const name = freeName(
        dim,
        (free) =>
          used.includes(free) || (!along(free) && coords.some((coord) => coord.name === free)),
      );
      used.push(name);
      const coord = along(name);
      if (dims.length === 1) asScale = names.indexOf(name);
      if (asScale >= 0)
        this.scales.push(this.create(name, parts[asScale], roundingAttr(parts[asScale]), options));
      else this.scales.push(coord ? this.scale(coord) : this.bareDimension(name, axis));
    });

    const others = coords.filter(({ name }) => !used.includes(name));
    for (const coord of others) if (!own.includes(coord)) this.auxiliary(coord);
    const layout = { ...options, maxShape: [...this.limits] };
    parts.forEach((part, index) => {
      const name = names[index];
      if (index !== asScale && this.isPresent(name, part)) return;
      const listed = listsOf(others.filter((coord) => coord.name !== name));
      if (index !== asScale) return void this.create(name, part, listed, layout, [...dims.keys()]);
      for (const [key, value] of encodeAttrs(listed, name, 'float64', true)) {
        writeAttribute(owner, this.scales[0], key, value);
      }
    });
  }
}
