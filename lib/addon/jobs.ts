import { H5LensError, invalid, show } from '../errors';
import { Downloads, networkFor } from './downloads';
import { addon } from './index';
import type { Column, JobHandle, JobSpec, WriteJob } from './native';
import { pack } from './pack';

/**
 * How far a call has come. It counts the values taken in, so a mean reports its input, and a
 * magnitude all its components.
 */
export interface Progress {
  /** So far. */
  done: number;
  /** In all. */
  total: number;
  /** From 0 to 1. The last report of a call that succeeds has 1. */
  fraction: number;
}

/** The options of every call that moves bulk data. */
export interface RunOptions {
  /** The most threads that work on this call. The default is `H5LENS_THREADS`, or one a core. */
  threads?: number;
  /**
   * Stops the call, which fails as those of `node:fs` do. The error's `name` is `'AbortError'`, its
   * `code` is `'ABORT_ERR'`, and its `cause` is the signal's reason.
   *
   * A call that is waiting for its turn ends at once, and others stop between chunks. A chunk that
   * is being coded is finished first, so with chunks of 16 MiB a write can need a third of a
   * second. A read's promise rejects without waiting for that.
   *
   * A `Sync` call blocks its thread, so no timer can fire its signal. It checks the signal at the
   * start, and after each call of `onProgress`.
   */
  signal?: AbortSignal;
  /**
   * Called on the caller's thread, about 40 times a second and once at the end. If it throws, the
   * call stops as for an abort, and fails with that error. If that is too late to stop a write, the
   * write succeeds and the error becomes a warning.
   */
  onProgress?: (progress: Progress) => void;
}

export const RUN_OPTIONS = ['threads', 'signal', 'onProgress'];

/** One call's native work, and how its outcome becomes the result. Sync and async calls share it. */
export interface Call<T> {
  job: JobSpec;
  finish(columns: Column[]): T;
}

const POLL_MS = 25;

/** What else stops a job that waits for the network. */
function closedError(): Error {
  return new H5LensError(
    'ERR_CLOSED',
    'A file was closed while this call was reading a remote one. Await the call before close(), ' +
      'or declare the file with `await using`.',
  );
}

function abortError(signal: AbortSignal): Error {
  const error = new Error('The operation was aborted.', { cause: signal.reason });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

/** Called before a call prepares anything, so that a bad option or an early abort changes nothing. */
export function checkRunOptions({ threads, signal, onProgress }: RunOptions = {}): void {
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1 && threads <= 1024)) {
    throw invalid('an integer from 1 to 1024', 'threads', threads);
  }
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw invalid('a function', 'onProgress', onProgress);
  }
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw invalid('an AbortSignal', 'signal', signal);
  }
  if (signal?.aborted) throw abortError(signal);
}

/** What to call when each signal fires. Node warns of a leak at a signal's eleventh listener. */
const watchers = new WeakMap<AbortSignal, Set<() => void>>();

function tellWatchers(this: AbortSignal): void {
  if (!this.aborted) return;
  // The latest first: an append can be undone only while none lies beyond it.
  for (const watcher of [...(watchers.get(this) ?? [])].reverse()) watcher();
}

/** Calls `watcher` when the signal fires, until the function that it returns is called. */
export function watchSignal(signal: AbortSignal | undefined, watcher: () => void): () => void {
  if (!signal) return () => undefined;
  const all = watchers.get(signal) ?? new Set();
  watchers.set(signal, all.add(watcher));
  signal.addEventListener('abort', tellWatchers);
  return () => {
    if (all.delete(watcher) && all.size === 0) signal.removeEventListener('abort', tellWatchers);
  };
}

/** Gives an error that is raised from the event loop the frames of the call that it answers. */
function withStack(error: unknown, caller: Error | undefined): unknown {
  const { name, message } = error as Error;
  if (caller?.stack === undefined || !/^(H5Lens|Abort)Error$/.test(name)) return error;
  const frames = caller.stack.replace(/^.*/, '');
  return Object.assign(error as Error, { stack: `${name}: ${message}${frames}` });
}

/** A job in the background, with what its caller asked of it at the time of the call. */
class Running<T> {
  readonly handle: JobHandle;
  private readonly options: RunOptions;
  private reported = 0;
  /** What `onProgress` has thrown, which may be any value. */
  private thrown?: { error: unknown };
  private aborted = false;
  readonly downloads?: Downloads;
  /** Why remote bytes have not come. */
  private unfetched?: { error: unknown };

