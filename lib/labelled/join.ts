/** The rules of `concat`. */
import { isDeepStrictEqual } from 'node:util';
import { H5LensError, show } from '../errors';
import { load } from '../plan/evaluate';
import { concat } from '../plan/ops/concat';
import { map } from '../plan/ops/map';
import { repeat } from '../plan/select';
import { isTimeUnits } from '../time';
import { isTemperature } from '../units';
import { isNumeric, sameShape, showShape } from '../values/dtype';
import { calendarDifference, checkMappings, difference, misaligned, requireGrid } from './align';
import { consume, conversionTo, withoutMissing } from './arithmetic';
import { NUMBER_NAMES, withoutAttrs, withUnitsAttr } from './attrs';
import { holdsDifferences, TEMPERATURE_DIFFERENCE } from './differences';
import {
  axisOf,
  type Bounds,
  type Coord,
  type Labelled,
  type Variable,
  withExprs,
} from './labelled';
import { roundingAfter, widest } from './rounding';

/** Joins the data of the inputs, or one coordinate of theirs, in the units of the first. */
function joinVariables(
  owners: readonly Labelled[],
  variables: readonly Variable[],
  axis: number,
  stack: boolean,
): Variable {
  const [first] = variables;
  const numeric = isNumeric(first.expr.dtype);
  const conversions = variables.map((variable, i) => {
    const { dtype } = variable.expr;
    const typed = numeric ? isNumeric(dtype) : dtype === first.expr.dtype;
    const cause = typed
      ? calendarDifference(first, variable)
      : `its type is ${first.expr.dtype} in one and ${dtype} in the other`;
    if (cause) throw misaligned(owners[0], owners[i], `${first.name} differs; ${cause}.`);
    const context = `Cannot join ${first.name} of ${owners[0].subject} and ${owners[i].subject}`;
    const mixed = holdsDifferences(first.attrs) !== holdsDifferences(variable.attrs);
    if (mixed && isTemperature(first.units ?? '')) {
      throw new H5LensError(
        'ERR_UNITS',
        `${context}: only one is marked as a temperature difference. If both are, give the other ` +
          `withAttrs(${show(TEMPERATURE_DIFFERENCE)}).`,
      );
    }
    return numeric ? conversionTo(first, variable, context) : { scale: 1, offset: 0 };
  });
  const converted = conversions.some(({ scale, offset }) => scale !== 1 || offset !== 0);
  const alike = variables.every(({ expr }) => expr.dtype === first.expr.dtype);
  const convertible = first.expr.dtype === 'float32' && !isTimeUnits(first.units ?? '');
  const dtype = alike && (!converted || convertible) ? first.expr.dtype : 'float64';
  const exprs = variables.map((variable, i) =>
    map(dtype === 'float64' ? withoutMissing(variable) : variable.expr, dtype, conversions[i]),
  );

  const disputed = Object.keys(first.attrs).filter(
    (name) =>
      !['units', 'calendar'].includes(name) &&
      variables.some(({ attrs }) => !isDeepStrictEqual(attrs[name], first.attrs[name])),
  );
  const attrs = withoutAttrs(first.attrs, [...disputed, ...(converted ? NUMBER_NAMES : [])]);
  const roundings = variables.map((variable, i) =>
    converted || !alike ? roundingAfter(variable, conversions[i]) : variable.rounding,
  );
  return {
    name: first.name,
    expr: concat(exprs, axis, stack),
    units: first.units,
    attrs: withUnitsAttr(attrs, first.units),
    rounding: widest(variables, roundings, conversions),
    bounds: joinBounds(owners, variables, axis, stack),
    gain: first.gain,
    summed: (['shifted', 'absolute'] as const).find((kind) =>
      variables.some(({ summed }) => summed === kind),
    ),
    unwritten: variables.find(({ unwritten }) => unwritten !== undefined)?.unwritten,
  };
}

function joinBounds(
  owners: readonly Labelled[],
  variables: readonly Variable[],
  axis: number,
  stack: boolean,
): Bounds | undefined {
  const all = variables.flatMap(({ bounds }) => bounds ?? []);
  const vertices = new Set(all.map(({ expr }) => expr.shape.at(-1)));
  if (all.length < variables.length || vertices.size > 1) return undefined;
  return { ...joinVariables(owners, all, axis, stack), vertices: all[0].vertices };
}

/** Repeats a scalar along a new axis. */
function spread(coord: Coord, length: number): Coord {
  const { expr, bounds } = coord;
  return {
    ...coord,
    expr: repeat(expr, length),
    bounds: bounds && { ...bounds, expr: repeat(bounds.expr, length) },
  };
}

/**
 * Takes the inputs one by one, so that each one's file need be open only for its turn. Coordinates
 * of at most one dimension are kept in memory: selecting by label then opens no file.
 */
