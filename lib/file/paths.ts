/** Paths inside a file. */
import { invalid } from '../errors';
import { checkText } from '../values/input';

export function childPath(group: string, name: string): string {
  return group === '/' ? `/${name}` : `${group}/${name}`;
}

export function parentPath(path: string): string {
  return path.slice(0, path.lastIndexOf('/')) || '/';
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1) || '/';
}

/** The group itself, then each group above it. */
export function lineage(group: string): string[] {
  return group === '/' ? [group] : [group, ...lineage(parentPath(group))];
}

/** A user's path, which may be relative to `group`, as an absolute one. */
export function absolutePath(group: string, path: unknown): string {
  if (checkText(path, 'a path') === '') throw invalid('a name or path', 'a path', path);
  let absolute = (path as string).startsWith('/') ? '/' : group;
  for (const name of (path as string).split('/')) {
    if (name === '..') absolute = parentPath(absolute);
    else if (name !== '' && name !== '.') absolute = childPath(absolute, name);
  }
  return absolute;
}
