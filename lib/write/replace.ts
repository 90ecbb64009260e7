import { closeSync, openSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { addon } from '../addon';
import type { Origin } from '../addon/native';
import { crypto, files } from '../builtins';
import { H5LensError, noteFilename } from '../errors';
import { OpenFile } from '../store/open-file';
import { succeeded } from '../store/pending';

const MAX_LINKS = 40;

function systemError(action: string, cause: unknown): H5LensError {
  if (cause instanceof H5LensError) return cause;
  const { code, message } = cause as NodeJS.ErrnoException;
  const missing = code === 'ENOENT' || code === 'ENOTDIR';
  return new H5LensError(missing ? 'ERR_NOT_FOUND' : 'ERR_IO', `Cannot ${action}: ${message}.`, {
    cause,
  });
}

/** Creates an empty file that no one else can have made, and has it removed at exit. */
function createPrivately(filename: string, mode: number): void {
  const native = addon();
  try {
    closeSync(openSync(filename, 'wx', mode));
  } catch (error) {
    throw systemError(`create a file in ${dirname(filename)}`, error);
  }
  native.removeAtExit(filename, true);
}

/** A new file that only this user can read, and that is removed at exit. */
export function openTemporary(filename: string, locking: boolean, external: boolean): OpenFile {
  createPrivately(filename, 0o600);
  try {
    return OpenFile.open(filename, 'w', locking, external);
  } catch (error) {
    rmSync(filename, { force: true });
    addon().removeAtExit(filename, false);
    throw error;
  }
}

async function sync(path: string): Promise<void> {
  const handle = await files().open(path, 'r');
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

async function publish(
  draft: string,
  target: string,
  mode: number | undefined,
  locking: boolean,
): Promise<void> {
  try {
    await sync(draft);
    if (mode !== undefined) await files().chmod(draft, mode & 0o7777);
    addon().requireReplaceable(target, locking);
    await files().rename(draft, target);
  } catch (error) {
    throw systemError(`replace ${target}`, error);
  }
  // The file is replaced by now, and not every file system can sync a folder.
  await sync(dirname(target)).catch(() => undefined);
}

/** A symbolic link stays one, even where its target has yet to be made. */
async function followLinks(filename: string): Promise<string> {
  let path = filename;
  try {
    for (let links = 0; links < MAX_LINKS; links++) {
      const folder = await files().realpath(dirname(path));
      path = join(folder, basename(path));
      path = resolve(folder, await files().readlink(path));
    }
  } catch {
    return path;
  }
  throw new H5LensError('ERR_IO', `Cannot replace ${filename}: its symbolic links form a cycle.`);
}

export async function replaceFile<T>(
  filename: string,
  build: (file: OpenFile) => T | Promise<T>,
  { locking, external }: Pick<Origin, 'locking' | 'external'>,
): Promise<T> {
  noteFilename(filename);
  const target = await followLinks(filename);
  noteFilename(target);
  const old = await files()
    .stat(target)
    .catch(() => undefined);
  if (old && !old.isFile()) {
    throw new H5LensError(
      'ERR_INVALID_ARGUMENT',
      `Cannot replace ${target}: it is not a regular file.`,
    );
  }
  // A reader keeps the old file, but a writer would go on writing to one that no longer has a name.
  addon().requireReplaceable(target, locking);
  const draft = join(
    dirname(target),
    `.${Array.from(basename(target)).slice(0, 48).join('')}.${crypto().randomBytes(6).toString('hex')}.tmp`,
  );
  createPrivately(draft, old ? 0o600 : 0o666);
  let file: OpenFile | undefined;
  try {
    file = OpenFile.open(draft, 'w', locking, external);
    const result = await build(file);
    await succeeded(file);
    await file.closeWhenIdle();
    await publish(draft, target, old?.mode, locking);
    return result;
  } catch (error) {
    // The first failure is the one to report.
    await file?.closeWhenIdle().catch(() => undefined);
    rmSync(draft, { force: true });
    throw error;
  } finally {
    addon().removeAtExit(draft, false);
  }
}
