/** Reads the members of a plan, which may have come from anywhere. */
import { H5LensError, isRecord, show } from '../errors';
import type { Value } from '../values/dtype';

const MAX_DEPTH = 256;

/** A value inside a plan, with the way to it for messages. */
export class Field {
  constructor(
    readonly value: unknown,
    private readonly name = 'plan',
    private readonly parent?: Field,
    private readonly depth = 0,
  ) {
    if (depth > MAX_DEPTH) this.refuse('nested less deeply');
  }

  private get way(): string {
    return (this.parent?.way ?? '') + this.name;
  }

  refuse(expected: string): never {
    throw new H5LensError(
      'ERR_INVALID_ARGUMENT',
      `The plan is invalid: ${this.way} must be ${expected}, but is ${show(this.value)}.`,
    );
  }

  require(condition: boolean, expected: string): void {
    if (!condition) this.refuse(expected);
  }

  get(key: string): Field {
    if (!isRecord(this.value)) this.refuse('an object');
    const member = Object.hasOwn(this.value, key) ? this.value[key] : undefined;
    return new Field(member, `.${key}`, this, this.depth + 1);
  }

  list(): Field[] {
    if (!Array.isArray(this.value)) this.refuse('a list');
    return Array.from(this.value, (item, i) => new Field(item, `[${i}]`, this, this.depth + 1));
  }

  text(): string {
    return typeof this.value === 'string' && !this.value.includes('\0')
      ? this.value
      : this.refuse('text');
  }

  flag(): boolean {
    return typeof this.value === 'boolean' ? this.value : this.refuse('true or false');
  }

  integer(lowest = 0, highest = Number.MAX_SAFE_INTEGER): number {
    const value = this.value as number;
    const valid = Number.isSafeInteger(value) && value >= lowest && value <= highest;
    return valid ? value : this.refuse(`an integer from ${lowest} to ${highest}`);
  }

  oneOf<T>(choices: readonly T[]): T {
    return (
      choices.find((choice) => choice === this.value) ?? this.refuse(`one of ${choices.join(', ')}`)
    );
  }

  bytes(): Uint8Array {
    const bytes = Buffer.from(this.text(), 'base64');
    this.require(bytes.toString('base64') === this.value, 'base64');
    return new Uint8Array(bytes);
  }

  number(): number {
    const value = this.tagged();
    return typeof value === 'number' ? value : this.refuse('a number');
  }

  /** The reverse of `writeValue`. */
  tagged(): Value {
    const { value } = this;
    if (value === null || ['string', 'number', 'boolean'].includes(typeof value))
      return value as Value;
    if (Array.isArray(value)) return this.list().map((item) => item.tagged());
    const [tag] = isRecord(value) ? Object.keys(value) : [];
    const content = this.get(tag);
    if (tag === 'bytes') return content.bytes();
    if (tag === 'number') return Number(content.oneOf(['NaN', 'Infinity', '-Infinity', '-0']));
    if (tag === 'bigint' && /^-?\d{1,40}$/.test(content.text())) return BigInt(content.text());
    this.require(tag === 'record', 'a value');
    return Object.fromEntries(
      content.list().map((entry) => {
        const pair = entry.list();
        entry.require(pair.length === 2, 'a name and a value');
        return [pair[0].text(), pair[1].tagged()];
      }),
    );
  }
}
