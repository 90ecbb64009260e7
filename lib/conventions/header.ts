import { addon } from '../addon';
import type { DatasetInfo, StoredAttribute } from '../addon/native';
import { H5LensError } from '../errors';
import type { Attrs } from '../labelled/labelled';
import type { OpenFile } from '../store/open-file';
import { baseName, childPath, visibleName } from '../store/paths';
import type { DType, Value } from '../values/dtype';
import { columnValues, mapLeaves, narrowInteger, nest, putMember } from '../values/nested';
import { DIMENSION_ONLY, NETCDF_ATTRIBUTES } from './netcdf';

export interface Attribute {
  readonly dtype: DType;
  readonly flat: readonly Value[];
  /** As users see it: one element is a scalar, and a 64-bit integer a number where it fits. */
  readonly value: Value;
}

/** The bookkeeping of dimension scales and netCDF, which shows as `dims` and `coords` instead. */
export const STRUCTURAL = [
  'DIMENSION_LIST',
  'DIMENSION_LABELS',
  'REFERENCE_LIST',
  ...NETCDF_ATTRIBUTES,
];

function attributeOf({ shape, column }: StoredAttribute): Attribute {
  const { dtype } = column;
  const values = columnValues(column);
  const plain = column.texts ?? column.numbers;
  const flat = plain ? values : values.map((item) => mapLeaves(item, narrowInteger));
  // netCDF stores empty text with a null dataspace.
  if (!shape) return { dtype, flat, value: dtype === 'string' ? '' : null };
  return { dtype, flat, value: flat.length === 1 ? flat[0] : nest(flat, shape) };
}

/** The metadata of one object as it stands now, each piece read on first use. */
export class Header {
  private readonly attributes = new Map<string, Attribute | undefined>();
  private described?: DatasetInfo;
  private meant?: string;
  private listed?: Set<string>;

  private constructor(
    readonly file: OpenFile,
    readonly path: string,
  ) {}

  /** `path` leads through hard links alone. */
  static of(file: OpenFile, path: string): Header {
    return file.memo(`header ${path}`, () => new Header(file, path));
  }

  get name(): string {
    return visibleName(baseName(this.path));
  }

  get subject(): string {
    return this.file.subject(this.path);
  }

  /** Of a dataset. */
  get info(): DatasetInfo {
    return (this.described ??= addon().describeDataset(this.file.handle, this.path));
  }

  /** Of a dataset: its type, packing and units, as a plan records them. */
  get meaning(): string {
    return (this.meant ??= addon().meaningOf(this.file.handle, this.path));
  }

  /** Of a dataset. A null dataspace counts as an empty list. */
  get shape(): number[] {
    return [...(this.info.shape ?? [0])];
  }

  private get allNames(): Set<string> {
    return (this.listed ??= new Set(addon().listAttributes(this.file.handle, this.path)));
  }

  /** Any attribute, hidden or not. Throws if that one cannot be read. */
  attribute(name: string): Attribute | undefined {
    if (this.attributes.has(name) || this.listed?.has(name) === false)
      return this.attributes.get(name);
    const stored = addon().readAttribute(this.file.handle, this.path, name);
    const attribute = stored && attributeOf(stored);
    this.attributes.set(name, attribute);
    return attribute;
  }

  /** The elements of an attribute; none if it is absent, or with a warning if it cannot be read. */
  elements(name: string): readonly Value[] {
    return this.tolerate(() => this.attribute(name))?.flat ?? [];
  }

  has(name: string): boolean {
    return this.allNames.has(name);
  }

  get isScale(): boolean {
    return this.elements('CLASS')[0] === 'DIMENSION_SCALE';
  }

  /** Whether it is a scale that names an axis and holds no values. */
  get isDimensionOnly(): boolean {
    const [name] = this.elements('NAME');
    return typeof name === 'string' && name.includes(DIMENSION_ONLY);
  }

  /** Whether netCDF wrote it or its file. */
  get isNetcdf(): boolean {
    const marked = (header: Header): boolean => NETCDF_ATTRIBUTES.some((name) => header.has(name));
    // What is wrong with the attributes of the root must not stop every dataset.
    return (
      marked(this) ||
      this.file.memo(
        'netcdf',
        () => this.tolerate(() => marked(Header.of(this.file, '/'))) ?? false,
      )
    );
  }

  isHidden(name: string): boolean {
    return STRUCTURAL.includes(name) || ((name === 'CLASS' || name === 'NAME') && this.isScale);
  }

  visibleNames(): string[] {
    return [...this.allNames].filter((name) => !this.isHidden(name));
  }

  /** Leaves out, with a warning, an attribute that cannot be read. */
  visibleAttrs(): Attrs {
    const attrs: Attrs = {};
    for (const name of this.visibleNames()) {
      const attribute = this.tolerate(() => this.attribute(name));
      if (attribute) putMember(attrs, name, attribute.value);
    }
    return attrs;
  }

  /** Turns damage that need not stop a read into a warning. */
  tolerate<T>(action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (
        !(error instanceof H5LensError) ||
        ['ERR_CLOSED', 'ERR_IO', 'ERR_NOT_LOADED'].includes(error.code)
      )
        throw error;
      this.file.warn(`${error.message} It is left out.`);
      return undefined;
    }
  }
}

/** With `entered`, those of the groups below too. */
export function* datasetsIn(
  file: OpenFile,
  group: string,
  entered?: Set<number>,
): Generator<Header> {
  for (const name of addon().listLinks(file.handle, group)) {
    const path = childPath(group, name);
    const header = Header.of(file, path);
    const link = header.tolerate(() => addon().findLink(file.handle, path));
    if (link?.kind === 'dataset') yield header;
    if (link?.kind !== 'group' || !entered || entered.has(link.address)) continue;
    yield* datasetsIn(file, path, entered.add(link.address));
  }
}
