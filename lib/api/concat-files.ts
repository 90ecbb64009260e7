import { setImmediate } from 'node:timers/promises';
import {
  checkRunOptions,
  RUN_OPTIONS,
  runAsync,
  type RunOptions,
  watchSignal,
} from '../addon/jobs';
import { files } from '../builtins';
import { checkOptions, invalid } from '../errors';
import { conversionTo } from '../labelled/arithmetic';
import { type Coord, type Labelled, withExprs } from '../labelled/labelled';
import { checkName } from '../labelled/relabel';
import { evaluation } from '../plan/evaluate';
import type { Expr } from '../plan/ops';
import { memory } from '../plan/ops/memory';
import { REQUEST_OPTIONS, type RequestOptions } from '../remote/options';
import { sharedController } from '../remote/store';
import { isHttp } from '../remote/urls';
import type { DType } from '../values/dtype';
import { byName, Joiners } from './concat';
import { File, type OpenOptions } from './file';
import { OWNER, PARTS } from './internal';
import type { RemoteOptions } from './open-remote';
import { Vector, vectorOf } from './vector';
import { View } from './view';

/** The options of `concatFiles`. Its progress counts files. */
export interface ConcatFilesOptions
  extends Omit<OpenOptions, 'format'>, RequestOptions, RunOptions {}

const OPTIONS = ['locking', 'external', 'swmr', 'conventions', ...REQUEST_OPTIONS, ...RUN_OPTIONS];
/** How many remote files are opened before their turn. */
const AHEAD = 8;
/** Most of the metadata of most files lies within these first bytes. */
const HEAD_BYTES = 2 ** 16;

/** Has the waiting for a cold or distant disk done off the event loop. Opening reports any fault. */
async function warm(path: string | URL): Promise<void> {
  try {
    if (!(await files().stat(path)).isFile()) return;
    const handle = await files().open(path, 'r');
    await handle
      .read(Buffer.allocUnsafe(HEAD_BYTES), 0, HEAD_BYTES, 0)
      .finally(() => handle.close());
  } catch {
    await setImmediate();
  }
}

/** The one place where a source becomes an open file. */
async function openSource(
  source: string | URL,
  local: OpenOptions,
  remote: RemoteOptions,
): Promise<File> {
  if (isHttp(source)) return File.openRemote(source, remote);
  await warm(source);
  return File.open(source, 'r', local);
}

/** Gives each file in its turn, and closes any that is left open. */
async function* opened(
  sources: readonly (string | URL)[],
  local: OpenOptions,
  remote: RemoteOptions,
): AsyncGenerator<File, void> {
  const leaving = sharedController();
  const unwatch = watchSignal(remote.signal, () => leaving.abort(remote.signal?.reason));
  const open = (index: number): Promise<File> =>
    openSource(sources[index], local, { ...remote, signal: leaving.signal });
  const early = new Map<number, Promise<File>>();
  try {
    for (const index of sources.keys()) {
      for (let next = index; next < Math.min(index + AHEAD, sources.length); next++) {
        if (early.has(next) || !isHttp(sources[next])) continue;
        early.set(next, open(next));
        // Its failure is reported when its turn comes.
        early.get(next)?.catch(() => undefined);
      }
      const file = await (early.get(index) ?? open(index));
      early.delete(index);
      try {
        yield file;
      } finally {
        if (!file.closed) await file[OWNER].closeWhenIdle();
      }
    }
  } finally {
    unwatch();
    leaving.abort();
    await Promise.allSettled(Array.from(early.values(), async (file) => (await file).close()));
  }
}

/**
 * Reads in the background what joining would read on this thread: every coordinate but those of
 * several axes that run along `dim`. Returns the parts with those values, and how to be rid of the
 * large ones once they have been compared.
 */
