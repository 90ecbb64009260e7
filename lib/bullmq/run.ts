import { checkRunOptions, runAsync } from '../addon/jobs';
import type { DataArrayOf } from '../api/data-array';
import type { DataBundle } from '../api/data-bundle';
import { PARTS, RESULT } from '../api/internal';
import { Vector } from '../api/vector';
import { View } from '../api/view';
import { checkOptions, H5LensError, invalid } from '../errors';
import type { Labelled } from '../labelled/labelled';
import { isolator } from '../plan/evaluate';
import type { Expr } from '../plan/ops';
import type { Reduce } from '../plan/ops/reduce';
import { contains } from '../plan/tree';
import { checkReadOptions, reading, type ReadOptions } from '../read/read';
import type { DType } from '../values/dtype';
import {
  briefly,
  checkCount,
  checkQueueOptions,
  connect,
  QUEUE_OPTIONS,
  type QueueOptions,
} from './connection';
import { Dispatch } from './dispatch';
import { Mailbox } from './mailbox';
import { intakeOfRounds, nextRound, withResults } from './rounds';
import { intake, type Piece, Split, storedBytes, usualJobBytes } from './split';

/** The options of {@link readOnWorkers}. */
export interface ReadOnWorkersOptions
  extends QueueOptions, Pick<ReadOptions, 'signal' | 'onProgress' | 'maxBytes'> {
  /**
   * About how much input one job takes, uncompressed; a job has at least one chunk. The default is a
   * 32nd of the input, or more if that is under 1 KiB for each of the job's results; at most 256 MiB.
   */
  jobBytes?: number;
  /**
   * How often a job is tried after `ERR_NOT_FOUND`, `ERR_LOCKED` or `ERR_IO`. The default is 3. The
   * pause starts at 250 ms, and doubles.
   */
  attempts?: number;
}

const OPTIONS = [...QUEUE_OPTIONS, 'jobBytes', 'attempts', 'signal', 'onProgress', 'maxBytes'];

function* piecesOf(splits: Iterable<Split>): Generator<Piece> {
  for (const split of splits) yield* split.pieces();
}

/** Settles as `work` does, or rejects as soon as the signal aborts. */
async function unlessAborted(work: Promise<void>, signal?: AbortSignal): Promise<void> {
  let wake = (): void => undefined;
  const aborted = new Promise<void>((resolve) => (wake = resolve));
  signal?.addEventListener('abort', wake);
  try {
    await Promise.race([work, aborted]);
    checkRunOptions({ signal });
  } finally {
    signal?.removeEventListener('abort', wake);
  }
}

/** Has workers compute one round of reductions, and returns what stands in for each. */
async function compute(
  round: ReadonlyMap<string, Reduce>,
  options: ReadOnWorkersOptions,
  advance: (done: number) => void,
): Promise<Map<string, Expr>> {
  const { name, connection } = checkQueueOptions(options);
  const { signal, attempts = 3 } = options;
  const bytes = [...round.values()].reduce((sum, node) => sum + storedBytes(node), 0);
  const splits = new Map(
    [...round].map(([key, node]) => [
      key,
      new Split(node, options.jobBytes ?? usualJobBytes(node, bytes)),
    ]),
  );
  const queue = await connect(name, connection, (work) => unlessAborted(work, signal));
  let dispatch: Dispatch | undefined;
  try {
    dispatch = new Dispatch(queue, await Mailbox.of(queue), piecesOf(splits.values()), attempts);
    await unlessAborted(dispatch.gather(advance), signal);
  } finally {
    if (dispatch) await briefly(dispatch.close());
    await queue.getBackend().close(true);
  }
  return new Map([...splits].map(([key, split]) => [key, split.result()]));
}

/** The parts, with the results of the workers in place of their reductions. */
async function reduced(
  given: Labelled[],
  total: number,
  options: ReadOnWorkersOptions,
): Promise<Labelled[]> {
  const { signal, onProgress } = options;
  let [parts, earlier, shown] = [given, 0, 0];
  const advance = (more: number): void => {
    const done = (shown = Math.max(shown, earlier + more));
    if (done < total) onProgress?.({ done, total, fraction: done / total });
  };
  for (let round; (round = nextRound(parts)).size > 0;) {
    parts = withResults(parts, await compute(round, options, advance));
    for (const node of round.values()) earlier += intake(node);
  }
  onProgress?.({ done: total, total, fraction: 1 });
  checkRunOptions({ signal });
  return parts;
}