  constructor(
    private readonly call: Call<T>,
    options: RunOptions,
    listener: (ended: boolean) => void,
    private readonly caller?: Error,
  ) {
    this.options = {
      threads: options.threads,
      signal: options.signal,
      onProgress: options.onProgress,
    };
    // Without a caller the job is synchronous, and this thread cannot fetch for it.
    const network = caller && networkFor(call.job.kind === 'read' && call.job.keeps);
    const job = { ...call.job, threads: options.threads ?? 0, network };
    // The addon keeps the listener until the job has ended, and so the borrowed arrays with it.
    Object.assign(listener, { job });
    this.handle = addon().start(pack(job), Boolean(caller && options.onProgress), listener);
    if (!network?.remotes.length) return;
    this.downloads = new Downloads(this.handle, network.remotes, (error) => {
      this.unfetched ??= { error };
      this.cancel();
    });
  }

  /** An append that was stopped beneath a later one would leave records that nobody wrote. */
  private cancel(): void {
    const { job } = this.call;
    this.downloads?.stop();
    if (job.kind !== 'write' || job.grown.length === 0) return addon().cancel(this.handle);
    const isLatest = ({ path, after }: WriteJob['grown'][number]): boolean =>
      String(addon().describeDataset(job.file, path).shape) === String(after);
    if (addon().wait(this.handle, 0) || !job.grown.every(isLatest)) return;
    addon().cancel(this.handle);
    // The next append must start from the shape that is left once this one is undone.
    while (!addon().wait(this.handle, POLL_MS));
  }

  /** Stops the job if its signal has fired. */
  heedSignal(): void {
    if (this.aborted || this.thrown || !this.options.signal?.aborted) return;
    this.aborted = true;
    this.cancel();
  }

  private tell(progress: Progress): void {
    if (this.aborted || this.thrown) return;
    const { onProgress } = this.options;
    try {
      onProgress?.(progress);
    } catch (error) {
      this.thrown = { error };
      this.cancel();
    }
  }

  report(): void {
    this.downloads?.serve();
    const [done, total] = addon().progress(this.handle);
    if (done > this.reported && done < total) this.tell({ done, total, fraction: done / total });
    this.reported = done;
    this.heedSignal();
  }

  private throwIfStopped(): void {
    if (this.thrown) throw this.thrown.error;
    if (this.aborted) throw withStack(abortError(this.options.signal as AbortSignal), this.caller);
  }

  /** A write that was complete before it could be stopped has succeeded, and says so. */
  result(): T {
    const reads = this.call.job.kind === 'read';
    if (reads) this.throwIfStopped();
    let value: T;
    try {
      value = this.call.finish(addon().outcome(this.handle));
    } catch (error) {
      if ((error as { code?: string }).code !== 'ABORT_ERR') throw withStack(error, this.caller);
      this.throwIfStopped();
      throw withStack(
        this.downloads ? (this.unfetched?.error ?? closedError()) : error,
        this.caller,
      );
    }
    const [, total] = addon().progress(this.handle);
    this.tell({ done: total, total, fraction: 1 });
    if (reads) this.throwIfStopped();
    if (this.thrown) {
      const message = `onProgress threw too late to stop a write: ${show(this.thrown.error)}`;
      process.emitWarning(message, 'H5LensWarning');
    }
    return value;
  }
}

export function runSync<T>(call: Call<T>, options?: RunOptions): T {
  if (!options?.onProgress) {
    const job = Object.assign(call.job, { threads: options?.threads ?? 0 });
    return call.finish(addon().run(pack(job)));
  }
  const listener = idleListener();
  const running = new Running(call, options, listener);
  while (!addon().wait(running.handle, POLL_MS)) running.report();
  // The listener lives until the event loop turns, which a loop of these calls never lets it do.
  Object.assign(listener, { job: undefined });
  return running.result();
}

/** Made apart from its user, so that it closes over nothing. */
function idleListener(): () => void {
  return () => undefined;
}

/**
 * The job is queued before this returns, so that calls take effect in the order they were made.
 * `caller` is for a call that comes here only later, from the event loop.
 */
export function runAsync<T>(
  call: Call<T>,
  options: RunOptions = {},
  caller = new Error(),
): Promise<T> {
  const ended = new Promise<Running<T>>((resolve) => {
    const settle = (): void => {
      unwatch();
      running.downloads?.stop();
      resolve(running);
    };
    const onAbort = (): void => {
      running.heedSignal();
      // A read has nothing to undo, so its caller need not wait for the chunks under way.
      if (call.job.kind === 'read') settle();
    };
    const listener = (last: boolean): void => (last ? settle() : running.report());
    const running = new Running(call, options, listener, caller);
    const unwatch = watchSignal(options.signal, onAbort);
    if (options.signal?.aborted) onAbort();
  });
  return ended.then((running) => running.result());
}

/** Whether user code can run before the job ends, so that the job must have its own copy of input. */
export function runsBeside(sync: boolean, options?: RunOptions): boolean {
  return !sync || options?.onProgress !== undefined;
}
