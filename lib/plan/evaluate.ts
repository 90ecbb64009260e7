import type { NumericDType, NumericValues } from '../addon/elements';
import { type Call, runSync } from '../addon/jobs';
import type { Column, ReadJob } from '../addon/native';
import { H5LensError } from '../errors';
import { allocate, countOf, isNumeric, sizeOf, type Values } from '../values/dtype';
import { columnValues } from '../values/nested';
import { inPlace } from './in-place';
import { type Expr, opOf } from './ops';
import { type Memory, memory } from './ops/memory';
import type { Assemble, Op, RecordPlanner } from './ops/op';
import type { Stored, Watch } from './ops/stored';
import { prepare } from './prepare';
import { contains, leavesOf, replaceLeaves } from './tree';

/** The member of a column of records that a way of names leads to. */
export function columnAt(records: Column, way: readonly string[] = []): Column | undefined {
  return way.reduce(
    (column: Column | undefined, name) => column?.children?.[fieldNames(column).indexOf(name)],
    records,
  );
}

export function fieldNames({ dtype, names = [] }: Column): readonly string[] {
  return dtype.startsWith('complex') ? ['re', 'im'] : dtype === 'compound' ? names : [];
}

/** Text and records are never computed with, only moved. The addon reads the stored ones. */
function planRecords(expr: Expr, job: ReadJob): Assemble {
  const planner: RecordPlanner = {
    plan: (inner) => (opOf(inner) as Required<Op<Expr>>).records(inner, planner),
    numbers: (inner) => planNumbers(inner, job),
    fetch({ source, field, dtype }, region) {
      const index = job.records.push({ source, region }) - 1;
      return (columns) => {
        const column = columnAt(columns[index], field);
        if (column && (!field || column.dtype === dtype)) return columnValues(column);
        throw new H5LensError(
          'ERR_MISALIGNED',
          `Cannot read ${source.path}: its field ${field?.at(-1)} has changed since the view was ` +
            'made. Make the view again.',
        );
      };
    },
  };
  return planner.plan(expr);
}

function outputFor({ dtype, shape }: Expr): NumericValues {
  return allocate(dtype as NumericDType, countOf(shape));
}

function planNumbers(
  expr: Expr,
  job: ReadJob,
  out = outputFor(expr),
  first: ReadJob['numbers'] = [],
): NumericValues {
  job.numbers.push({ expr: inPlace(expr, out, first), out });
  return out;
}

/** One job that computes all the expressions, each into an array of its own. */
export function evaluation(exprs: readonly Expr[], maxBytes?: number): Call<Values[]> {
  const job: ReadJob = { kind: 'read', numbers: [], records: [] };
  const first: ReadJob['numbers'] = [];
  const prepared = prepare(exprs, first, maxBytes);
  // The data's array is made after its coordinates'. A large one has V8 start a collection, which
  // runs beside the job, unless the making of another array forces V8 to finish it first.
  const outs = new Array<NumericValues | undefined>(prepared.length);
  for (let i = prepared.length; i-- > 0;) {
    if (isNumeric(prepared[i].dtype)) outs[i] = outputFor(prepared[i]);
  }
  const outputs = prepared.map((expr, i): Values | Assemble =>
    outs[i] ? planNumbers(expr, job, outs[i], first) : planRecords(expr, job),
  );
  if (first.length > 0) job.numbers.unshift(...first);
  else if (job.numbers.length > 1) job.independent = true;
  return {
    job,
    finish(columns) {
      reportInvalid(exprs);
      return outputs.map((output) =>
        typeof output === 'function' ? output(columns).slice() : output,
      );
    },
  };
}

function hasMetInvalid(expr: Expr): expr is Stored & { watch: Watch } {
  return expr.op === 'stored' && expr.watch?.seen[0] === 1;
}

/** After a job: warns of values outside a valid range that it met, once for each dataset. */
export function reportInvalid(exprs: readonly Expr[]): void {
  if (!exprs.some((expr) => contains(expr, hasMetInvalid))) return;
  const met = exprs.flatMap(leavesOf).filter(hasMetInvalid);
  for (const { watch } of met) watch.seen[0] = 2;
  const { path, origin } = met[0].source;
  const file = origin.filename ?? origin.remote?.store.name ?? '<memory>';
  process.emitWarning(
    `${path} in ${file} has values outside its valid range, ` +
      'and they count as data. Call maskInvalid() to make them NaN.',
    'H5LensWarning',
  );
}

/** The expression's values, read now. */
export function load(expr: Expr): Memory {
  if (expr.op === 'memory') return expr;
  return memory(expr.dtype, expr.shape, runSync(evaluation([expr]))[0]);
}

/** The engine copies on all cores and into huge pages, which keeps the event loop's pause short. */
function copyOf(leaf: Memory): Values {
  const large = isNumeric(leaf.dtype) && leaf.values.length >= 2 ** 20;
  return large ? runSync(evaluation([leaf]))[0] : leaf.values.slice();
}

/**
 * Returns what copies the arrays in an expression that users could change or detach while a job
 * reads them. It copies each array once, however many expressions it is given.
 */
export function isolator(): (expr: Expr) => Expr {
  const copies = new Map<Values, Values>();
  const own = (leaf: Stored | Memory): Expr => {
    if (leaf.op !== 'memory' || !leaf.shared) return leaf;
    // A detached array is left for the addon to refuse.
    if (isNumeric(leaf.dtype) && leaf.values.length === 0) return leaf;
    if (!copies.has(leaf.values)) copies.set(leaf.values, copyOf(leaf));
    return memory(leaf.dtype, leaf.shape, copies.get(leaf.values) as Values);
  };
  // The same expression keeps what has been worked out of it, such as its key.
  return (expr) =>
    contains(expr, (each) => each.op === 'memory' && each.shared) ? replaceLeaves(expr, own) : expr;
}

/** The memory that one element takes. For text and records it is an estimate. */
export function elementBytes(expr: Expr): number {
  if (isNumeric(expr.dtype)) return sizeOf(expr.dtype);
  const leaf = leavesOf(expr).at(0);
  return 48 + (leaf?.op === 'stored' ? 2 * leaf.source.elementSize : 0);
}
