import { inspect } from 'node:util';

/** The cause of an {@link H5LensError}. docs/errors.md#codes gives the remedy for each. */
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
  | 'ERR_NOT_LOADED'
  | 'ERR_ADDON';

/** The latest folders whose names could not be told from the prose around them. */
const oddFolders = new Set<string>();
const MAX_ODD_FOLDERS = 1000;

/** Tells `brief` of a file that messages may name. */
export function noteFilename(filename: string): void {
  const folder = filename.slice(0, filename.lastIndexOf('/') + 1);
  if (!/[\s'"`]/.test(folder)) return;
  oddFolders.delete(folder);
  oddFolders.add(folder);
  if (oddFolders.size > MAX_ODD_FOLDERS) oddFolders.delete([...oddFolders][0]);
}

/** A blank in a folder's name: not after punctuation or a file's ending, nor before prose. */
const BLANK = String.raw`(?<![:,;.]|\.[a-z]\w*) (?!(?:in|is|has|and|to|on|as) )`;
const WORD = String.raw`[^\s/'"]+`;
/** The folders of an absolute path, and its last name. */
const PATH = new RegExp(
  String.raw`(?<=^|[\s'"(])(?:file://)?/(?:${WORD}(?:${BLANK}${WORD}){0,4}/)+([^\s/]*)`,
  'g',
);
const BARE_FOLDERS = /(?<=create a file in )\/.*?(?=: )|(?<=is not under )\/.*?(?=\. )/g;

/** A path is a file's, unless its place in the sentence shows that it leads to an object in one. */
function withoutFolders(message: string): string {
  const text = [...oddFolders]
    .sort((a, b) => b.length - a.length)
    .reduce(
      (rest, folder) => rest.replaceAll(folder, '/folder/'),
      message.replace(BARE_FOLDERS, 'the folder'),
    );
  return text.replace(PATH, (path, name: string, at: number) => {
    const [before, after] = [text.slice(0, at), text.slice(at + path.length)];
    if (/^(?: [^\s/:]+){0,3} in (?:\/|<memory>|<remote>)/.test(after) && !/[:;,]$/.test(name))
      return path;
    const isObject =
      /(?:\bof|link to|them to) $/.test(before) ||
      (!name.endsWith(':') && /^(?: [^\s/:]+){0,3}? (?:in|of|has no|is a) /.test(after));
    return isObject && !before.endsWith(' in ') ? path : name;
  });
}

/** Every failure of h5lens, apart from an abort. Branch on `code`; the message is for people. */
export class H5LensError extends Error {
  /** The cause. */
  readonly code: ErrorCode;

  /** For accessors, so that their failures are like those of h5lens. */
  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  /**
   * The message without the folders of its files, to show to someone who should not learn them.
   * Paths inside a file stay.
   */
  get brief(): string {
    return withoutFolders(this.message);
  }

  static {
    this.prototype.name = 'H5LensError';
  }
}

/** A value as an error message shows it: on one line, short, and without a URL's secrets. */
export function show(value: unknown): string {
  const text = inspect(value, {
    depth: 1,
    maxArrayLength: 6,
    maxStringLength: 80,
    breakLength: Infinity,
  });
  // The last two are members of a URL object.
  const secrets =
    /\?[^\s'"]+|(?<=\/\/)[^\s/]*@|(?<=password: ')[^']+|(?<=URLSearchParams \{).*?(?=\})/g;
  return /https?:\/\//i.test(text) ? text.replace(secrets, '...') : text;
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
  return (
    prototype === Object.prototype ||
    prototype === null ||
    Object.getPrototypeOf(prototype) === null
  );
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
