/** IRIs, and the prefixes that shorten them. */
import { invalid } from './support';

export const PREFIXES: Readonly<Record<string, string>> = {
  dcat: 'http://www.w3.org/ns/dcat#',
  dcterms: 'http://purl.org/dc/terms/',
  foaf: 'http://xmlns.com/foaf/0.1/',
  hdf: 'http://purl.allotrope.org/ontologies/hdf5/1.8#',
  m4i: 'http://w3id.org/nfdi4ing/metadata4ing#',
  owl: 'http://www.w3.org/2002/07/owl#',
  prov: 'http://www.w3.org/ns/prov#',
  qudt: 'http://qudt.org/schema/qudt/',
  quantitykind: 'http://qudt.org/vocab/quantitykind/',
  rdf: 'http://www.w3.org/1999/02/22-rdf-syntax-ns#',
  rdfs: 'http://www.w3.org/2000/01/rdf-schema#',
  schema: 'https://schema.org/',
  skos: 'http://www.w3.org/2004/02/skos/core#',
  unit: 'http://qudt.org/vocab/unit/',
  xsd: 'http://www.w3.org/2001/XMLSchema#',
};

/** What RFC 3987 allows nowhere in an IRI. */
export const FORBIDDEN = /[\p{Cc} <>"{}|\\^`]/gu;
// Any word before a colon is a scheme in theory. In practice it is a mistyped prefix.
const ABSOLUTE = /^(?:[a-z][a-z\d+.-]*:\/\/|(?:urn|mailto|tag|doi|ark):)./i;

export function isIri(text: string): boolean {
  return ABSOLUTE.test(text) && text.search(FORBIDDEN) < 0;
}

export function expand(text: string): string {
  const [, prefix = '', name] = /^(\w+):(.+)$/.exec(text) ?? [];
  return Object.hasOwn(PREFIXES, prefix) ? PREFIXES[prefix] + name : text;
}

/** A user's IRI in full. A predicate cannot be a blank node, and anything else can. */
export function checkIri(given: unknown, parameter: string, mayBeBlank = true): string {
  const iri = typeof given === 'string' ? expand(given) : '';
  if (isIri(iri) || (mayBeBlank && /^_:[\w-]+$/.test(iri))) return iri;
  const prefixes = Object.keys(PREFIXES).join(', ');
  throw invalid(
    `an IRI without spaces, in full or with a known prefix (${prefixes}),`,
    parameter,
    given,
  );
}