async function withCoordsRead(
  parts: readonly Labelled[],
  dim: string,
  options: RunOptions,
): Promise<{ parts: Labelled[]; release: (part: Labelled) => Labelled }> {
  const [{ coords, dims }] = parts;
  const isJoined = ({ axes }: Coord): boolean =>
    axes.length === 0 || axes.some((axis) => dims[axis] === dim);
  const wanted = coords
    .flatMap((coord) => {
      if (!isJoined(coord)) return [coord.expr];
      return coord.axes.length > 1 ? [] : [coord.expr, coord.bounds?.expr ?? []].flat();
    })
    .filter(({ op }) => op !== 'memory');
  const values = wanted.length > 0 ? await runAsync(evaluation(wanted), options) : [];
  const read = new Map<Expr, Expr>(
    wanted.map((expr, i) => [expr, memory(expr.dtype, expr.shape, values[i])]),
  );
  const held = coords.map((coord) => withExprs(coord, (expr) => read.get(expr) ?? expr));
  const lazy = (coord: Coord): Coord =>
    (coord.axes.length > 1 && coords.find(({ name }) => name === coord.name)) || coord;
  return {
    parts: parts.map((part) => ({ ...part, coords: held })),
    release: (part) => ({ ...part, coords: part.coords.map(lazy) }),
  };
}

/**
 * Files that count time from dates of their own take most of the last step's time to convert.
 * Conversions are remembered, so this spreads that work over the files.
 */
function convertAhead(first: readonly Coord[], coords: readonly Coord[]): void {
  for (const coord of coords) {
    const target = first.find(({ name }) => name === coord.name);
    try {
      if (target) conversionTo(target, coord, coord.name);
    } catch {
      // Joining reports it, if it matters.
    }
  }
}

/**
 * {@link concat} of one view of each file, while the event loop goes on. A source is a path or an
 * http(s) URL, and `pick` may be async.
 *
 * Local files are opened one at a time, and remote ones a few ahead. Their coordinates are read in
 * the background. Between two turns of the event loop it parses the metadata of one file, or at the
 * end joins the labels.
 *
 * @example
 * const speed = await concatFiles(['weather.nc'], 'time', (f) => f.magnitude(['u10', 'v10']));
 */
export function concatFiles<D extends DType = DType>(
  sources: readonly (string | URL)[],
  dim: string,
  pick: string | ((file: File) => View<D> | Promise<View<D>>),
  options?: ConcatFilesOptions,
): Promise<View<D extends 'float32' ? 'float32' | 'float64' : D | 'float64'>>;
/** Joins one vector of each file. */
export function concatFiles(
  sources: readonly (string | URL)[],
  dim: string,
  pick: (file: File) => Vector | Promise<Vector>,
  options?: ConcatFilesOptions,
): Promise<Vector>;
export async function concatFiles(
  sources: readonly (string | URL)[],
  dim: string,
  pick: string | ((file: File) => unknown),
  options?: ConcatFilesOptions,
): Promise<unknown> {
  const all = Array.isArray(sources) ? [...(sources as (string | URL)[])] : [];
  if (all.length === 0) throw invalid('a list with at least one path', 'concatFiles()', sources);
  const joiners = new Joiners(checkName(dim, 'the dimension of concatFiles()'));
  if (typeof pick !== 'string' && typeof pick !== 'function')
    throw invalid("a dataset's path or a function", 'what concatFiles() takes of each file', pick);
  checkOptions(options, OPTIONS, 'concatFiles()');
  checkRunOptions(options);
  const { threads, signal, onProgress, fetch, headers, attempts, timeout, ...local } =
    options ?? {};
  const paths = typeof pick === 'string' ? [pick] : undefined;
  const remote = {
    fetch,
    headers,
    attempts,
    timeout,
    conventions: local.conventions,
    paths,
    signal,
  };

  let first: readonly Coord[] | undefined;
  let done = 0;
  for await (const file of opened(all, local, remote)) {
    checkRunOptions({ signal });
    const picked = typeof pick === 'string' ? file.dataset(pick) : await pick(file);
    if (!(picked instanceof View || picked instanceof Vector)) joiners.add(picked);
    const own = (picked as View | Vector)[PARTS];
    const { parts, release } = await withCoordsRead(own, dim, { threads, signal });
    const item = picked instanceof Vector ? vectorOf(parts) : new View(parts);
    joiners.add(item, (part) => byName(release(part), file));
    convertAhead((first ??= own[0].coords), own[0].coords);
    await file[OWNER].closeWhenIdle();
    onProgress?.({ done: ++done, total: all.length, fraction: done / all.length });
    checkRunOptions({ signal });
  }
  return joiners.finish();
}
