import { addon, latestLack } from '../addon';
import { runAsync } from '../addon/jobs';
import type { FileHandle, Origin, Remote } from '../addon/native';
import { H5LensError, noteFilename } from '../errors';
import { beforeChange, beforeUse, requireFetched, settled } from './pending';

/** Bounds the memory of a walk over a file with very many objects. */
const MEMO_SIZE = 20_000;

/** One native handle, with what has been worked out from its file. */
export class OpenFile implements Origin {
  closed = false;
  still = false;
  /** The names of the formats whose conventions apply, beside CF's. */
  conventions: readonly string[] = [];
  remote?: Remote;
  /** Cancels the loads of a remote file when it closes. */
  loads?: AbortController;
  /** The files that its external links have led to. They close with it. */
  private readonly linked = new Map<string, OpenFile>();
  private readonly memos = new Map<string, unknown>();
  private memoGeneration = -1;
  private readonly warnings = new Set<string>();

  constructor(
    readonly handle: FileHandle,
    readonly filename: string | undefined,
    /** What messages call it. */
    readonly name: string,
    readonly writable: boolean,
    readonly locking: boolean,
    readonly external: boolean,
    private readonly opener?: OpenFile,
    readonly swmr = false,
  ) {}

  static open(
    filename: string,
    mode: string,
    locking: boolean,
    external: boolean,
    opener?: OpenFile,
    swmr = opener?.swmr ?? false,
  ): OpenFile {
    noteFilename(filename);
    const handle = addon().openFile({ filename, mode, locking, external, swmr });
    const file = new OpenFile(
      handle,
      filename,
      filename,
      mode !== 'r',
      locking,
      external,
      opener,
      swmr,
    );
    file.still = addon().isStill(handle);
    return file;
  }

  /** Throws `ERR_CLOSED` once the file is closed. */
  get generation(): number {
    beforeUse(this);
    if (this.still) return 0;
    if (!this.closed) return addon().generation(this.handle);
    throw new H5LensError('ERR_CLOSED', `${this.name} is closed. Open it again to use it.`);
  }

  /** Keeps what `make` gives until the file changes. */
  memo<T>(key: string, make: () => T): T {
    const { generation } = this;
    if (generation !== this.memoGeneration || this.memos.size >= MEMO_SIZE) this.memos.clear();
    this.memoGeneration = generation;
    if (this.memos.has(key)) return this.memos.get(key) as T;
    const lack = latestLack();
    const made = make();
    // What was made without some of its metadata would stay wrong after that is loaded.
    if (latestLack() !== lack) throw latestLack() as H5LensError;
    if (this.memoGeneration === generation) this.memos.set(key, made);
    return made;
  }

  /** What `memo` has kept, if anything. */
  recall(key: string): unknown {
    return this.generation === this.memoGeneration ? this.memos.get(key) : undefined;
  }

  /** Runs `prepare` while no other thread does, so that the lengths that it finds still hold. */
  alone<T>(prepare: () => T): T {
    let outcome!: () => T;
    addon().whileGrowing(this.handle, () => {
      try {
        const value = prepare();
        outcome = () => value;
      } catch (error) {
        // Thrown through the addon, it would be taken for one of the addon's.
        outcome = () => {
          throw error;
        };
      }
    });
    return outcome();
  }

  subject(path: string): string {
    return `${path} in ${this.name}`;
  }

  requireWritable(action: string, path: string): void {
    beforeChange(this);
    if (this.generation >= 0 && this.writable) return requireFetched(this, 'sources');
    const remedy = this.remote
      ? 'it is remote, and h5lens only reads such files. Copy what you need to a new file with saveTo'
      : addon().isClassic(this.handle)
        ? 'it is netCDF-3, which h5lens only reads. Copy what you need to a new file with saveTo'
        : this.opener
          ? "an external link leads there, and is followed only for reading. Open that file itself with mode 'r+'"
          : "the file is open for reading. Open it with mode 'r+'";
    throw new H5LensError('ERR_READ_ONLY', `Cannot ${action} ${this.subject(path)}: ${remedy}.`);
  }

  warn(message: string): void {
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    process.emitWarning(message, 'H5LensWarning');
  }

  openLinked(filename: string): OpenFile {
    if (this.opener) return this.opener.openLinked(filename);
    if (filename === this.filename) return this;
    const linked =
      this.linked.get(filename) ?? OpenFile.open(filename, 'r', this.locking, true, this);
    this.linked.set(filename, linked);
    linked.conventions = this.conventions;
    return linked;
  }

  /** Itself and the files that close with it. */
  family(): OpenFile[] {
    return [...this.linked.values(), this];
  }

  /** Starts the writes that wait for their turn, and must find it or its family as they are. */
  private upToDate(): this {
    for (const file of this.family()) beforeChange(file);
    return this;
  }

  /** Its handle, for a call that must find all the earlier writes. */
  complete(): FileHandle {
    requireFetched(this.upToDate(), 'target');
    return this.handle;
  }

  close(): void {
    if (this.closed) return;
    for (const file of this.upToDate().family()) {
      if (file.closed) continue;
      file.closed = true;
      file.still = false;
      file.memos.clear();
      file.loads?.abort();
      addon().closeFile(file.handle);
      if (file.remote && !file.remote.shared) addon().forgetRemote(file.remote.bytes);
    }
  }

  /** Waits for the work under way without blocking, and then closes. */
  async closeWhenIdle(): Promise<void> {
    await settled(this);
    for (const { handle } of this.family()) {
      await runAsync({ job: { kind: 'settle', file: handle }, finish: () => undefined });
    }
    this.close();
  }
}
