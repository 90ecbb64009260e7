import type * as BullMQ from 'bullmq';
import { H5LensError } from '../errors';

/** An optional peer, so it is loaded on first use, where its absence can be explained. */
export function bullmq(): typeof BullMQ {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return require('bullmq') as typeof BullMQ;
  } catch (cause) {
    throw new H5LensError(
      'ERR_UNSUPPORTED',
      'Workers need the optional package bullmq, which did not load. ' +
        'Run `npm install bullmq ioredis`.',
      { cause },
    );
  }
}
