import { invalid } from '../errors';
import { addon } from './index';
import type { Column, JobHandle, JobSpec } from './native';

/** How far a call has come, counted in the values that it takes in. */
export interface Progress {
  done: number;
  total: number;
  /** From 0 to 1. The last report of a call that succeeds has 1. */
  fraction: number;
}

/** The options of every call that moves bulk data. */
export interface RunOptions {
  /** The most threads that work on this call. The default is one a core. */
  threads?: number;
  /** Stops the call, which then fails with an `AbortError`. */
  signal?: AbortSignal;
  /** Called about 40 times a second, and at the end. If it throws, the call stops with that error. */
  onProgress?: (progress: Progress) => void;
}

export const RUN_OPTIONS = ['threads', 'signal', 'onProgress'];

/** One call's native work, and how its outcome becomes the result. Sync and async calls share it. */
export interface Operation<T> {
  job: JobSpec;
  finish(columns: Column[]): T;
}

const POLL_MS = 25;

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
  if (signal === undefined) return;
  if (typeof signal?.addEventListener !== 'function')
    throw invalid('an AbortSignal', 'signal', signal);
  if (signal.aborted) throw abortError(signal);
}

/** A job in the background, with what its caller has asked of it. */
class Running<T> {
  readonly handle: JobHandle;
  /** Why the caller stopped it. */
  stopped?: { reason: unknown };

  constructor(
    private readonly operation: Operation<T>,
    private readonly options: RunOptions,
    listener: (ended: boolean) => void,
  ) {
    const job = { ...operation.job, threads: options.threads ?? 0 };
    // The listener is kept until the job has ended, and so keeps the borrowed arrays with it.
    const keeping = Object.assign((ended: boolean) => listener(ended), { job });
    this.handle = addon().start(job, options.onProgress !== undefined, keeping);
  }

  stop(reason: unknown): void {
    this.stopped ??= { reason };
    addon().cancel(this.handle);
  }

  report(): void {
    const [done, total] = addon().progress(this.handle);
    if (this.stopped || done >= total) return;
    try {
      this.options.onProgress?.({ done, total, fraction: done / total });
    } catch (error) {
      this.stop(error);
    }
    if (this.options.signal?.aborted) this.stop(abortError(this.options.signal));
  }

  /** A write that was complete before it could be stopped has succeeded, and says so. */
  result(): T {
    if (this.stopped && this.operation.job.op === 'read') throw this.stopped.reason;
    let columns: Column[];
    try {
      columns = addon().outcome(this.handle);
    } catch (error) {
      throw this.stopped ? this.stopped.reason : error;
    }
    const [, total] = addon().progress(this.handle);
    if (!this.stopped) this.options.onProgress?.({ done: total, total, fraction: 1 });
    return this.operation.finish(columns);
  }
}

export function runSync<T>(operation: Operation<T>, options?: RunOptions): T {
  if (!options?.onProgress) {
    const job = Object.assign(operation.job, { threads: options?.threads ?? 0 });
    return operation.finish(addon().run(job));
  }
  const running = new Running(operation, options, () => undefined);
  while (!addon().wait(running.handle, POLL_MS)) running.report();
  return running.result();
}

/** Puts the caller's frames under an error that was raised from the event loop. */
function withStack(error: unknown, caller: Error): unknown {
  if (error instanceof Error && /^(H5Lens|Abort)Error$/.test(error.name)) {
    error.stack = `${error.name}: ${error.message}${caller.stack?.replace(/^.*/, '') ?? ''}`;
  }
  return error;
}

/** The job is queued before this returns, so that calls take effect in the order they were made. */
export function runAsync<T>(operation: Operation<T>, options: RunOptions = {}): Promise<T> {
  const caller = new Error();
  const { signal } = options;
  const ended = new Promise<Running<T>>((resolve) => {
    const settle = (): void => {
      signal?.removeEventListener('abort', onAbort);
      resolve(running);
    };
    const onAbort = (): void => {
      running.stop(abortError(signal as AbortSignal));
      // A read has nothing to undo, so its caller need not wait for the chunks under way.
      if (operation.job.op === 'read') settle();
    };
    const running = new Running(operation, options, (last) => (last ? settle() : running.report()));
    signal?.addEventListener('abort', onAbort, { once: true });
  });
  return ended.then((running) => {
    try {
      return running.result();
    } catch (error) {
      throw withStack(error, caller);
    }
  });
}

/** Whether user code can run before the job ends, so that the job must have its own copy of input. */
export function runsBeside(sync: boolean, options?: RunOptions): boolean {
  return !sync || options?.onProgress !== undefined;
}
