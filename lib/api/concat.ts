import type { Origin } from '../addon/native';
import { H5LensError, invalid } from '../errors';
import { Joiner } from '../labelled/join';
import { type Labelled, withExprs } from '../labelled/labelled';
import { checkName } from '../labelled/relabel';
import { load } from '../plan/evaluate';
import type { Expr } from '../plan/ops';
import type { Memory } from '../plan/ops/memory';
import { replaceLeaves } from '../plan/tree';
import type { DType } from '../values/dtype';
import { File, type OpenOptions } from './file';
import { OWNER, PARTS } from './internal';
import { Selectable } from './selectable';
import { Vector, vectorOf } from './vector';
import { View } from './view';

/** Has the parts' files opened by name for each read, so that none need stay open. */
export function byName(part: Labelled, file: File): Labelled {
  const closing = new Set<Origin>(file[OWNER].family());
  return withExprs(part, (expr) =>
    replaceLeaves(expr, (leaf) => {
      if (leaf.op !== 'stored' || !closing.has(leaf.source.origin)) return leaf;
      const { filename, locking, external, swmr, remote } = leaf.source.origin;
      const origin: Origin = { filename, locking, external, swmr, remote };
      if (remote) remote.shared = true;
      return { ...leaf, source: { ...leaf.source, origin } };
    }),
  );
}

/** One joiner for each component. */
export class Joiners {
  private joiners: Joiner[] = [];
  /** The names of the components, for vectors. */
  private names?: string[];

  constructor(private readonly dim: string) {}

  add(item: unknown, keep?: (part: Labelled) => Labelled): void {
    if (!(item instanceof View || item instanceof Vector)) {
      const given = item instanceof Selectable ? item.constructor : item;
      throw invalid(
        'a view or a vector (toView() makes one of a result)',
        'a part of concat()',
        given,
      );
    }
    const parts = item[PARTS];
    const names = item instanceof Vector ? parts.map(({ name }) => name) : undefined;
    if (this.joiners.length === 0) {
      this.names = names;
      this.joiners = parts.map(() => new Joiner(this.dim));
    }
    if (JSON.stringify(names) !== JSON.stringify(this.names)) {
      throw new H5LensError(
        'ERR_MISALIGNED',
        `Cannot join ${parts[0].subject}: concat() takes views alone, or vectors with the same ` +
          'components in the same order.',
      );
    }
    // The components of a vector share their coordinates.
    const loaded = new Map<Expr, Memory>();
    const read = (expr: Expr): Memory =>
      loaded.get(expr) ?? (loaded.set(expr, load(expr)).get(expr) as Memory);
    parts.forEach((part, i) => this.joiners[i].add(part, read, keep));
  }

  finish(): View | Vector {
    const parts = this.joiners.map((joiner) => joiner.finish());
    return this.names ? vectorOf(parts) : new View(parts);
  }
}

/**
 * One lazy view over many. They are joined in the order given: nothing is sorted, and overlaps are
 * kept. If `dim` is not one of their dimensions, it becomes a new first one. A scalar coordinate of
 * that name then labels it.
 *
 * Where the parts differ in:
 *
 * - packing or fill value, each is decoded with its own. `decode: false` is refused if any part
 *   needs decoding.
 * - dtype, the result is float64. Numbers beside text give `ERR_MISALIGNED`.
 * - units, all are converted to the first part's. `ERR_UNITS` refuses units that do not convert,
 *   units on only some, and temperatures beside their differences.
 * - the date that times count from, all count from the first part's, in the calendar of the files.
 * - calendar, the call gives `ERR_MISALIGNED`. `standard` and `proleptic_gregorian` agree for times
 *   that count from after 1582.
 * - dimensions, lengths beside `dim`, or the projection of their grid mapping, it gives
 *   `ERR_MISALIGNED`.
 * - a coordinate that does not lie along `dim`, it gives `ERR_MISALIGNED`, unless only the units or
 *   the rounding to float32 differ.
 * - a scalar coordinate, that becomes a coordinate along `dim`, also if it is one already in some
 *   parts.
 * - which coordinates they have, the result has those that all have. A dimension's own coordinate
 *   in only some parts gives `ERR_MISALIGNED`.
 * - attributes, the result has those on which all agree.
 *
 * @example
 * concat([t2m.sel({ time: '2024-01' }), t2m.sel({ time: '2024-02' })], 'time').sizes.time; // => 240
 */
export function concat(views: readonly View[], dim: string): View;
/** Joins vectors, component by component. */
export function concat(vectors: readonly Vector[], dim: string): Vector;
/**
 * Joins one view of each file. `pick` is the path of a dataset, or a function of the open file.
 * Each file is opened now for its metadata and 1-D coordinates, and closed. That blocks, so in a
 * server use {@link concatFiles}.
 *
 * Selecting opens nothing. A read opens only the files that it touches, a few at a time. It gives
 * `ERR_NOT_FOUND` if a file has gone, and `ERR_MISALIGNED` if a dataset has shrunk or changed its
 * type, packing, units or calendar. Values that have changed are read as they now are, under the
 * old labels.
 *
 * @example
 * concat(['weather.nc', 'weather.nc'], 'run', 't2m').shape; // => [2, 240, 36, 71]
 */
export function concat<D extends DType = DType>(
  paths: readonly (string | URL)[],
  dim: string,
  pick: string | ((file: File) => View<D>),
  options?: OpenOptions,
): View<D extends 'float32' ? 'float32' | 'float64' : D | 'float64'>;
/** Joins one vector of each file. */
export function concat(
  paths: readonly (string | URL)[],
  dim: string,
  pick: (file: File) => Vector,
  options?: OpenOptions,
): Vector;
export function concat(
  items: unknown,
  dim: string,
  pick?: unknown,
  options?: OpenOptions,
): unknown {
  if (!Array.isArray(items) || items.length === 0) {
    throw invalid('a list with at least one view or path', 'concat()', items);
  }
  const joiners = new Joiners(checkName(dim, 'the dimension of concat()'));
  const byPath = pick !== undefined || typeof items[0] === 'string';
  if (byPath && typeof pick !== 'string' && typeof pick !== 'function') {
    throw invalid("a dataset's path or a function", 'what concat() takes of each file', pick);
  }
  for (const item of items as unknown[]) {
    if (!byPath) {
      joiners.add(item);
      continue;
    }
    const file = File.open(item as string, 'r', options);
    try {
      const picked =
        typeof pick === 'string' ? file.dataset(pick) : (pick as (file: File) => unknown)(file);
      joiners.add(picked, (part) => byName(part, file));
    } finally {
      file.close();
    }
  }
  return joiners.finish();
}
