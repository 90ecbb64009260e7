/** Rebuilds a plan through the same constructors as a view, refusing whatever does not fit. */
import { isAbsolute } from 'node:path';
import { checkOptions, H5LensError, isRecord } from '../errors';
import type { Attrs, Labelled, Variable } from '../labelled/labelled';
import {
  countOf,
  DTYPES,
  fromBytes,
  isFloat,
  isNumeric,
  NUMERIC_DTYPES,
  type NumericDType,
  type NumericValues,
  sameShape,
  sizeOf,
  type Value,
} from '../values/dtype';
import { concat, type Expr, magnitude, map, memory, type Origin, reduce, STATISTICS } from './expr';
import { PLAN_VERSION } from './format';
import { Field } from './json';
import { type Pick, range } from './positions';
import { checkRoots, confine } from './roots';
import { select } from './select';

/** The options of `fromPlan`. */
export interface PlanOptions {
  /**
   * The folders that the plan may read under, symbolic links resolved. Any other file gives
   * `ERR_EXTERNAL`, and so does a dataset whose data lies in other files.
   */
  roots?: readonly string[];
}

function readOrigin(field: Field, roots: PlanOptions['roots']): Origin {
  const filename = field.get('filename').text();
  field.get('filename').require(isAbsolute(filename), 'an absolute path');
  return {
    filename: roots ? confine(filename, roots) : filename,
    locking: field.get('locking').flag(),
    external: field.get('external').flag() && !roots,
  };
}

function readShape(field: Field): number[] {
  const shape = field.list().map((length) => length.integer());
  field.require(shape.length <= 64, 'at most 64 lengths');
  return shape;
}

function readNumbers(field: Field, dtype: NumericDType, count: number): NumericValues {
  const bytes = field.bytes();
  field.require(bytes.length === count * sizeOf(dtype), `${count} values of ${dtype}`);
  return fromBytes(dtype, bytes);
}

function readPick(field: Field, length: number): Pick {
  const position = (item: Field): number => item.integer(0, length - 1);
  if (typeof field.value === 'number') return position(field);
  if (Array.isArray(field.value)) return field.list().map(position);
  const count = field.get('count').integer(0, length);
  if (count === 0) return range(0, 0);
  const [start, step] = [position(field.get('start')), field.get('step').integer(-length, length)];
  const last = start + (count - 1) * step;
  field.require(step !== 0 && last >= 0 && last < length, 'a range within its axis');
  return range(start, count, step);
}

function readStored(field: Field, origins: readonly Origin[]): Expr {
  const dtype = field.get('dtype').oneOf(DTYPES);
  const [shape, chunks] = [readShape(field.get('shape')), readShape(field.get('chunks'))];
  const path = field.get('path').text();
  field.get('path').require(path.startsWith('/'), 'an absolute path');
  const chunked = chunks.length === shape.length && !chunks.includes(0);
  field.get('chunks').require(chunks.length === 0 || chunked, 'a positive length for each axis');
  const source = {
    origin: origins[field.get('file').integer(0, origins.length - 1)],
    path,
    meaning: field.get('meaning').text(),
    shape,
    chunks,
    filtered: field.get('filtered').flag(),
    elementSize: field.get('elementSize').integer(),
  };
  // The read checks the meaning, which starts with the stored type. Numbers it checks by size too.
  const typed = isNumeric(dtype) || source.meaning.split(';')[0] === dtype;
  field.get('dtype').require(typed, 'the type in its meaning');
  if (field.get('padding').value === undefined) return { op: 'stored', dtype, shape, source };
  const padding = readNumbers(field.get('padding'), field.get('dtype').oneOf(NUMERIC_DTYPES), 1);
  const padded = readShape(field.get('paddedShape'));
  const holds =
    padded.length === shape.length && padded.every((length, axis) => length >= shape[axis]);
  field.get('paddedShape').require(holds, 'at least the shape');
  return { op: 'stored', dtype, shape: padded, source, padding };
}

function readMemory(field: Field): Expr {
  const [dtype, shape] = [field.get('dtype').oneOf(DTYPES), readShape(field.get('shape'))];
  const given = field.get('values');
  if (isNumeric(dtype)) return memory(dtype, shape, readNumbers(given, dtype, countOf(shape)));
  const values: Value[] = given.list().map((item) => item.tagged());
  const typed = dtype !== 'string' || values.every((value) => typeof value === 'string');
  given.require(typed && values.length === countOf(shape), `${countOf(shape)} values of ${dtype}`);
  return memory(dtype, shape, values);
}

