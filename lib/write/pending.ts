/** The writes that are under way on each file. */
import type { OpenFile } from '../file/open-file';

const pending = new WeakMap<OpenFile, { all: Set<Promise<unknown>>; tail: Promise<unknown> }>();
const deferred = new Set<() => void>();

export function track<T>(file: OpenFile, write: Promise<T>): Promise<T> {
  const { all, tail } = pending.get(file) ?? { all: new Set(), tail: undefined };
  const forget = (): void => void all.delete(write);
  const ended = write.then(forget, forget);
  pending.set(file, { all: all.add(write), tail: tail ? tail.then(() => ended) : ended });
  return write;
}

/** Ends once the writes started so far have, however they end. */
export function settled(file: OpenFile): Promise<unknown> {
  return pending.get(file)?.tail ?? Promise.resolve();
}

/** Fails if a write that is still under way does. */
export function succeeded(file: OpenFile): Promise<unknown> {
  return Promise.all([...(pending.get(file)?.all ?? [])]);
}

/**
 * Starts a write once the earlier ones have ended. It is for one that reads the file before it
 * starts, and would block the event loop until then.
 */
export function afterEarlier<T>(file: OpenFile, start: () => Promise<T>): Promise<T> {
  if (!pending.get(file)?.all.size) return track(file, start());
  const started = new Promise<T>((resolve) => {
    const go = (): void => void (deferred.delete(go) && resolve(start()));
    deferred.add(go);
    void settled(file).then(go);
  });
  return track(file, started);
}

/** For a call that must see every write made before it, such as closing any file that they use. */
export function startDeferred(): void {
  for (const go of deferred) go();
}
