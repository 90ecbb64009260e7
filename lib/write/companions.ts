/**
 * Bounds and grid mappings are saved along with what names them. A program may go on to write them
 * itself, so what h5lens has added unasked gives way to it while the file is open.
 */
import { addon } from '../addon';
import { Header } from '../conventions/header';
import { boundedBy, findNamed, namedBy } from '../conventions/references';
import type { Attrs } from '../labelled/labelled';
import { isDeadEnd, tryLocate } from '../store/links';
import { OpenFile } from '../store/open-file';
import { encodeAttribute, writeAttribute } from './attribute';

interface Reference {
  readonly holder: string;
  readonly attribute: string;
  readonly attrs: Attrs;
}

class Companions {
  /** The addresses of the datasets that were saved along, by stored path. */
  readonly unasked = new Map<string, number | undefined>();
  /** By stored path, where the records begin that were appended along. */
  readonly appended = new Map<string, number>();
  /** Attributes that name what the file lacks so far. */
  awaiting: Reference[] = [];
}

const known = new WeakMap<OpenFile, Companions>();

export function companionsOf(file: OpenFile): Companions {
  if (!known.has(file)) known.set(file, new Companions());
  return known.get(file) as Companions;
}

export function noteUnasked(file: OpenFile, stored: string): void {
  companionsOf(file).unasked.set(stored, addon().findLink(file.handle, stored)?.address);
}

/** Whether the dataset at a stored path was saved along, and has not been replaced. */
export function givesWay(file: OpenFile, stored: string): boolean {
  const address = companionsOf(file).unasked.get(stored);
  return address !== undefined && addon().findLink(file.handle, stored)?.address === address;
}

/** The attributes that name other variables. */
export function referencesIn(attrs: Attrs): string[] {
  return Object.keys(attrs).filter((attribute) => namedBy(attrs, attribute).length > 0);
}

/** Writes each awaiting attribute once all that it names is there. */
export function settleReferences(file: OpenFile): void {
  const companions = companionsOf(file);
  companions.awaiting = companions.awaiting.filter(({ holder, attribute, attrs }) => {
    if (isDeadEnd(tryLocate(file, holder))) return false;
    const header = Header.of(file, holder);
    if (header.has(attribute)) return false;
    if (!namedBy(attrs, attribute).every((name) => findNamed(header, name))) return true;
    const value = encodeAttribute(attribute, attrs[attribute], header.subject);
    writeAttribute(file, holder, attribute, value);
    return false;
  });
}

/** Whether a dataset is bounds or a grid mapping, which an earlier save may have brought along. */
export function isCompanion(header: Header): boolean {
  return header.has('grid_mapping_name') || header.has('crs_wkt') || !!boundedBy(header);
}
