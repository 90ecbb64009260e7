/** A dataset with its axes and coordinates. */
import { conversionTo, withoutMissing } from '../labelled/arithmetic';
import { NUMBER_NAMES, withoutAttrs, withUnitsAttr } from '../labelled/attrs';
import {
  type Attrs,
  type Bounds,
  type Coord,
  coordFrom,
  type Labelled,
  type Variable,
} from '../labelled/labelled';
import { load } from '../plan/evaluate';
import type { Expr } from '../plan/ops';
import { map } from '../plan/ops/map';
import { asStored, replaceLeaves } from '../plan/tree';
import { isNumeric, isWritable, sameShape, type Shape } from '../values/dtype';
import { holdsCharacters, joinCharacters } from './characters';
import { axesOf, type Axis, followsNetcdf, freeName, isGrowing, scaleFault } from './dimensions';
import { Header } from './header';
import { BOUNDS_NAMES, boundsHeader, findNamed, namedBy } from './references';
import { COORDINATE_LISTS, variableOf } from './variable';

/** A dataset that labels some axes of another. */
interface StoredCoord {
  readonly name: string;
  readonly header: Header;
  /** One fewer than it has, if its last runs along the characters of its text. */
  readonly axes: readonly number[];
}

/** CF separates names by blanks. h5rdmtoolbox stores a list, or one as JSON text. */
function listedNames(header: Header): string[] {
  return COORDINATE_LISTS.flatMap((list) =>
    header.elements(list).flatMap((text) => {
      if (typeof text !== 'string') return [];
      if (/^\s*\[/.test(text))
        return Array.from(text.matchAll(/["']([^"']+)["']/g), (match) => match[1]);
      return list === 'COORDINATES' || findNamed(header, text) ? [text] : text.split(/[\s,]+/);
    }),
  ).filter(Boolean);
}

/** The owner's axes that a listed coordinate spans: by their scales, or without any, by length. */
function matchAxes(owner: readonly Axis[], own: readonly Axis[]): number[] | undefined {
  const taken: number[] = [];
  const sameShape =
    own.length === owner.length && own.every(({ length }, axis) => length === owner[axis].length);
  for (const [index, { scales, length, name }] of own.entries()) {
    const growsWith = (axis: number): boolean =>
      scales.length > 0 && owner[axis].scales[0] === scales[0] && isGrowing(scales[0], 0);
    const free = [...owner.keys()].filter(
      (axis) => !taken.includes(axis) && (owner[axis].length === length || growsWith(axis)),
    );
    const shared = free.find((axis) =>
      scales.length > 0
        ? owner[axis].scales.some(({ path }) => path === scales[0].path)
        : owner[axis].name === name && !/^dim_\d+$/.test(name),
    );
    // A scale that names another dimension is not guessed to lie along one of these.
    const open = free.filter((axis) => scales.length === 0 || owner[axis].scales.length === 0);
    const axis =
      shared ?? (sameShape && open.includes(index) ? index : open.length === 1 ? open[0] : -1);
    if (axis < 0) return undefined;
    taken.push(axis);
  }
  return taken;
}

/** The datasets that the attributes list as coordinates. */
export function listedCoords(header: Header): Header[] {
  return listedNames(header).flatMap((name) => {
    const found = header.tolerate(() => findNamed(header, name));
    if (!found)
      header.file.warn(`${header.subject} lists the coordinate ${name}, which does not exist.`);
    return found && !found.isDimensionOnly ? [found] : [];
  });
}

function storedCoordsOf(header: Header): StoredCoord[] {
  const axes = axesOf(header);
  const coords: StoredCoord[] = [];
  const add = (source: Header, spanned: number[], wanted: string): void => {
    const name = freeName(wanted, (candidate) => coords.some((coord) => coord.name === candidate));
    coords.push({ name, header: source, axes: spanned });
  };
  axes.forEach(({ scales, name }, axis) =>
    scales.forEach((scale, place) => {
      const isText =
        scale.path !== header.path && scale.shape.length === 2 && holdsCharacters(scale);
      if (scale.isDimensionOnly || (scale.shape.length !== 1 && !isText)) return;
      add(scale, [axis], place === 0 ? name : scale.name);
    }),
  );
  for (const found of listedCoords(header)) {
    if (coords.some((coord) => coord.header.subject === found.subject)) continue;
    // CF lets a variable list coordinates on other dimensions, which cannot label it.
    const spanned = header.tolerate(
      () =>
        matchAxes(axes, axesOf(found)) ??
        (holdsCharacters(found) ? matchAxes(axes, axesOf(found).slice(0, -1)) : undefined),
    );
    if (spanned) add(found, spanned, found.name);
  }
  return coords;
}

/** Undefined, with a warning, if it cannot be read. */
function coordOf({ name, header, axes }: StoredCoord, ownerShape: Shape): Coord | undefined {
  const shape = [...axes.map((axis) => ownerShape[axis]), ...header.shape.slice(axes.length)];
  const variable = variableOf(header, shape, followsNetcdf(header));
  const { decoding } = variable;
  const fault =
    decoding?.fault ??
    (variable.expr.dtype === 'unsupported' && `The type of ${header.subject} is not supported.`);
  if (fault) {
    header.file.warn(`${fault} As a coordinate it is left out.`);
    return undefined;
  }
  const expr =
    shape.length === axes.length
      ? variable.expr
      : header.file.memo(`joined ${String(shape)} ${header.path}`, () =>
          header.tolerate(() => joinCharacters(variable.expr)),
        );
  return (
    expr &&
    Object.assign(coordFrom(variable, name, axes), { expr, bounds: boundsOf(header, variable) })
  );
}

/** Undefined unless they fit the coordinate. */
function boundsOf(header: Header, coord: Variable): Bounds | undefined {
  if (!BOUNDS_NAMES.some((name) => name in coord.attrs)) return undefined;
  const make = (): Bounds | undefined => {
    const found = boundsHeader(header);
    if (!found || !isNumeric(coord.expr.dtype)) return undefined;
    const axes = axesOf(found);
    const shape = axes.map(
      ({ length }, axis) =>
        (isGrowing(found, axis) ? coord.expr.shape.at(axis) : undefined) ?? length,
    );
    const own = variableOf(found, shape, followsNetcdf(found));
    if (own.decoding?.fault || !sameShape(shape.slice(0, -1), coord.expr.shape)) return undefined;
    const { name, attrs, rounding, unwritten, units = coord.units } = own;
    const converts = units !== coord.units && coord.units !== undefined;
    const expr = converts
      ? map(withoutMissing(own), 'float64', conversionTo(coord, own, found.subject))
      : own.expr;
    const kept = withUnitsAttr(withoutAttrs(attrs, converts ? NUMBER_NAMES : []), coord.units);
    return {
      name,
      expr,
      units: coord.units,
      attrs: kept,
      rounding,
      unwritten,
      vertices: axes[shape.length - 1].name,
    };
  };
  return header.file.memo(`bounds ${String(coord.expr.shape)} ${header.path}`, () =>
    header.tolerate(make),
  );
}

function mappingsOf(header: Header, attrs: Attrs): Variable[] {
  return namedBy(attrs, 'grid_mapping').flatMap((name) => {
    const read = (): Variable | undefined => {
      const found = findNamed(header, name);
      if (found?.shape.length !== 0 || !isWritable(found.info.type.dtype)) return undefined;
      const { expr, units, attrs: own } = variableOf(found, [], false);
      const stored = load(asStored(expr, found.info.type.dtype));
      return { name: found.name, expr: stored, units, attrs: own };
    };
    return header.tolerate(read) ?? [];
  });
}

export function labelledOf(header: Header): Labelled {
  return header.file.memo(`labelled ${header.path}`, () => {
    const axes = axesOf(header);
    const shape = axes.map(({ length }) => length);
    const coords = storedCoordsOf(header).flatMap((stored) => coordOf(stored, shape) ?? []);
    const { watch, ...variable } = variableOf(header, shape, followsNetcdf(header));
    const watched = (leaf: Expr): Expr => (leaf.op === 'stored' ? { ...leaf, watch } : leaf);
    return Object.assign(variable, {
      expr: watch ? replaceLeaves(variable.expr, watched) : variable.expr,
      bounds: boundsOf(header, variable),
      dims: axes.map(({ name }) => name),
      coords,
      mappings: mappingsOf(header, variable.attrs),
      gridFault: scaleFault(header),
      subject: header.subject,
    });
  });
}
