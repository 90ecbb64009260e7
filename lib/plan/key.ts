/** Names for expressions, such that equal names mean equal values. */
import { crypto } from '../builtins';
import type { Expr } from './ops';

const numbers = new WeakMap<object, number>();
const keys = new WeakMap<Expr, string>();
let counted = 0;

/** The same for as long as the object lives, and never that of another. */
export function numberOf(object: object): number {
  if (!numbers.has(object)) numbers.set(object, counted++);
  return numbers.get(object) as number;
}

function hashOf(data: string | Uint8Array): string {
  return crypto().createHash('sha256').update(data).digest('base64');
}

function isLongList(value: unknown): value is number[] {
  return (
    Array.isArray(value) && value.length > 256 && value.every((each) => typeof each === 'number')
  );
}

/** Unlike JSON's, its text tells all numbers apart. */
export function digest(value: unknown): string {
  const text = JSON.stringify(value, (_, member: unknown) => {
    if (typeof member === 'bigint') return `${member}n`;
    if (Object.is(member, -0)) return ['-0'];
    if (typeof member === 'number') return Number.isFinite(member) ? member : [String(member)];
    const list = isLongList(member) ? new Float64Array(member) : member;
    return ArrayBuffer.isView(list)
      ? { [list.constructor.name]: hashOf(list as Uint8Array) }
      : list;
  });
  return hashOf(text);
}

function describe(expr: Expr): unknown {
  if (expr.op === 'memory') return { ...expr, values: numberOf(expr.values), original: undefined };
  if (expr.op === 'stored') {
    const { origin } = expr.source;
    const source = {
      ...expr.source,
      origin: origin.handle ? numberOf(origin) : origin.remote ? numberOf(origin.remote) : origin,
    };
    return { ...expr, source, watch: undefined };
  }
  if ('inputs' in expr) return { ...expr, inputs: expr.inputs.map(keyOf) };
  return { ...expr, input: keyOf(expr.input), aux: 'aux' in expr && expr.aux && keyOf(expr.aux) };
}

export function keyOf(expr: Expr): string {
  if (!keys.has(expr)) keys.set(expr, digest(describe(expr)));
  return keys.get(expr) as string;
}