function readExpr(field: Field, origins: readonly Origin[]): Expr {
  const numbers = (inner: Field): Expr => {
    const expr = readExpr(inner, origins);
    inner.require(isNumeric(expr.dtype), 'numeric');
    return expr;
  };
  const float = () => field.get('dtype').oneOf(['float32', 'float64'] as const);
  const ops = ['stored', 'memory', 'select', 'map', 'magnitude', 'concat', 'reduce'] as const;
  switch (field.get('op').oneOf(ops)) {
    case 'stored':
      return readStored(field, origins);
    case 'memory':
      return readMemory(field);
    case 'select': {
      const input = readExpr(field.get('input'), origins);
      const picks = field.get('picks').list();
      field.get('picks').require(picks.length === input.shape.length, 'one for each axis');
      return select(
        input,
        picks.map((pick, axis) => readPick(pick, input.shape[axis])),
      );
    }
    case 'map': {
      const missing = field
        .get('missing')
        .list()
        .map((value) => value.number());
      const [scale, offset] = [field.get('scale').number(), field.get('offset').number()];
      return map(numbers(field.get('input')), float(), { missing, scale, offset });
    }
    case 'magnitude': {
      const inputs = field.get('inputs').list().map(numbers);
      const alike =
        inputs.length > 0 && inputs.every(({ shape }) => sameShape(shape, inputs[0].shape));
      field.get('inputs').require(alike, 'of one shape');
      return magnitude(inputs, float());
    }
    case 'concat': {
      const inputs = field
        .get('inputs')
        .list()
        .map((input) => readExpr(input, origins));
      field.get('inputs').require(inputs.length > 0, 'at least one');
      const stack = field.get('stack').flag();
      const axis = field.get('axis').integer(0, inputs[0].shape.length - Number(!stack));
      const across = ({ shape, dtype }: Expr): string =>
        `${dtype} ${shape.length} ${String(shape.toSpliced(axis, stack ? 0 : 1))}`;
      field.get('inputs').require(new Set(inputs.map(across)).size === 1, 'alike beside the axis');
      return concat(inputs, axis, stack);
    }
    case 'reduce': {
      const input = numbers(field.get('input'));
      const reduced = field
        .get('reduced')
        .list()
        .map((flag) => flag.flag());
      field.get('reduced').require(reduced.length === input.shape.length, 'one for each axis');
      const dtype = field.get('dtype').oneOf(NUMERIC_DTYPES);
      const statistic = field.get('statistic').oneOf(STATISTICS);
      const some = input.shape.every((length, axis) => length > 0 || !reduced[axis]);
      const extreme = /^m(in|ax)$/.test(statistic) && dtype === input.dtype;
      field.get('dtype').require(isFloat(dtype) || (extreme && some), 'a float type');
      return reduce(input, dtype, statistic, reduced);
    }
  }
}

function readAttrs(field: Field): Attrs {
  const attrs = field.tagged();
  return isRecord(attrs) ? attrs : field.refuse('attributes');
}

function readVariable(field: Field, origins: readonly Origin[]): Variable {
  const [units, rounding] = [field.get('units'), field.get('rounding')];
  const [relative = 0, absolute = 0] =
    rounding.value === null ? [] : rounding.list().map((bound) => bound.number());
  return {
    name: field.get('name').text(),
    units: units.value === null ? undefined : units.text(),
    attrs: readAttrs(field.get('attrs')),
    rounding: rounding.value === null ? undefined : { relative, absolute },
    expr: readExpr(field.get('expr'), origins),
  };
}

function readDecoding(field: Field): Labelled['decoding'] {
  if (field.value === null) return undefined;
  if (!isRecord(field.value)) return field.oneOf(['computed', 'pending'] as const);
  const storedDtype = field.get('storedDtype').oneOf(NUMERIC_DTYPES);
  return { storedDtype, attrs: readAttrs(field.get('attrs')) };
}

export function readPlan(
  given: unknown,
  options?: PlanOptions,
): { parts: Labelled[]; plural: boolean } {
  checkOptions(options, ['roots'], 'fromPlan()');
  // Roots that are given but undefined, as from a missing setting, must not lift the limit.
  const roots = options && 'roots' in options ? checkRoots(options.roots) : undefined;
  const plan = new Field(given);
  plan.get('format').oneOf(['h5lens-plan']);
  const version = plan.get('version').integer(1);
  if (version > PLAN_VERSION) {
    throw new H5LensError(
      'ERR_UNSUPPORTED',
      `The plan has version ${version}, but this h5lens reads up to ${PLAN_VERSION}. Upgrade it.`,
    );
  }
  const plural = plan.get('kind').oneOf(['view', 'vector']) === 'vector';
  const origins = plan
    .get('files')
    .list()
    .map((file) => readOrigin(file, roots));
  const dims = plan
    .get('dims')
    .list()
    .map((dim) => dim.text());

  const fields = plan.get('variables').list();
  plan.get('variables').require(plural ? fields.length > 0 : fields.length === 1, 'of its kind');
  const variables = fields.map((field) => readVariable(field, origins));
  const { shape } = variables[0].expr;
  plan.get('dims').require(dims.length === shape.length, 'one for each axis');
  const coords = plan
    .get('coords')
    .list()
    .map((field) => {
      const coord = readVariable(field, origins);
      const axes = field
        .get('axes')
        .list()
        .map((axis) => axis.integer(0, dims.length - 1));
      const fits = sameShape(
        coord.expr.shape,
        axes.map((axis) => shape[axis]),
      );
      field.require(fits && new Set(axes).size === axes.length, 'of the shape of its axes');
      return { ...coord, axes };
    });
  const distinct = (named: readonly Variable[]): boolean =>
    new Set(named.map(({ name }) => name)).size === named.length;
  plan.get('variables').require(distinct(variables), 'of different names');
  plan.get('coords').require(distinct(coords), 'of different names');
  const parts = variables.map((variable, i) => {
    fields[i].require(sameShape(variable.expr.shape, shape), 'of the shape of the first');
    const [subject, decoding] = [
      fields[i].get('subject').text(),
      readDecoding(fields[i].get('decoding')),
    ];
    return { ...variable, dims, coords, subject, decoding };
  });
  return { parts, plural };
}
