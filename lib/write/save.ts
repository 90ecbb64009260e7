/** The call of `saveTo`. What it puts in the file is in saver.ts. */
import { checkRunOptions, RUN_OPTIONS, type RunOptions } from '../addon/jobs';
import type { WriteJob } from '../addon/native';
import { checkOptions, invalid } from '../errors';
import { cloneAttrs } from '../labelled/attrs';
import type { Labelled, Variable } from '../labelled/labelled';
import { isolator } from '../plan/evaluate';
import { leavesOf } from '../plan/tree';
import { partsToRead } from '../read/read';
import type { OpenFile } from '../store/open-file';
import { absolutePath, baseName, childPath, parentPath } from '../store/paths';
import type { Needs } from '../store/pending';
import { Changes } from './changes';
import type { Place } from './create';
import { LAYOUT_OPTIONS, type LayoutOptions } from './layout';
import { checkLinkName, Saver } from './saver';

/**
 * The options of `saveTo`. With `maxShape`, the coordinates can grow too. Without it, an axis is
 * unlimited only if it reuses an unlimited scale.
 */
export interface SaveOptions extends LayoutOptions, RunOptions {
  /**
   * False saves the stored numbers, with the attributes that say how they are masked and packed. By
   * default the decoded values are saved, without those.
   */
  decode?: boolean;
  /** False saves the dataset alone: no coordinates, and no scales that name its axes. */
  scales?: boolean;
}

/** A checked call of `saveTo`, which holds nothing that its caller could still change. */
export interface Save extends Needs {
  readonly parts: readonly Labelled[];
  readonly owner: OpenFile;
  /** The group that gets the datasets, and their names in it. */
  readonly folder: string;
  readonly names: readonly string[];
  readonly plural: boolean;
  readonly options: SaveOptions;
}

export function planSave(
  given: readonly Labelled[],
  plural: boolean,
  [group, path, options = {}]: [Place, string | undefined, SaveOptions | undefined],
  copy: boolean,
): Save {
  checkOptions(options, [...LAYOUT_OPTIONS, ...RUN_OPTIONS, 'decode', 'scales'], 'saveTo()');
  const { decode = true, scales = true, signal } = options;
  if (typeof decode !== 'boolean') throw invalid('a boolean', 'decode', decode);
  if (typeof scales !== 'boolean') throw invalid('a boolean', 'scales', scales);
  checkRunOptions(options);
  const isolate = isolator();
  const own = <V extends Variable>(variable: V): V =>
    copy
      ? { ...variable, expr: isolate(variable.expr), attrs: cloneAttrs(variable.attrs) }
      : variable;
  const coords = scales ? given[0].coords.map(own) : [];
  const parts = partsToRead(given, { decode }).map((part) => ({ ...own(part), coords }));
  const absolute = path === undefined ? undefined : absolutePath(group.path, path);
  const named = absolute !== undefined && !plural;
  const remedy = plural ? 'Give the component another name.' : 'Pass a path to saveTo().';
  const names = named
    ? [baseName(absolute)]
    : parts.map(({ name, subject }) => checkLinkName(name, subject, remedy));
  const folder = named ? parentPath(absolute) : (absolute ?? group.path);
  const leaves = [...parts, ...coords].flatMap(({ expr, bounds }) =>
    [expr, bounds?.expr ?? expr].flatMap(leavesOf),
  );
  const sources = [
    ...new Set(leaves.flatMap((leaf) => ('source' in leaf ? leaf.source.origin : []))),
  ];
  return {
    parts,
    owner: group.file,
    folder,
    names,
    plural,
    options: { ...options },
    sources,
    signal,
  };
}

/** `path` is that of the new dataset, or of the group that holds several. */
export function saving(save: Save): { job: WriteJob; path: string } {
  const { owner, folder, names, plural, options } = save;
  checkRunOptions(options);
  owner.requireWritable('save to', folder);
  const job = Changes.make(owner, (changes) => {
    changes.requireGroup(folder);
    new Saver(save, changes).run();
    return changes.job;
  });
  return { job, path: plural ? folder : childPath(folder, names[0]) };
}
