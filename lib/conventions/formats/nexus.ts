/** NeXus: the signals and axes of an NXdata group, in today's form and the two older ones. */
import { SCALED_NAME, withoutAttrs } from '../../labelled/attrs';
import { type Coord, coordFrom, type Labelled } from '../../labelled/labelled';
import { load } from '../../plan/evaluate';
import { concat } from '../../plan/ops/concat';
import { map } from '../../plan/ops/map';
import { select } from '../../plan/select';
import { locate, namesIn } from '../../store/links';
import { isNumeric, sameShape, type Shape, showShape } from '../../values/dtype';
import { range } from '../../values/positions';
import type { Header } from '../header';
import {
  childOf,
  computedCoord,
  type Convention,
  type Entry,
  entryIn,
  leaveOut,
  numbersOf,
  settingsIn,
  single,
  textOf,
} from './convention';

/** A field that the file offers as an axis, and where it may lie, the likeliest place first. */
interface Claim {
  readonly name: string;
  readonly places: readonly (readonly number[])[];
}

const MARKS = ['axes', 'axis', 'primary'];

function fieldsOf(group: Header): Entry[] {
  return group.file.memo(`fields ${group.path}`, () =>
    namesIn(locate(group.file, group.path)).flatMap(
      (name) => group.tolerate(() => entryIn(group, name)) ?? [],
    ),
  );
}

