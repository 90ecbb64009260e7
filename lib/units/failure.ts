import { H5LensError } from '../errors';

/** Runs `work`, and puts what was being attempted in front of the cause of an `ERR_UNITS`. */
export function attempt<T>(action: () => string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof H5LensError) || error.code !== 'ERR_UNITS') throw error;
    throw new H5LensError('ERR_UNITS', `Cannot ${action()}: ${error.message}`);
  }
}

/** Throws a cause for {@link attempt} to complete. */
export function fail(cause: string): never {
  throw new H5LensError('ERR_UNITS', cause);
}

/** The result of `work`, or undefined if the units in it are at fault. */
export function orUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof H5LensError) return undefined;
    throw error;
  }
}
