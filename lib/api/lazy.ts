import { runAsync, runsBeside, runSync } from '../addon/jobs';
import { coordWith, type Labelled, partWith, withExprs } from '../labelled/labelled';
import { dropCoords } from '../labelled/relabel';
import { writePlan } from '../labelled/to-plan';
import type { Plan } from '../plan/format';
import { digest, keyOf, numberOf } from '../plan/key';
import { checkDepth } from '../plan/tree';
import { type Block, type BlockOptions, blocksOf } from '../read/blocks';
import { checkReadOptions, reading, type ReadOptions } from '../read/read';
import { listNames } from './arguments';
import type { Dataset } from './dataset';
import type { Group } from './group';
import { DESCRIPTION, OWNER, PARTS, PLURAL, RESULT, SELECTED } from './internal';
import { Selectable } from './selectable';

/** The same with its members in one order, whichever steps have made it. */
function inOrder(part: Labelled): Labelled {
  const coords = part.coords.map((coord) =>
    coordWith(coord, coord.expr, coord.attrs, coord.bounds),
  );
  return partWith(part, part.expr, part.attrs, part.bounds, {
    dims: part.dims,
    coords,
    decoding: part.decoding,
  });
}

const COMPARED = {
  enumerable: true,
  get(this: Selectable<unknown, Dataset>): unknown {
    // A dataset has its path as a property, and its file may be closed.
    if (OWNER in this) return numberOf(this[OWNER] as object);
    return digest(
      this[PARTS].map((part) => withExprs(inOrder(part), (expr) => keyOf(expr) as never)),
    );
  },
};

/** What views and vectors share: they describe a result, and move no data until it is read. */
export abstract class Lazy<
  Selected,
  Result extends object,
  Saved extends Dataset | Group,
> extends Selectable<Selected, Saved> {
  /** @internal */
  constructor(parts: readonly Labelled[]) {
    super();
    for (const { expr, subject } of parts) checkDepth(expr, subject);
    Object.defineProperty(this, DESCRIPTION, COMPARED);
  }

  /** @internal */
  abstract [RESULT](parts: Labelled[]): Result;

  /** The names of the axes. */
  get dims(): string[] {
    return [...this[PARTS][0].dims];
  }

  /** The length of each axis. */
  get shape(): number[] {
    return [...this[PARTS][0].expr.shape];
  }

  /** The length of each axis, by name. */
  get sizes(): Record<string, number> {
    const { dims, expr } = this[PARTS][0];
    return Object.fromEntries(dims.map((dim, axis) => [dim, expr.shape[axis]]));
  }

  /**
   * Reads the values and coordinates into memory, on all cores and off the event loop. A view gives
   * a {@link DataArray}, and a vector a {@link DataBundle}.
   *
   * The values are those that the file has now. If a dataset has shrunk since the view was made, or
   * changed its type, units or packing, the read gives `ERR_MISALIGNED`: make the view again. The
   * result is allocated at the call, so limit how many large reads you start together.
   *
   * @example
   * const map = await t2m.isel({ time: 0 }).read();
   * map.values.length; // => 2556
   */
  async read(options?: ReadOptions): Promise<Result> {
    checkReadOptions(options, 'read()');
    return runAsync(reading(this[PARTS], options, true, this[RESULT]), options);
  }

  /**
   * {@link read}, blocking the calling thread. It still uses all cores, and is quicker for small
   * reads.
   */
  readSync(options?: ReadOptions): Result {
    checkReadOptions(options, 'readSync()');
    return runSync(reading(this[PARTS], options, runsBeside(true, options), this[RESULT]), options);
  }

  /**
   * Reads it a piece at a time. The blocks are labelled results that tile the whole, in C order. A
   * block need not span whole rows, so place it by its `origin`.
   *
   * A block is a whole number of stored chunks, also after a range is selected and in each file of
   * a {@link concat}. Only a chunk that exceeds `maxBytes` is cut.
   *
   * One block is read ahead, and no more. Leaving the loop, or destroying a stream of the blocks,
   * stops that read. `onProgress` is called once a block, and counts the elements of the view. A
   * {@link DataArray} among the operands is copied at the first step, and the copy is held
   * until the loop ends.
   *
   * @example
   * for await (const block of t2m.blocks({ maxBytes: 2 ** 20 })) {
   *   console.log(block.origin, block.shape);
   * }
   */
  blocks(options?: BlockOptions): AsyncGenerator<Block<Result>, void, undefined> {
    return blocksOf(this[PARTS], options, this[RESULT]);
  }

  /** The same without some coordinates. The axes keep their names. */
  dropCoords(names: string | readonly string[]): Selected {
    const list = listNames(names, 'dropCoords()');
    return this[SELECTED](this[PARTS].map((part) => dropCoords(part, list)));
  }

  /**
   * Describes it as plain JSON, which {@link fromPlan} revives in any thread, or on any machine
   * that has the files under the same paths. A file in memory has no path, and is refused.
   *
   * @example
   * t2m.mean('time').toPlan().format; // => 'h5lens-plan'
   */
  toPlan(): Plan<Saved extends Dataset ? 'view' : 'vector'> {
    return writePlan(this[PARTS], this[PLURAL]) as never;
  }
}
