/** Keeps a plan to the folders that it may read. */
import { realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { H5LensError, invalid } from '../errors';

/** The folders as absolute paths, so that a later change of directory does not move them. */
export function checkRoots(roots: unknown): string[] {
  if (Array.isArray(roots) && roots.every((root) => typeof root === 'string' && root !== '')) {
    return roots.map((root: string) => resolve(root));
  }
  throw invalid('a list of folders', 'roots', roots);
}

/** Resolves the symbolic links of as much of the path as exists. */
function locate(path: string): { real: string; fault?: string } {
  const missing: string[] = [];
  let fault;
  for (let known = resolve(path); ; known = dirname(known)) {
    try {
      return { real: join(realpathSync.native(known), ...missing), fault };
    } catch (error) {
      if (known === dirname(known)) throw error;
      fault ??= (error as NodeJS.ErrnoException).code;
      missing.unshift(basename(known));
    }
  }
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** The file's real path. Outside the roots, one that is missing and one that exists look alike. */
export function confine(filename: string, roots: readonly string[]): string {
  const { real, fault } = locate(filename);
  if (!roots.some((root) => isInside(locate(root).real, real))) {
    throw new H5LensError(
      'ERR_EXTERNAL',
      `The plan reads ${filename}, which is not under ${roots.join(' or ') || 'any root'}. ` +
        'Add its folder to roots, if it may be read.',
    );
  }
  if (fault === undefined) return real;
  throw ['ENOENT', 'ENOTDIR'].includes(fault)
    ? new H5LensError('ERR_NOT_FOUND', `Cannot open ${filename}: there is no such file or folder.`)
    : new H5LensError('ERR_IO', `Cannot open ${filename}: ${fault}.`);
}
