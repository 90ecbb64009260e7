/** The RDF terms below a group, as one JSON-LD document. */
import { inspect } from 'node:util';
import { Dataset, type Group, type Value } from '../index';
import { checkIri, expand, FORBIDDEN, isIri, PREFIXES } from './onto-iri';
import { DATA, malformed, type Node, Rdf, readIris, readTable, SELF } from './onto-rdf';
import { checkOptions, invalid, isRecord } from './support';

/** A JSON-LD document with its context inline. `JSON.stringify` gives its text. */
export interface JsonLd {
  /** The prefixes of IRIs. */
  '@context': Record<string, string>;
  /** The described things. */
  '@graph': ({ '@id': string } & Record<string, unknown>)[];
}

/** The options of `toJSONLD`. */
export interface JsonLdOptions {
  /** The IRI of the file. Its groups and datasets are then `fileIri#/path`, and not blank nodes. */
  fileIri?: string;
}

const DATE = /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])$/;
const TIME = /^T(?:[01]\d|2[0-3])(?::[0-5]\d){2}(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?$/;

const typed = (text: string, type: string): object => ({ '@value': text, '@type': `xsd:${type}` });

function literal(value: Value | undefined): unknown {
  if (typeof value === 'string') {
    if (isIri(value)) return { '@id': value };
    if (!DATE.test(value.slice(0, 10))) return value;
    if (value.length === 10) return typed(value, 'date');
    return TIME.test(value.slice(10)) ? typed(value, 'dateTime') : value;
  }
  if (typeof value === 'bigint') return typed(String(value), 'integer');
  if (typeof value === 'number' && !Number.isFinite(value)) {
    return typed(String(value).replace('Infinity', 'INF'), 'double');
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return { '@list': value.map(literal) };
  if (ArrayBuffer.isView(value)) return typed(Buffer.from(value).toString('hex'), 'hexBinary');
  return JSON.stringify(value, (_, field: unknown) =>
    typeof field === 'bigint' ? String(field) : field,
  );
}

/** Several texts are several statements, as keywords are. Numbers keep their order, in one list. */
function literals(value: Value | undefined, predicate: string): unknown[] {
  const texts = [value].flat();
  if (!texts.every((text) => typeof text === 'string')) return [literal(value)];
  const isMbox = predicate === expand('foaf:mbox');
  return texts.map((text) => literal(isMbox && !isIri(text) ? `mailto:${text}` : text));
}

function iriIn(node: Node, term: unknown): string {
  // h5rdmtoolbox stores some IRIs with their spaces, which no RDF parser takes.
  const iri = typeof term === 'string' ? expand(term).replace(FORBIDDEN, encodeURIComponent) : '';
  if (/^(?:[a-z][a-z\d+.-]*|_):./i.test(iri)) return iri;
  throw malformed(node, `${inspect(term)} is not an IRI`);
}

function objectIn(node: Node, term: unknown): unknown {
  if (!isRecord(term)) return { '@id': iriIn(node, term) };
  return '$type' in term ? { '@value': term.lexical_or_value, '@language': term.lang } : term;
}

class Graph {
  readonly #nodes = new Map<string, Map<string, unknown[]>>();
  readonly #ids = new Map<string, string>();
  readonly #context: Record<string, string> = { xsd: PREFIXES.xsd };

  constructor(private readonly fileIri: string | undefined) {}

  #compact(iri: string): string {
    for (const [prefix, start] of Object.entries(PREFIXES)) {
      if (!iri.startsWith(start) || !/^\w[\w-]*$/.test(iri.slice(start.length))) continue;
      this.#context[prefix] = start;
      return `${prefix}:${iri.slice(start.length)}`;
    }
    return iri;
  }

  #add(id: string, predicate: string, value: unknown): void {
    if (value === undefined || value === null) return;
    const properties = this.#nodes.get(id) ?? new Map<string, unknown[]>();
    const key = this.#compact(expand(predicate));
    const values = properties.get(key) ?? [];
    values.push(key === '@type' ? this.#compact(expand(value as string)) : value);
    this.#nodes.set(id, properties.set(key, values));
  }

  /** What statements about a node are about: its subject, or else the stored object itself. */
  #idOf(node: Node): string {
    const { path } = node;
    const known = this.#ids.get(path);
    if (known) return known;
    const fragment = path.split('/').map(encodeURIComponent).join('/');
    const stored = this.fileIri ? `${this.fileIri}#${fragment}` : `_:h5lens${this.#ids.size}`;
    const { subject } = new Rdf(node);
    const id = subject === undefined ? stored : iriIn(node, subject);
    this.#add(stored, '@type', node instanceof Dataset ? 'hdf:Dataset' : 'hdf:Group');
    this.#add(stored, 'hdf:name', path);
    if (id !== stored) this.#add(stored, 'schema:about', { '@id': id });
    this.#ids.set(path, id);
    return id;
  }

  #fileId({ file }: Node): string {
    const [subject] = readIris(file, 'RDF_FILE_ID');
    const id = subject === undefined ? (this.fileIri ?? '_:h5lens') : iriIn(file, subject);
    if (!this.#nodes.has(id)) this.#add(id, '@type', 'hdf:File');
    return id;
  }

  /** `prefix` picks the terms of the node, or those that the root holds for the file. */
  #addAttributes(node: Node, prefix: string, idOf: () => string): void {
    const predicates = readTable(node, `${prefix}PREDICATE`);
    const objects = readTable(node, `${prefix}OBJECT`);
    for (const name of new Set([...predicates.keys(), ...objects.keys()])) {
      // Deleting an attribute leaves its terms behind.
      if (name === SELF || name === DATA || !node.attrs.has(name)) continue;
      const predicate = iriIn(node, predicates.get(name) ?? 'dcterms:relation');
      const values = objects.has(name)
        ? [objects.get(name)].flat().map((term) => objectIn(node, term))
        : literals(node.attrs.get(name), predicate);
      for (const value of values) this.#add(idOf(), predicate, value);
    }
  }

  addNode(node: Node, isTop: boolean): void {
    const id = (): string => this.#idOf(node);
    const { subject, type, predicate } = new Rdf(node);
    if (subject !== undefined) id();
    for (const iri of [type ?? []].flat()) this.#add(id(), '@type', iriIn(node, iri));
    this.#addAttributes(node, 'RDF_', id);
    if (predicate !== undefined && !isTop) {
      this.#add(this.#idOf(node.parent), iriIn(node, predicate), { '@id': id() });
    }
    const ofData = readTable(node, 'RDF_PREDICATE').get(DATA);
    if (ofData !== undefined && node instanceof Dataset && node.shape.length === 0) {
      this.#add(id(), iriIn(node, ofData), literal(node.readSync().item()));
    }

    const fileId = (): string => this.#fileId(node);
    if (node.path === '/') {
      for (const iri of readIris(node, 'RDF_FILE_TYPE')) {
        this.#add(fileId(), '@type', iriIn(node, iri));
      }
      this.#addAttributes(node, 'RDF_FILE_', fileId);
    } else {
      // Below the root, this attribute is one IRI, which leads from the file to the node.
      for (const iri of readIris(node, 'RDF_FILE_PREDICATE')) {
        this.#add(fileId(), iriIn(node, iri), { '@id': id() });
      }
    }
  }

  toDocument(): JsonLd {
    const nodes = Array.from(this.#nodes, ([id, properties]) => {
      const entries = Array.from(properties, ([key, values]) => {
        const distinct = [...new Map(values.map((one) => [JSON.stringify(one), one])).values()];
        return [key, distinct.length > 1 ? distinct : distinct[0]] as const;
      });
      return { '@id': id, ...Object.fromEntries(entries) };
    });
    return { '@context': this.#context, '@graph': nodes };
  }
}

export function toJSONLD(group: Group, options?: JsonLdOptions): JsonLd {
  checkOptions(options, ['fileIri'], 'toJSONLD()');
  const given = options?.fileIri;
  const fileIri = given === undefined ? given : checkIri(given, 'fileIri', false);
  if (fileIri?.includes('#')) throw invalid('an IRI without a #', 'fileIri', given);
  const graph = new Graph(fileIri);
  graph.addNode(group, true);
  for (const node of group.walk()) graph.addNode(node, false);
  return graph.toDocument();
}
