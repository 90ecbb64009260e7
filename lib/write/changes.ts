import { addon } from '../addon';
import type { NewAttribute, NewDataset, WriteJob } from '../addon/native';
import { Header } from '../conventions/header';
import { H5LensError } from '../errors';
import { isDeadEnd, linkIn, locateKind, type Location, tryLocate } from '../store/links';
import type { OpenFile } from '../store/open-file';
import { baseName, childPath, parentPath } from '../store/paths';
import type { Shape } from '../values/dtype';
import { companionsOf, givesWay, settleReferences } from './companions';
import { writeAttribute } from './attribute';
import { DIMENSION_ID, takeDimensionId } from './dimension-ids';
import { checkDimension, checkDimensions } from './format';
import { checkDatasetType, isOwnNetcdf, recordFill } from './netcdf';

/** What the unwritten parts of a new dataset hold, given its `_FillValue`. */
function fillOf({ dtype }: NewDataset, attribute?: NewAttribute): NewDataset['fillValue'] {
  const values = attribute?.values ?? [];
  if (ArrayBuffer.isView(values)) return dtype === 'string' ? undefined : values;
  return dtype === 'string' && values.length === 1 && values[0] !== '' ? values[0] : undefined;
}

/**
 * Changes to one file that stay or go together. Structure is made here, at once; the values follow
 * in one job, which undoes all of it if it fails.
 */
export class Changes {
  readonly job: WriteJob;

  private constructor(private readonly file: OpenFile) {
    this.job = {
      kind: 'write',
      file: file.handle,
      numbers: [],
      transfers: [],
      grown: [],
      created: [],
      mustFinish: false,
    };
  }

  /** Undoes what `build` has changed if it throws. */
  static make<T>(file: OpenFile, build: (changes: Changes) => T): T {
    const changes = new Changes(file);
    try {
      const built = build(changes);
      if (changes.job.created.length > 0) settleReferences(file);
      return built;
    } catch (error) {
      changes.undo();
      throw error;
    }
  }

  private undo(): void {
    const { file, grown, created } = this.job;
    try {
      for (const { path, before } of grown) addon().resizeDataset(file, path, before);
      for (const path of created.toReversed()) addon().takeBack(file, path);
    } catch {
      // The failure that led here is the one to report.
    }
  }

  /** The group at a user's path, created if it is missing. */
  requireGroup(path: string): Location {
    const found = tryLocate(this.file, path);
    if (isDeadEnd(found) && found.code === 'ERR_NOT_FOUND') this.createGroup(path);
    const group = locateKind(this.file, path, 'group');
    group.file.requireWritable('change', group.path);
    return group;
  }

  /** The stored path for a new object. A dataset that was saved along may still be there. */
  private vacancy(path: string): string {
    this.file.requireWritable('create', path);
    const parent = this.requireGroup(parentPath(path));
    const stored = childPath(parent.path, baseName(path));
    const companions = companionsOf(this.file);
    const taken = linkIn(parent, baseName(path));
    if (path === '/' || (taken && !givesWay(this.file, stored))) {
      throw new H5LensError(
        'ERR_EXISTS',
        `Cannot create ${this.file.subject(path)}: it exists. Delete it first, or choose another path.`,
      );
    }
    if (taken) return stored;
    companions.awaiting = companions.awaiting.filter(({ holder }) => holder !== stored);
    companions.unasked.delete(stored);
    return stored;
  }

  /** What was saved along at that path comes back if these changes are undone. */
  private occupy(stored: string, create: () => void): void {
    const replaces = givesWay(this.file, stored);
    if (replaces) {
      addon().setAside(this.file.handle, stored);
      this.job.created.push(stored);
    }
    create();
    if (!replaces) this.job.created.push(stored);
  }

  createGroup(path: string): void {
    const stored = this.vacancy(path);
    this.occupy(stored, () => addon().createGroup(this.file.handle, stored));
  }

  /** Returns the stored path. */
  createDataset(
    path: string,
    layout: NewDataset,
    attrs: readonly [string, NewAttribute][],
    scales: readonly (readonly [axis: number, scale: string])[] = [],
  ): string {
    const stored = this.vacancy(path);
    if (!layout.characters) checkDatasetType(this.file, stored, layout.dtype);
    checkDimensions(this.file, stored, layout, scales);
    if (layout.dtype === 'bool' && isOwnNetcdf(this.file)) {
      // netCDF has no booleans. This is how xarray stores them.
      const mark: NewAttribute = { dtype: 'string', shape: [], values: ['bool'] };
      const bytes = { ...layout, dtype: 'int8', fillValue: Int8Array.of(0) } as const;
      const others = attrs.filter(([name]) => name !== 'dtype');
      return this.createDataset(path, bytes, [...others, ['dtype', mark]], scales);
    }
    const fillValue =
      fillOf(layout, attrs.find(([name]) => name === '_FillValue')?.[1]) ??
      recordFill(this.file, layout);
    this.occupy(stored, () =>
      addon().createDataset(this.file.handle, stored, { fillValue, ...layout }),
    );
    // libhdf5 attaches no scale to a dataset that has certain values of the attribute CLASS.
    for (const [axis, scale] of scales) this.attachScale(stored, axis, scale);
    for (const [name, value] of attrs) writeAttribute(this.file, stored, name, value);
    return stored;
  }

  /** `path` is a stored one. */
  makeScale(path: string, name: string): void {
    checkDimension(this.file, path);
    const id = takeDimensionId(this.file);
    addon().makeScale(this.file.handle, path, name);
    if (id === null) return;
    const value = { dtype: 'int32', shape: [], values: Int32Array.of(id) } as const;
    addon().writeAttribute(this.file.handle, path, DIMENSION_ID, value);
  }

  /** A dataset becomes a scale by being attached. */
  attachScale(path: string, axis: number, scale: string): void {
    if (!Header.of(this.file, scale).isScale) this.makeScale(scale, baseName(scale));
    addon().attachScale(this.file.handle, path, axis, scale);
  }

  grow(path: string, before: Shape, after: Shape): void {
    addon().resizeDataset(this.file.handle, path, after);
    this.job.grown.push({ path, before, after });
  }
}
