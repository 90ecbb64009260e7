import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { types } from 'node:util';
import { addon } from '../addon';
import { crypto } from '../builtins';
import { checkOptions, invalid } from '../errors';
import { OpenFile } from '../store/open-file';
import { checkAttached, checkText } from '../values/input';
import { openTemporary, replaceFile } from '../write/replace';
import { FORMAT_OPTIONS, type FormatOptions, formatting } from './format-options';
import { Group } from './group';
import { OWNER } from './internal';
import { loadInto, type LoadOptions, openRemote, type RemoteOptions } from './open-remote';
import type { RemoteSource } from '../remote/custom';

/**
 * How a file is opened, as in h5py.
 *
 * - `'r'` reads it.
 * - `'r+'` changes a file that exists.
 * - `'w'` creates a file, or empties the one that is there.
 * - `'x'` creates a file, or gives `ERR_EXISTS`.
 * - `'a'` is `'r+'`, but creates a missing file.
 */
export type Mode = 'r' | 'r+' | 'w' | 'x' | 'a';

/** The options of `File.open`, `File.replace` and `File.temporary`. */
export interface OpenOptions extends FormatOptions {
  /** False opens the file even while another process holds it, or where locks do not work. */
  locking?: boolean;
  /** False stops external links, external storage and virtual sources, with `ERR_EXTERNAL`. */
  external?: boolean;
  /**
   * True reads a file that is being written in SWMR mode, or whose writer died, and any ordinary
   * file too. It is for mode `'r'`. See docs/reference/formats.md#swmr.
   */
  swmr?: boolean;
}

/** The options of `File.fromBuffer`. */
export interface BufferOptions extends FormatOptions {
  /** `'r+'` lets the copy in memory be changed. The default is `'r'`. */
  mode?: 'r' | 'r+';
  /** True lets the content make h5lens open files on this machine. The default is false. */
  external?: boolean;
}

const MODES = ['r', 'r+', 'w', 'x', 'a'];
const IN_MEMORY = '<memory>';

