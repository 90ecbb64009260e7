/** Attributes with the RDF terms that h5rdmtoolbox's convention gives them. */
import { H5LensError, isRecord } from '../errors';
import { showValue } from './elements';
import { clip, visible } from './text';

/** An RDF term: its role, such as `type`, and its IRI. */
export type Term = readonly [role: string, text: string];

export interface ShownAttribute {
  readonly name: string;
  readonly text: string;
  readonly terms: readonly Term[];
}

export interface Annotations {
  /** Those of the object itself. */
  readonly terms: readonly Term[];
  readonly attrs: readonly ShownAttribute[];
}

/** The value is an error where the attribute cannot be read. */
export type RawAttribute = readonly [name: string, value: unknown, single?: boolean];

const IRIS = new Map([
  ['RDF_ID', 'id'],
  ['@ID', 'id'],
  ['RDF_TYPE', 'type'],
  ['@TYPE', 'type'],
]);
const TABLES = new Map([
  ['RDF_PREDICATE', 'predicate'],
  ['RDF_OBJECT', 'object'],
]);
/** The keys of a table that speak of the object itself. */
const OWN_KEYS = new Map([
  ['SELF', ''],
  ['DATA_PREDICATE', 'data '],
]);

function parseTable(text: unknown): [string, unknown][] | undefined {
  try {
    const table: unknown = typeof text === 'string' ? JSON.parse(text) : undefined;
    return isRecord(table) ? Object.entries(table).filter(([, term]) => term !== null) : undefined;
  } catch {
    return undefined;
  }
}

/** An attribute that stores terms shows as those; one that does not hold what it should, as it is. */
export function annotate(raw: readonly RawAttribute[], width: number): Annotations {
  const terms: Term[] = [];
  const byName = new Map(raw.map(([name]) => [name, [] as Term[]]));
  const add = (list: Term[] | undefined, role: string, given: unknown): void => {
    for (const term of [given].flat()) {
      const text = typeof term === 'string' ? clip(visible(term), width) : showValue(term, width);
      list?.push([role, text]);
    }
  };
  const plain = raw.filter(([name, value]) => {
    const ownRole = IRIS.get(name);
    if (ownRole && [value].flat().every((iri) => typeof iri === 'string')) {
      add(terms, ownRole, value);
      return false;
    }
    const role = TABLES.get(name);
    const table = role && parseTable(value);
    if (!table) return true;
    for (const [key, term] of table) {
      const own = OWN_KEYS.get(key);
      add(own === undefined ? byName.get(key) : terms, (own ?? '') + role, term);
    }
    return table.some(([key]) => !OWN_KEYS.has(key) && !byName.has(key));
  });
  const attrs = plain.map(([name, value, single]) => ({
    name: visible(name),
    text: value instanceof H5LensError ? unreadable(value) : showValue(value, width, single),
    terms: (byName.get(name) ?? []).sort(([a], [b]) => b.localeCompare(a)),
  }));
  return { terms, attrs };
}

export function unreadable({ code, message }: H5LensError): string {
  return `(unreadable, ${code}: ${visible(message)})`;
}