export class Joiner {
  private readonly inputs: Labelled[] = [];
  /** The first input's coordinates that are the same for all, with their values at hand. */
  private readonly fixed = new Map<string, Coord>();
  /** -1 for a new axis. */
  private axis = -1;

  constructor(private readonly dim: string) {}

  /** `keep` makes what stays lazy independent of the open file. */
  add(
    input: Labelled,
    read: typeof load,
    keep: (input: Labelled) => Labelled = (same) => same,
  ): void {
    consume(input);
    requireGrid(input);
    const first = this.inputs.at(0) ?? input;
    if (first === input && input.dims.includes(this.dim)) this.axis = axisOf(input, this.dim);
    this.checkAxes(first, input);
    const coords = input.coords.flatMap((coord) => {
      const isJoined = coord.axes.length === 0 || coord.axes.includes(this.axis);
      if (isJoined) return [coord.axes.length <= 1 ? withExprs(coord, read) : coord];
      const loaded = coord.axes.length <= 1 ? { ...coord, expr: read(coord.expr) } : coord;
      if (this.inputs.length === 0)
        this.fixed.set(coord.name, { ...coord, expr: read(loaded.expr) });
      const known = this.fixed.get(coord.name);
      const cause = known && this.inputs.length > 0 && difference(known, loaded);
      if (cause) throw misaligned(first, input, `the coordinate ${coord.name} differs; ${cause}.`);
      return [this.inputs.length > 0 && known ? { ...known, axes: coord.axes } : loaded];
    });
    this.inputs.push(keep({ ...input, coords }));
  }

  private checkAxes(first: Labelled, input: Labelled): void {
    checkMappings(first, input);
    if (!isDeepStrictEqual([...first.dims], [...input.dims])) {
      const dims = `(${first.dims.join(', ')}) and (${input.dims.join(', ')})`;
      throw misaligned(first, input, `their dimensions are ${dims}.`);
    }
    const [a, b] = [first, input].map(({ expr }) => expr.shape);
    if (a.some((length, axis) => axis !== this.axis && length !== b[axis])) {
      const shapes = `${showShape(a)} and ${showShape(b)}`;
      const hint = first.dims.includes(this.dim)
        ? ''
        : `, which is not among their dimensions (${first.dims.join(', ')})`;
      throw misaligned(
        first,
        input,
        `their shapes, ${shapes}, differ beyond ${show(this.dim)}${hint}.`,
      );
    }
    for (const name of [this.dim, ...first.dims]) {
      const [inFirst, inThis] = [first, input].map(({ coords }) =>
        coords.some((c) => c.name === name),
      );
      if (inFirst !== inThis)
        throw misaligned(first, input, `only one has the coordinate ${name}.`);
    }
  }

  private joinCoord(coord: Coord): Coord[] {
    const { inputs, axis } = this;
    const stack = axis < 0;
    const found = inputs.map(({ coords }) => coords.find(({ name }) => name === coord.name));
    // A coordinate that some input lacks describes the whole no longer.
    if (!found.every((other) => !!other)) return [];
    const along = (other: Coord): boolean =>
      other.axes.length === 0 || sameShape(other.axes, [axis]);
    const odd = found.findIndex((other) => !sameShape(other.axes, coord.axes));
    if (odd >= 0 && !found.every(along)) {
      const remedy = `If it does not matter, call dropCoords(${show(coord.name)}).`;
      throw misaligned(inputs[0], inputs[odd], `${coord.name} lies along other axes. ${remedy}`);
    }
    const axes = coord.axes.map((own) => own + Number(stack));
    if (this.fixed.has(coord.name)) return [{ ...coord, axes }];
    if (axes.length > 0 && odd < 0) {
      const joined = joinVariables(inputs, found, coord.axes.indexOf(axis), false);
      return [{ ...joined, expr: axes.length === 1 ? load(joined.expr) : joined.expr, axes }];
    }
    if (odd < 0 && coord.name !== this.dim && found.every((other) => !difference(coord, other)))
      return [coord];
    // A scalar that varies from input to input becomes a coordinate along the joined axis.
    const all = found.map((other, i) =>
      other.axes.length > 0 ? other : spread(other, stack ? 1 : inputs[i].expr.shape[axis]),
    );
    const joined = joinVariables(inputs, all, 0, false);
    return [{ ...joined, expr: load(joined.expr), axes: [Math.max(axis, 0)] }];
  }

  finish(): Labelled {
    const { inputs, axis } = this;
    const [first] = inputs;
    return {
      ...joinVariables(inputs, inputs, Math.max(axis, 0), axis < 0),
      dims: axis < 0 ? [this.dim, ...first.dims] : first.dims,
      coords: first.coords.flatMap((coord) => this.joinCoord(coord)),
      mappings: first.mappings,
      subject: inputs.length > 1 ? `${first.subject} and ${inputs.length - 1} more` : first.subject,
      decoding: inputs.some(({ decoding }) => decoding) ? 'computed' : undefined,
    };
  }
}
