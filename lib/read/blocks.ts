import { type Call, runAsync } from '../addon/jobs';
import type { ReadJob } from '../addon/native';
import { invalid } from '../errors';
import { type Labelled, selectAll, withExprs } from '../labelled/labelled';
import { elementBytes, isolator, reportInvalid } from '../plan/evaluate';
import { cellAround, fitBlock, grainOf } from '../plan/grain';
import type { Expr } from '../plan/ops';
import { needsPreparing, prepare } from '../plan/prepare';
import { contains } from '../plan/tree';
import { countOf, type Shape } from '../values/dtype';
import { type Range, range } from '../values/positions';
import { checkReadOptions, partsToRead, reading, type ReadOptions } from './read';

/** The options of `blocks`. */
export interface BlockOptions extends ReadOptions {
  /** The most that the values of one block take, coordinates aside. The default is 16 MiB. */
  maxBytes?: number;
}

/** A result that is one tile of a larger view. */
export type Block<Result> = Result & {
  /** The position of its first element in the view, on each axis. */
  readonly origin: readonly number[];
};

const DEFAULT_BLOCK_BYTES = 16 * 2 ** 20;
/** The reason of the abort that the consumer's leaving causes. */
const LEFT = Symbol('left');

/** Tiles of at most `block`, in C order, that end where stored chunks do wherever they can. */
function* tilesOf(expr: Expr, block: Shape, outer: Range[] = []): Generator<Range[]> {
  const axis = outer.length;
  if (axis === block.length) return void (yield outer);
  const length = expr.shape[axis];
  for (let start = 0, end; start < length; start = end) {
    end = Math.min(length, start + block[axis]);
    const edge = end < length ? cellAround(expr, axis, end)[0] : end;
    if (edge > start) end = edge;
    yield* tilesOf(expr, block, [...outer, range(start, end - start)]);
  }
}

/** Computes what all blocks share, such as a mean that each subtracts, once before the first. */
function sharing(parts: readonly Labelled[]): Call<readonly Labelled[]> | undefined {
  const job: ReadJob = { kind: 'read', numbers: [], records: [] };
  const given = parts.map(({ expr }) => expr);
  const exprs = prepare(given, job.numbers);
  if (job.numbers.length === 0) return undefined;
  const finish = (): Labelled[] => {
    reportInvalid(given);
    return parts.map((part, i) => ({ ...part, expr: exprs[i] }));
  };
  return { job, finish };
}

async function* stream<T extends object>(
  given: readonly Labelled[],
  block: Shape,
  { threads, signal, onProgress }: BlockOptions,
  wrap: (parts: Labelled[]) => T,
  leaving: AbortController,
): AsyncGenerator<Block<T>, void, undefined> {
  let parts = given;
  const { expr } = parts[0];
  const total = countOf(expr.shape);
  const abort = (): void => leaving.abort(signal?.reason);
  const options = { threads, signal: leaving.signal, maxBytes: Infinity };
  const tiles = tilesOf(expr, block);

  const read = async (tile: Range[]): Promise<[Block<T>, number]> => {
    checkReadOptions(options, 'blocks()');
    const result = await runAsync(reading(selectAll(parts, tile), options, true, wrap), options);
    Object.defineProperty(result, 'origin', { value: tile.map(({ start }) => start) });
    return [result as Block<T>, countOf(tile.map(({ count }) => count))];
  };
  const readNext = (): ReturnType<typeof read> | undefined => {
    const tile = total > 0 ? tiles.next() : undefined;
    if (!tile || tile.done) return undefined;
    const pending = read(tile.value);
    // Its failure is reported when its turn comes, or never if the consumer leaves first.
    pending.catch(() => undefined);
    return pending;
  };

  signal?.addEventListener('abort', abort);
  try {
    if (signal?.aborted) abort();
    checkReadOptions(options, 'blocks()');
    if (total === 0) onProgress?.({ done: 0, total, fraction: 1 });
    // Once, since each block would else copy all of an array that users can reach.
    const isolate = isolator();
    parts = parts.map((part) => withExprs(part, isolate));
    const repeating = total > 0 && parts.some((part) => contains(part.expr, needsPreparing));
    const shared = repeating && sharing(parts);
    if (shared) parts = await runAsync(shared, options);
    let done = 0;
    for (let ahead = readNext(); ahead;) {
      const [result, count] = await ahead;
      checkReadOptions(options, 'blocks()');
      ahead = readNext();
      done += count;
      onProgress?.({ done, total, fraction: done / total });
      yield result;
    }
  } catch (error) {
    if (leaving.signal.reason !== LEFT || (error as Error | undefined)?.name !== 'AbortError')
      throw error;
  } finally {
    signal?.removeEventListener('abort', abort);
    leaving.abort();
  }
}

/** Bad options throw here, at the call, and not at the first step of the loop. */
export function blocksOf<T extends object>(
  given: readonly Labelled[],
  options: BlockOptions | undefined,
  wrap: (parts: Labelled[]) => T,
): AsyncGenerator<Block<T>, void, undefined> {
  // An abort is no bad option: it rejects the first step, as it would any later one.
  const aborted = options?.signal?.aborted === true;
  checkReadOptions(aborted ? { ...options, signal: undefined } : options, 'blocks()');
  const parts = partsToRead(given, options);
  const bytes = parts.reduce((sum, { expr }) => sum + elementBytes(expr), 0);
  const maxBytes = options?.maxBytes ?? DEFAULT_BLOCK_BYTES;
  if (maxBytes < bytes)
    throw invalid(`at least one element's ${bytes} bytes`, 'maxBytes', maxBytes);
  const { expr } = parts[0];
  const block = fitBlock(grainOf(expr), expr.shape, Math.floor(maxBytes / bytes));
  const leaving = new AbortController();
  const blocks = stream(parts, block, options ?? {}, wrap, leaving);
  // A generator puts these behind the step under way, which for a reduction can take hours.
  const [finish, fail] = [blocks.return.bind(blocks), blocks.throw.bind(blocks)];
  blocks.return = (value) => {
    leaving.abort(LEFT);
    return finish(value);
  };
  blocks.throw = (error) => {
    leaving.abort(LEFT);
    return fail(error);
  };
  return blocks;
}
