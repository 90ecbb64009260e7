import type { ConnectionOptions, Queue } from 'bullmq';
import { H5LensError, invalid, isRecord } from '../errors';
import { bullmq } from './library';

/** Where a run and its workers meet. */
export interface QueueOptions {
  /**
   * A `redis://` or `rediss://` URL; options that have a `host`, `path`, `url` or `sentinels`; or a
   * client that BullMQ accepts, which is left open. There is no default.
   */
  connection: string | ConnectionOptions;
  /** The name of the queue. The default is `h5lens`. */
  queue?: string;
}

export const QUEUE_OPTIONS = ['connection', 'queue'];

function isRedisUrl(url: unknown): boolean {
  if (typeof url !== 'string' || !/^rediss?:\/\//.test(url) || !URL.canParse(url)) return false;
  return new URL(url).hostname !== '';
}

/** BullMQ falls back on this machine's Redis, which an unset variable must not lead to. */
function namesServer(connection: unknown): boolean {
  const client = connection as { duplicate?: unknown } | null | undefined;
  if (typeof client?.duplicate === 'function') return true;
  if (!isRecord(connection)) return false;
  const { url, host, path, sentinels } = connection;
  if (url !== undefined) return isRedisUrl(url);
  if (Array.isArray(sentinels)) return sentinels.length > 0;
  return [host, path].some((place) => typeof place === 'string' && place !== '');
}

export function checkQueueOptions(options: Partial<QueueOptions> | undefined): {
  name: string;
  connection: ConnectionOptions;
} {
  const { connection: given, queue: name = 'h5lens' } = options ?? {};
  const connection = typeof given === 'string' ? { url: given } : given;
  if (!connection || !namesServer(connection)) {
    // What was given stays out of the message, since it can hold a password.
    throw new H5LensError(
      'ERR_INVALID_ARGUMENT',
      'The option connection must name a Redis server: give a redis:// URL, options with a host ' +
        'or a path, or a client. There is no default.',
    );
  }
  if (typeof name !== 'string' || !/^[^:]+$/.test(name)) {
    throw invalid('a name without a colon', 'queue', name);
  }
  return { name, connection };
}

export function checkCount(value: unknown, name: string): void {
  if (value === undefined || (Number.isSafeInteger(value) && (value as number) > 0)) return;
  throw invalid('a positive integer', name, value);
}

export function redisError(cause: unknown): H5LensError {
  const { message, code } = cause as NodeJS.ErrnoException;
  const reason = (message || String(code)).replace(/\.$/, '');
  return new H5LensError('ERR_IO', `Cannot use Redis: ${reason}.`, { cause });
}

export function openQueue(name: string, connection: ConnectionOptions): Queue {
  const queue = new (bullmq().Queue)(name, { connection, skipMetasUpdate: true });
  // The client reconnects by itself, and a command that cannot wait for that fails on its own.
  return queue.on('error', () => undefined);
}

/** BullMQ would retry for ever, so a wrong address would hang. Later outages are left to it. */
export function connected(queue: Queue): Promise<void> {
  return new Promise<void>((resolve, reject) => {
    queue.once('error', reject);
    queue.waitUntilReady().then(resolve, reject);
  }).catch((error: unknown) => {
    throw redisError(error);
  });
}

const TIDY_MS = 2000;

/** Tidying is best effort: commands to a Redis that has gone would wait until it is back. */
export async function briefly(tidying: Promise<unknown>): Promise<void> {
  let timer;
  const late = new Promise((resolve) => (timer = setTimeout(resolve, TIDY_MS)));
  await Promise.race([tidying.catch(() => undefined), late]);
  clearTimeout(timer);
}
