/**
 * Lays plain data out as bytes for the addon. Node-API takes some 100 ns for each property and each
 * element, which would be most of a small read. native/binding/packed.h describes the layout.
 */
import type { Origin, Packed } from './native';

const [NUMBER, TEXT, LIST, RECORD, HELD] = [0, 1, 2, 3, 4];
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

function putMembers(record: Record<string, unknown>, held: unknown[]): void {
  for (const name in record) {
    if (!Object.prototype.hasOwnProperty.call(record, name)) continue;
    const member = record[name];
    if (member === undefined) continue;
    putNumber(NUMBER, codes.get(name) ?? newCode(name));
    // These are handles, or objects that the addon hands back.
    if (name === 'origin') hold(briefly(member as Origin), held);
    else if (name === 'file' || name === 'network') hold(member, held);
    else put(member, held);
  }
}

function put(value: unknown, held: unknown[]): void {
  if (typeof value === 'number') return putNumber(NUMBER, value);
  if (typeof value === 'boolean') return putNumber(NUMBER, value ? 1 : 0);
  if (typeof value === 'string' && putText(value)) return;
  if (typeof value !== 'object' || ArrayBuffer.isView(value)) return hold(value, held);
  const start = end;
  if (Array.isArray(value)) {
    if (value.length > LONGEST_TEXT) {
      if (typeof value[0] === 'string') return hold(value, held);
      reserve(HEAD * (value.length + 1));
    }
    putNumber(LIST, 0);
    for (let i = 0; i < value.length; i++) put(value[i], held);
  } else {
    putNumber(RECORD, 0);
    putMembers(value as Record<string, unknown>, held);
  }
  view.setFloat64(start + 1, end - start - HEAD, true);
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