function toFilename(path: unknown): string {
  const href = (path as Partial<URL> | null)?.href ?? path;
  if (typeof href !== 'string' || href === '')
    throw invalid('a path or a file: URL', 'the file', path);
  if (!/^file:|^[a-z][a-z\d+.-]+:\/\//i.test(href.trimStart()))
    return resolve(checkText(href, 'the file'));
  try {
    return checkText(fileURLToPath(href), 'the file');
  } catch {
    throw invalid(
      'a local path or file: URL (download a remote file first, or use File.openRemote)',
      'the file',
      href.replace(/\?.*|(?<=\/\/)[^/]*@/gs, ''),
    );
  }
}

function flag(value: unknown, name: string, fallback: boolean): boolean {
  if (value === undefined || typeof value === 'boolean') return value ?? fallback;
  throw invalid('a boolean', name, value);
}

function settingsOf(
  options: OpenOptions | undefined,
  call: string,
  mode: Mode = 'w',
): Required<Omit<OpenOptions, keyof FormatOptions>> {
  checkOptions(options, ['locking', 'external', 'swmr', ...FORMAT_OPTIONS], call);
  const swmr = flag(options?.swmr, 'swmr', false);
  if (swmr && mode !== 'r') throw invalid("'r', with { swmr: true },", 'mode', mode);
  return {
    swmr,
    locking: flag(options?.locking, 'locking', true),
    external: flag(options?.external, 'external', true),
  };
}

/** An open HDF5 or netCDF file, and its root group. */
export class File extends Group {
  /** The absolute path; a URL without its query; or `<memory>` or `<remote>`. */
  readonly filename: string;
  /** The mode that it was opened with. */
  readonly mode: Mode;

  private constructor(owner: OpenFile, mode: Mode) {
    super(owner, '/');
    this.filename = owner.name;
    this.mode = mode;
  }

  /**
   * Opens or creates a file, by its path or `file:` URL. Close it when done, or declare it with
   * `using`. An open that fails changes nothing, and leaves no new file.
   *
   * A file that another process holds gives `ERR_LOCKED` and stays whole, with `'w'` too. So does
   * one that is marked as being recorded in SWMR mode, and on Linux one that a process of the same
   * user is writing without a lock. Child processes inherit no lock.
   *
   * @example
   * const weather = File.open('weather.nc');
   * weather.attrs.get('title'); // => 'Made-up weather'
   * weather.close();
   */
  static open(path: string | URL, mode: Mode = 'r', options?: OpenOptions): File {
    if (!MODES.includes(mode)) throw invalid("'r', 'r+', 'w', 'x' or 'a'", 'mode', mode);
    const { locking, external, swmr } = settingsOf(options, 'File.open()', mode);
    const formatted = formatting(options, mode !== 'r');
    return new File(
      formatted(OpenFile.open(toFilename(path), mode, locking, external, undefined, swmr)),
      mode,
    );
  }

  /**
   * Opens a file behind an http(s) URL, or in any other store, for reading. It loads the metadata
   * and the 1-D coordinates. A read then fetches only the bytes that it needs. See docs/remote.md.
   *
   * @example
   * const bytes = file.toBuffer();
   * const read = (offset, length) => bytes.subarray(offset, offset + length);
   * const remote = await File.openRemote({ size: bytes.length, read }, { paths: ['t2m'] }); // or a URL
   * remote.dataset('t2m').shape; // => [240, 36, 71]
   * remote.close();
   */
  static async openRemote(
    source: string | URL | RemoteSource,
    options?: RemoteOptions,
  ): Promise<File> {
    return new File(await openRemote(source, options), 'r');
  }

  /** A new writable file, which is removed at exit. After `close()` it can be opened by `filename`. */
  static temporary(options?: OpenOptions): File {
    const { locking, external } = settingsOf(options, 'File.temporary()');
    const filename = join(tmpdir(), `h5lens-${crypto().randomBytes(8).toString('hex')}.h5`);
    const formatted = formatting(options, true);
    return new File(formatted(openTemporary(filename, locking, external)), 'w');
  }

  /**
   * Opens a copy of a file's bytes, without a disk. Without bytes it is a new, writable file. V8
   * counts its memory, so one that is never closed is collected in time.
   *
   * @example
   * File.fromBuffer(file.toBuffer()).has('t2m'); // => true
   */
  static fromBuffer(bytes?: ArrayBufferView | ArrayBufferLike, options?: BufferOptions): File;
  static fromBuffer(...given: [unknown?, BufferOptions?]): File {
    const [source, options] = given;
    checkOptions(options, ['mode', 'external', ...FORMAT_OPTIONS], 'File.fromBuffer()');
    // A format says that a new file is meant, where undefined alone may be bytes that are missing.
    const isNew = given.length === 0 || (source === undefined && options?.format !== undefined);
    const { mode = isNew ? 'r+' : 'r' } = options ?? {};
    if (mode !== 'r' && mode !== 'r+') throw invalid("'r' or 'r+'", 'mode', mode);
    checkAttached(source, 'File.fromBuffer()');
    let bytes: Uint8Array | undefined;
    if (ArrayBuffer.isView(source))
      bytes = new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
    else if (types.isAnyArrayBuffer(source)) bytes = new Uint8Array(source);
    else if (!isNew) throw invalid('a Buffer, typed array or ArrayBuffer', 'bytes', source);
    const [writable, external] = [mode === 'r+', flag(options?.external, 'external', false)];
    const formatted = formatting(options, writable);
    const handle = addon().openImage({ bytes, name: IN_MEMORY, writable, external });
    const file = new OpenFile(handle, undefined, IN_MEMORY, writable, true, external);
    return new File(formatted(file), mode);
  }

  /**
   * Has `build` fill a new file beside `path`, waits for its writes, syncs it, and renames it over
   * `path`. Whatever happens, `path` is the whole old file or the whole new one. Returns what
   * `build` does.
   *
   * - `build` can read the old file, and readers that have it open keep it. If it is open for
   *   writing, the call gives `ERR_LOCKED`.
   * - The file's permissions and a symbolic link to it are kept. Its owner and its other hard links
   *   are not.
   * - A killed process leaves its draft, `.NAME.RANDOM.tmp`, which can be deleted.
   *
   * @example
   * await File.replace('mean.nc', (draft) => t2m.mean('time').saveTo(draft), { format: 'netcdf4' });
   */
  static async replace<T>(
    path: string | URL,
    build: (file: File) => T | Promise<T>,
    options?: OpenOptions,
  ): Promise<T> {
    if (typeof build !== 'function') throw invalid('a function', 'build', build);
    const settings = settingsOf(options, 'File.replace()');
    const formatted = formatting(options, true);
    const fill = (draft: OpenFile) => build(new File(formatted(draft), 'w'));
    return replaceFile(toFilename(path), fill, settings);
  }

  /** Whether `close()` has been called. */
  get closed(): boolean {
    return this[OWNER].closed;
  }

  /**
   * Loads more of a remote file, for the calls that are synchronous. Of a group it loads what
   * opening would; of a dataset also its values and all its coordinates, each up to `maxBytes`.
   * In any other file it only checks the path.
   */
  load(path: string | readonly string[] = '/', options?: LoadOptions): Promise<void> {
    return loadInto(this[OWNER], path, options);
  }

  /** The bytes of the file as it stands, with its user block and the writes made so far. */
  toBuffer(): Buffer {
    return Buffer.from(addon().fileImage(this[OWNER].complete()));
  }

  /**
   * Waits for the writes made so far, and hands them and all metadata to the operating system. It
   * does not sync the disk.
   */
  flush(): void {
    addon().flushFile(this[OWNER].complete());
  }

  /**
   * Lets the work already started finish, then releases everything. It can be repeated. It blocks
   * meanwhile, so abort long reads first: a worker thread that waits here cannot be terminated.
   * Work that reads a remote file is cancelled instead.
   */
  close(): void {
    this[OWNER].close();
  }

  /** {@link close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** {@link close}, for `await using`: it waits for the work under way without blocking. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this[OWNER].closeWhenIdle();
  }
}