/**
 * Gives what `view.read()` does, with the reductions done by workers (see {@link startWorker}).
 * Coordinates, and any steps after the reductions, are computed here. An abort also stops the jobs
 * that workers hold.
 *
 * Reductions can be over formulas, weighted, or by period, group or block. A mean that a formula
 * subtracts takes a round of jobs of its own. A median or quantile has no partial results, and
 * gives `ERR_UNSUPPORTED`.
 *
 * A job is a number of whole files, or a range of chunks in one. It sends back 24 bytes for each of
 * its results, or 32 for `std` and `var`. At most 256 jobs are queued at once, and fewer if their
 * partial results would exceed 256 MiB.
 *
 * These are merged in a fixed order, so a run gives the same bits whichever workers take part.
 * `min`, `max` and `count` equal the local result. So do `sum` and `mean`, which are merged with
 * about twice float64's digits, unless the terms cancel by many orders of magnitude. A float64
 * `std` can differ in its last digits.
 *
 * When something fails:
 *
 * - A job fails on its last attempt: the run rejects with that error's code, and a message that
 *   names the file. Its other jobs are dropped.
 * - A worker dies: another gets its job. A job that loses four workers fails the run with `ERR_IO`.
 * - No worker is running: the run waits. Set a deadline with `signal`.
 * - Redis cannot be reached at the start: `ERR_IO` at once.
 * - Redis goes away later: the run and the workers reconnect. The run fails with `ERR_IO` if Redis
 *   has lost its data, or once the client gives up on a command.
 * - Redis is out of memory: the run fails with `ERR_IO` and that cause if it cannot queue jobs, a
 *   result does not fit, or it makes no progress for two seconds. Workers tell `onError`, and go
 *   on.
 * - Redis evicts keys: a run that loses jobs or results fails with `ERR_IO` and that cause, which
 *   workers also tell `onError`. Set `maxmemory-policy noeviction`.
 * - The caller dies: its partial results expire after five minutes, and workers then drop its jobs.
 *
 * A run removes its jobs and results from Redis, however it ends. docs/pipelines.md#workers has an
 * example.
 */
export function readOnWorkers<D extends DType>(
  view: View<D>,
  options: ReadOnWorkersOptions,
): Promise<DataArrayOf<D>>;
/** Reads a reduced vector, with all its components in one run. */
export function readOnWorkers<K extends string, D extends DType>(
  vector: Vector<K, D>,
  options: ReadOnWorkersOptions,
): Promise<DataBundle<K, D>>;
export async function readOnWorkers(
  view: View | Vector,
  options: ReadOnWorkersOptions,
): Promise<unknown> {
  if (!(view instanceof View || view instanceof Vector)) {
    throw invalid('a view or a vector', 'readOnWorkers()', view);
  }
  checkOptions(options, OPTIONS, 'readOnWorkers()');
  checkQueueOptions(options);
  const { signal, onProgress, maxBytes } = options;
  checkCount(options.jobBytes, 'jobBytes');
  checkCount(options.attempts, 'attempts');
  checkReadOptions({ signal, onProgress, maxBytes }, 'readOnWorkers()');

  const isolate = isolator();
  const parts = view[PARTS].map((part) => ({ ...part, expr: isolate(part.expr) }));
  const wrap = (read: Labelled[]): unknown => view[RESULT](read);
  // Preparing the local read, without running it, refuses what it would refuse.
  reading(parts, { maxBytes }, false, wrap);
  const total = intakeOfRounds(parts);
  if (total === 0) {
    const reduces = (expr: Expr): boolean => contains(expr, ({ op }) => op === 'reduce');
    // A reduction of nothing, or of values in memory, leaves the workers nothing to do.
    if (parts.some(({ expr }) => reduces(expr))) return view.read({ signal, onProgress, maxBytes });
    throw new H5LensError(
      'ERR_INVALID_ARGUMENT',
      `Cannot read ${parts[0].subject} on workers: they do reductions, and it has none. Add one, ` +
        'such as mean(), or call read(). Moving windows and derivatives are no reductions.',
    );
  }
  const rest = await reduced(parts, total, options);
  return runAsync(reading(rest, { maxBytes }, true, wrap), { signal });
}
