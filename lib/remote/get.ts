/** Requests by node:http, which takes a fraction of the processor time that Node's `fetch` does. */
import type * as Http from 'node:http';
import { http, https } from '../builtins';

/** What is used of a `Response`. */
export interface Reply {
  readonly status: number;
  readonly headers: { get(name: string): string | null };
  readonly body: (AsyncIterable<Uint8Array> & { cancel?(): Promise<void> }) | null;
  readonly redirected?: boolean;
  readonly url?: string;
}

function replyOf(message: Http.IncomingMessage): Reply {
  const cancel = (): Promise<void> => Promise.resolve(void message.destroy());
  return {
    status: message.statusCode ?? 0,
    headers: { get: (name) => message.headers[name]?.toString() ?? null },
    body: Object.assign(message, { cancel }),
  };
}

export function get(
  url: string,
  { headers, signal }: { headers: Record<string, string>; signal: AbortSignal },
): Promise<Reply> {
  const client = url.startsWith('https:') ? https() : http();
  return new Promise((resolve, reject) => {
    const all = { 'user-agent': 'h5lens', 'accept-encoding': 'identity', ...headers };
    client
      .get(url, { headers: all, signal }, (message) => resolve(replyOf(message)))
      .on('error', reject);
  });
}
