/** A file on an HTTP server, by ranges. Whatever fails, it gives the bytes of one version or none. */
import { setTimeout as sleep } from 'node:timers/promises';
import { crypto } from '../builtins';
import type { Reply } from './get';
import { LIMITS } from './limits';
import { bodyOf, changed, checkStatus, discard, Fault, rangeOf } from './replies';
import { Route, type RouteSettings } from './route';
import { FetchError, inParts, type Store } from './store';
import { inTurn } from './turns';
import { bare } from './urls';

export interface HttpSettings extends RouteSettings {
  readonly attempts?: number;
  readonly timeout?: number;
}

/** What tells one version of a file from another, and how to ask for that one alone. */
function validatorOf({ headers }: Reply): { text?: string; condition: Record<string, string> } {
  const [tag, date] = [headers.get('etag'), headers.get('last-modified')];
  // A tag may stay the same while the bytes change, so the date counts too.
  const text = [tag, date].filter(Boolean).join(' ') || undefined;
  // A weak tag never matches.
  if (tag && !tag.startsWith('W/')) return { text, condition: { 'if-match': tag } };
  return { text, condition: date ? { 'if-unmodified-since': date } : {} };
}

export class HttpStore implements Store {
  readonly name: string;
  readonly url: string;
  readonly #query: string;
  /** NaN until the first reply. */
  size = NaN;
  /** A digest, so that a plan holds no header. */
  version?: string;
  private condition: Record<string, string> = {};
  private readonly route: Route;
  private readonly server: string;
  /** What no message may show. */
  private readonly secrets: string[];

  constructor(
    url: URL,
    private readonly settings: HttpSettings,
    known?: Pick<Store, 'size' | 'version'>,
  ) {
    this.name = this.url = bare(url);
    this.#query = url.search;
    this.route = new Route(url, settings);
    this.server = url.origin;
    this.secrets = [url.search.slice(1), ...Object.values(settings.headers ?? {})].filter(Boolean);
    if (known) [this.size, this.version] = [known.size, known.version];
  }

  get query(): string {
    return this.#query;
  }

  get tagged(): boolean {
    return 'if-match' in this.condition;
  }

  /** The first call, which tells the size, may ask for more than there is. */
  read(offset: number, length: number, signal: AbortSignal): Promise<Uint8Array[]> {
    return inParts(offset, length, (at, count) => this.persist(at, count, signal));
  }

  private async persist(
    offset: number,
    length: number,
    signal: AbortSignal,
  ): Promise<Uint8Array[]> {
    const { attempts = LIMITS.attempts } = this.settings;
    for (let made = 1; ; made++) {
      try {
        return await inTurn(this.server, signal, () => this.attempt(offset, length, signal));
      } catch (error) {
        signal.throwIfAborted();
        const { code, message, pause } = error instanceof Fault ? error : this.faultOf(error);
        if (code || made >= attempts) {
          const tries = code || made === 1 ? '' : `, in the last of ${made} attempts`;
          throw new FetchError(code ?? 'ERR_IO', `Cannot read ${this.name}: ${message}${tries}.`);
        }
        // At random, so that requests that have failed together do not come again together.
        const usual = LIMITS.pause * 2 ** (made - 1) * (1 + Math.random() / 2);
        await sleep(Math.min(Math.max(usual, pause), LIMITS.longestPause), undefined, { signal });
      }
    }
  }

  /** The error itself is not passed on, since it may hold the request. */
  private faultOf(error: unknown): Fault {
    const { message, cause } = Object(error) as {
      message?: string;
      cause?: Error & { code?: string };
    };
    // Where a host has several addresses, the cause has a code and no message.
    const told = [cause?.message, cause?.code, message].find(Boolean) ?? String(error);
    const text = this.secrets.reduce(
      (rest, secret) => rest.replaceAll(secret, '...'),
      String(told),
    );
    // Node quotes a header that it refuses.
    return new Fault(`the request failed (${text.replace(/\?\S+|"[^]*" ?/g, '')})`);
  }

  private async attempt(offset: number, length: number, outer: AbortSignal): Promise<Uint8Array[]> {
    const { timeout = LIMITS.timeout } = this.settings;
    const own = new AbortController();
    const abort = (): void => own.abort();
    const stall = (): void => own.abort(new Fault(`the server was silent for ${timeout} ms`));
    const timer = setTimeout(stall, timeout);
    outer.addEventListener('abort', abort);
    let response;
    try {
      const range = `bytes=${offset}-${offset + length - 1}`;
      response = await this.route.send({ range, ...this.condition }, own.signal);
      timer.refresh();
      const count = this.admit(response, offset, length);
      return count > 0 ? await bodyOf(response, count, own.signal, () => timer.refresh()) : [];
    } catch (error) {
      const fault: unknown = own.signal.aborted ? own.signal.reason : error;
      if (response) discard(response);
      abort();
      throw fault;
    } finally {
      clearTimeout(timer);
      outer.removeEventListener('abort', abort);
    }
  }

  /** Refuses a reply that is not this range of this version. Returns the length of its body. */
  private admit(response: Reply, offset: number, length: number): number {
    const isFirst = Number.isNaN(this.size);
    // An empty file has no range at all.
    if (isFirst && response.status === 416) {
      discard(response);
      return (this.size = 0);
    }
    checkStatus(response, this.settings.roots !== undefined);
    const { first, last, size } = rangeOf(response);
    const { text, condition } = validatorOf(response);
    const version =
      text && crypto().createHash('sha256').update(text).digest('base64url').slice(0, 22);
    if (!isFirst && (size !== this.size || version !== this.version)) throw changed();
    const end = Math.min(offset + length, size) - 1;
    if (first !== offset || last !== end || last < first) {
      const fault = `the server sent the bytes ${first} to ${last}, and not ${offset} to ${end}`;
      throw new Fault(fault, 'ERR_IO');
    }
    [this.size, this.version, this.condition] = [size, version, condition];
    return last - first + 1;
  }
}
