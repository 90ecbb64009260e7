/**
 * Lays plain data out as bytes for the addon. Node-API takes some 100 ns for each property and each
 * element, which would be most of a small read. native/binding/packed.h describes the layout.
 */
import type { Origin, Packed, Positions, Range, Source } from './native';

const [NUMBER, TEXT, LIST, RECORD, HELD, RANGE] = [0, 1, 2, 3, 4, 5];
/** A tag and a size, a place or a number. */
const HEAD = 9;
/** Longer text, and longer lists of text, are held and not copied. */
const LONGEST_TEXT = 128;
const USUAL_BYTES = 1 << 16;

let bytes = new Uint8Array(USUAL_BYTES);
let view = new DataView(bytes.buffer);
let end = 0;
/** The number that stands for the name of each member. */
const codes = new Map<string, number>();
/** The bytes of each source that has been put twice, but for its origin. Null after the first time. */
const sources = new WeakMap<Source, Uint8Array | null>();

function reserve(size: number): void {
  if (end + size <= bytes.length) return;
  const larger = new Uint8Array(Math.max(2 * bytes.length, end + size + USUAL_BYTES));
  larger.set(bytes);
  bytes = larger;
  view = new DataView(larger.buffer);
}

function putNumber(tag: number, value: number): void {
  reserve(HEAD);
  bytes[end] = tag;
  view.setFloat64(end + 1, value, true);
  end += HEAD;
}

/** Whether it is short and ASCII, and so has been put. */
function putText(text: string): boolean {
  const { length } = text;
  if (length > LONGEST_TEXT) return false;
  putNumber(TEXT, length);
  reserve(length);
  const [out, first] = [bytes, end];
  let bits = 0;
  for (let i = 0; i < length; i++) bits |= out[first + i] = text.charCodeAt(i);
  end += bits < 128 ? length : -HEAD;
  return bits < 128;
}

function hold(value: unknown, held: unknown[]): void {
  putNumber(HELD, held.push(value) - 1);
}

function newCode(name: string): number {
  const code = Array.from(name).reduce(
    (sum, letter) => (31 * sum + letter.charCodeAt(0)) % 2 ** 30,
    0,
  );
  if ([...codes.values()].includes(code)) throw new Error(`The name ${name} has another's code.`);
  codes.set(name, code);
  return code;
}

/** Of a local file that is open, the addon needs the handle alone. */
function briefly(origin: Origin): unknown {
  return origin.remote ? origin : (origin.handle ?? origin);
}

function putName(name: string): void {
  putNumber(NUMBER, codes.get(name) ?? newCode(name));
}

/** Starts an item that others lie in, and returns its place for `finish`. */
function begin(tag: number): number {
  putNumber(tag, 0);
  return end - HEAD;
}

function finish(start: number): void {
  view.setFloat64(start + 1, end - start - HEAD, true);
}

function putRegion(region: readonly Positions[], held: unknown[]): void {
  const list = begin(LIST);
  for (const positions of region) {
    if (Array.isArray(positions)) {
      put(positions, held);
      continue;
    }
    const { start, count, step } = positions as Range;
    putNumber(RANGE, 3 * HEAD);
    putNumber(NUMBER, start);
    putNumber(NUMBER, count);
    putNumber(NUMBER, step);
  }
  finish(list);
}

/** A loop of small reads puts the same one each time. */
function putSource(source: Source, held: unknown[]): void {
  const record = begin(RECORD);
  putName('origin');
  hold(briefly(source.origin), held);
  const known = sources.get(source);
  if (known) {
    reserve(known.length);
    bytes.set(known, end);
    end += known.length;
  } else {
    const [first, before] = [end, held.length];
    putMembers({ ...source, origin: undefined }, held);
    if (held.length === before)
      sources.set(source, known === null ? bytes.slice(first, end) : null);
  }
  finish(record);
}

function putMembers(record: object, held: unknown[]): void {
  for (const name in record) {
    if (!Object.prototype.hasOwnProperty.call(record, name)) continue;
    const member = (record as Record<string, unknown>)[name];
    if (member === undefined) continue;
    putName(name);
    if (name === 'source') putSource(member as Source, held);
    else if (name === 'region') putRegion(member as Positions[], held);
    // These are a handle, and an object that the addon hands back.
    else if (name === 'file' || name === 'network') hold(member, held);
    else put(member, held);
  }
}

function put(value: unknown, held: unknown[]): void {
  if (typeof value === 'number') return putNumber(NUMBER, value);
  if (typeof value === 'boolean') return putNumber(NUMBER, value ? 1 : 0);
  if (typeof value === 'string' && putText(value)) return;
  if (typeof value !== 'object' || ArrayBuffer.isView(value)) return hold(value, held);
  if (!Array.isArray(value)) {
    const record = begin(RECORD);
    putMembers(value as object, held);
    return finish(record);
  }
  if (value.length > LONGEST_TEXT) {
    if (typeof value[0] === 'string') return hold(value, held);
    reserve(HEAD * (value.length + 1));
  }
  const list = begin(LIST);
  for (let i = 0; i < value.length; i++) put(value[i], held);
  finish(list);
}

/** It is good until the next call. */
export function pack<T>(value: T): Packed<T> {
  const held: unknown[] = [bytes];
  end = 0;
  put(value, held);
  held[0] = bytes;
  if (bytes.length > USUAL_BYTES) view = new DataView((bytes = new Uint8Array(USUAL_BYTES)).buffer);
  return held as unknown as Packed<T>;
}