/** Older writers join a list into one text. */
function listIn(owner: Header, attribute: string, group: Header): string[] {
  const items = owner.has(attribute) ? owner.elements(attribute).map(String) : [];
  if (items.length !== 1 || childOf(group, items[0], 'dataset')) return items.map((s) => s.trim());
  return items[0]
    .replace(/[[\]'"]/g, '')
    .split(/[:,]/)
    .map((item) => item.trim());
}

function signalOf(group: Header): Entry | undefined {
  const named = textOf(group, 'signal');
  if (named !== undefined) return entryIn(group, named);
  const fields = fieldsOf(group);
  return (
    fields.find(({ header }) => numbersOf(header, 'signal')[0] === 1) ??
    fields.find(({ name }) => name === 'data')
  );
}

function claimsOn({ header, group }: Entry): Claim[] {
  const all = [...header.shape.keys()];
  const listed = listIn(group.has('axes') ? group : header, 'axes', group);
  const indexed = group.visibleNames().flatMap((name) => /^(.+)_indices$/.exec(name)?.[1] ?? []);
  const names = [...new Set([...listed, ...indexed])].filter((name) => !['', '.'].includes(name));
  if (names.length > 0) {
    return names.map((name) => {
      const indices = listIn(group, `${name}_indices`, group).map(Number);
      if (indices.length > 0) return { name, places: [indices] };
      const own = [...listed.keys()].filter((axis) => listed[axis] === name);
      // A list that is too short may be meant for the last axes, as for a stack of images.
      const late = own.map((axis) => axis + all.length - listed.length);
      return { name, places: [own, late, own.slice(0, 1), all] };
    });
  }
  const isPrimary = (field: Entry): number => Number(numbersOf(field.header, 'primary')[0] === 1);
  const numbered = fieldsOf(group)
    .toSorted((a, b) => isPrimary(b) - isPrimary(a))
    .map(({ header: field, name }) => ({ field, name, axis: numbersOf(field, 'axis')[0] }))
    .filter(({ axis }) => axis >= 1);
  // The standard counts `axis` from the last one. Many writers count from the first, which shows.
  const [standard, reversed] = [(axis: number) => all.length - axis, (axis: number) => axis - 1];
  const fitting = (place: typeof standard): number =>
    numbered.filter(({ field, axis }) =>
      [0, 1].includes(field.shape[0] - header.shape[place(axis)]),
    ).length;
  const place = fitting(reversed) > fitting(standard) ? reversed : standard;
  return numbered.map(({ name, axis }) => ({ name, places: [[place(axis)]] }));
}

/** A histogram has the edges of its bins, which become their middles and CF's bounds. */
function binned(edges: Labelled, name: string, axis: number): Coord {
  const held = load(map(edges.expr, 'float64', {}));
  const values = held.values as Float64Array;
  const count = values.length - 1;
  const middles = Array.from({ length: count }, (_, i) => (values[i] + values[i + 1]) / 2);
  const sides = [0, 1].map((first) => select(held, [range(first, count)]));
  const { units, gain } = edges;
  const bounds = { name: `${name}_bounds`, expr: load(concat(sides, 1, true)), vertices: 'edge' };
  const relative = edges.expr.dtype === 'float32' ? 2 ** -23 : 2 * Number.EPSILON;
  return {
    ...computedCoord(name, middles, units, axis),
    attrs: { ...edges.attrs, bounds: bounds.name },
    rounding: { relative, absolute: edges.rounding?.absolute ?? 0 },
    bounds: { ...bounds, units, gain, attrs: units === undefined ? {} : { units } },
    gain,
  };
}

function placed(field: Labelled, { name, places }: Claim, shape: Shape): Coord | undefined {
  const own = field.expr.shape;
  if (own.length === 0) return coordFrom(field, name, []);
  const source = { ...field, attrs: withoutAttrs(field.attrs, MARKS) };
  const lengthsOf = (axes: readonly number[]): number[] => axes.map((axis) => shape[axis]);
  const exact = places.find(
    (axes) => sameShape(own, lengthsOf(axes)) && new Set(axes).size === axes.length,
  );
  if (exact) return coordFrom(source, name, exact);
  if (own.length !== 1 || !isNumeric(field.expr.dtype)) return undefined;
  const between = places.find((axes) => sameShape([own[0] - 1], lengthsOf(axes)));
  return between && binned(source, name, between[0]);
}

export const NEXUS: Convention = {
  scaling({ header, group, name }) {
    if (textOf(group, 'NX_class') !== 'NXdata' || header.has(SCALED_NAME)) return undefined;
    const fields = ['scaling_factor', 'offset'].map((role) => {
      const own = entryIn(group, `${name}_${role}`);
      // Without a prefix they are the signal's, unless they are axes that happen to be so named.
      const shared = own ? undefined : entryIn(group, role);
      const signal = shared && signalOf(group);
      const applies = signal?.name === name && !claimsOn(signal).some((each) => each.name === role);
      return applies ? shared : own;
    });
    const [scale, shift] = fields.map((field, i) =>
      single(field ? settingsIn(field.header) : [], field?.name ?? '', 1 - i),
    );
    if (scale === 1 && shift === 0) return undefined;
    return {
      scale,
      offset: shift * scale,
      outside: `offset ${shift} and then scaling_factor ${scale}`,
    };
  },

  grid(entry, shape, valuesOf) {
    const { group, header, name } = entry;
    const kind = textOf(group, 'NX_class');
    const hasOwn = header.has('axes') && !group.has('axes');
    if (kind === undefined || !(kind === 'NXdata' || group.has('signal') || hasOwn))
      return undefined;
    const signal = hasOwn ? entry : signalOf(group);
    if (!signal) return undefined;
    const whole = signal.header.shape;
    const coords = claimsOn(signal).flatMap((claim) => {
      const field = group.tolerate(() => entryIn(group, claim.name));
      if (!field) return leaveOut(signal, `The axis ${claim.name}`, 'does not exist');
      const values = valuesOf(field);
      if (!values) return [];
      const cause = `has the shape ${showShape(values.expr.shape)}, which does not fit ${showShape(whole)}`;
      return placed(values, claim, whole) ?? leaveOut(signal, `The axis ${claim.name}`, cause);
    });
    const dims = whole.map((_, axis) => coords.find(({ axes }) => sameShape(axes, [axis]))?.name);

    // Uncertainties lie where their field does, and an axis along itself.
    const bearer = name.replace(/_errors$/, '');
    const isSignal =
      [signal.name, 'errors', ...listIn(group, 'auxiliary_signals', group)].includes(bearer) ||
      header.has('signal');
    const spanned = isSignal ? [...whole.keys()] : coords.find((c) => c.name === bearer)?.axes;
    const lengths = spanned?.map((axis) => whole[axis]);
    if (!spanned || !sameShape(shape, lengths ?? [])) return undefined;
    return {
      dims: spanned.map((axis) => dims[axis]),
      coords: coords
        .map((coord) => ({ ...coord, axes: coord.axes.map((axis) => spanned.indexOf(axis)) }))
        .filter(({ axes }) => !axes.includes(-1)),
      stale: MARKS,
    };
  },
};
