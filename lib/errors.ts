import { inspect } from 'node:util';

/** The cause of an {@link H5LensError}. docs/errors.md gives the remedy for each. */
export type ErrorCode =
  | 'ERR_NOT_FOUND'
  | 'ERR_EXISTS'
  | 'ERR_NOT_HDF5'
  | 'ERR_CORRUPT'
  | 'ERR_LOCKED'
  | 'ERR_READ_ONLY'
  | 'ERR_CLOSED'
  | 'ERR_IO'
  | 'ERR_INVALID_ARGUMENT'
  | 'ERR_SELECTION'
  | 'ERR_UNITS'
  | 'ERR_MISALIGNED'
  | 'ERR_UNSUPPORTED'
  | 'ERR_FILTER_MISSING'
  | 'ERR_EXTERNAL'
  | 'ERR_TOO_LARGE'
  | 'ERR_ADDON';

/** Every failure of h5lens, apart from an abort. Branch on `code`; the message is for people. */
export class H5LensError extends Error {
  /** The cause. */
  readonly code: ErrorCode;

  /** For accessors, so that their failures are like those of h5lens. */
  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  static {
    this.prototype.name = 'H5LensError';
  }
}

/** A value as an error message shows it: on one line, and short whatever its size. */
export function show(value: unknown): string {
  return inspect(value, {
    depth: 1,
    maxArrayLength: 6,
    maxStringLength: 80,
    breakLength: Infinity,
  });
}

/** The one form of message for a bad argument: what was expected, where, and what came. */
export function invalid(expected: string, parameter: string, received: unknown): H5LensError {
  return new H5LensError(
    'ERR_INVALID_ARGUMENT',
    `Expected ${expected} for ${parameter}, but received ${show(received)}.`,
  );
}

/** Refuses what is no options object, and any key outside `known`, which is most often a typo. */
export function checkOptions(options: unknown, known: readonly string[], call: string): void {
  if (options === undefined) return;
  if (!isRecord(options)) throw invalid('an object', `the options of ${call}`, options);
  for (const key of Object.keys(options)) {
    if (known.includes(key)) continue;
    throw new H5LensError(
      'ERR_INVALID_ARGUMENT',
      `${call} has no option ${show(key)}. Its options are ${known.join(', ')}.`,
    );
  }
}

/** Whether this is a plain object, from whichever realm. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Runs `action`, and puts `context` before the message of an {@link H5LensError} from it. */
export function explain<T>(context: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof H5LensError)) throw error;
    throw new H5LensError(error.code, `${context}: ${error.message}`, { cause: error });
  }
}
