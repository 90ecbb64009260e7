/**
 * Selections sink to the leaves of an expression and merge there. So a chain of them costs what one
 * does, and the parts of a concatenation that a selection misses leave the plan altogether.
 */
import { type Concat, concat, type Expr, magnitude, reduce } from './expr';
import {
  compose,
  covers,
  isRange,
  lengthOf,
  type Pick,
  type Positions,
  positionAt,
  range,
} from './positions';

/** The input of a concatenation that holds a position. */
export function partAt({ starts }: Concat, position: number): number {
  let [low, high] = [0, starts.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (starts[middle] <= position) low = middle;
    else high = middle;
  }
  return low;
}

/** Selects from the values of `input`, without sinking into it. */
export function selectLast(input: Expr, picks: readonly Pick[]): Expr {
  const region: Positions[] = [];
  const kept: boolean[] = [];
  const shape: number[] = [];
  for (const pick of picks) {
    kept.push(typeof pick !== 'number');
    region.push(typeof pick === 'number' ? range(pick, 1) : pick);
    if (typeof pick !== 'number') shape.push(lengthOf(pick));
  }
  return { op: 'select', dtype: input.dtype, shape, input, region, kept };
}

function selectParts(expr: Concat, picks: readonly Pick[]): Expr {
  const { inputs, axis, stack, starts } = expr;
  const along = picks[axis];
  const inPart = (part: number, pick: Pick): Expr =>
    select(inputs[part], stack ? picks.toSpliced(axis, 1) : picks.with(axis, pick));
  if (typeof along === 'number') {
    const part = partAt(expr, along);
    return inPart(part, along - starts[part]);
  }
  const count = lengthOf(along);
  const newAxis = picks.slice(0, axis).filter((pick) => typeof pick !== 'number').length;
  if (count === 0) return stack ? selectLast(expr, picks) : inPart(0, along);
  if (stack) {
    const parts = Array.from({ length: count }, (_, i) => inPart(positionAt(along, i), 0));
    return concat(parts, newAxis, true);
  }

  if (isRange(along)) {
    const parts: Expr[] = [];
    for (let done = 0, taken; done < count; done += taken) {
      const first = positionAt(along, done);
      const part = partAt(expr, first);
      const edge = along.step > 0 ? starts[part + 1] - 1 : starts[part];
      taken = Math.min(Math.floor((edge - first) / along.step) + 1, count - done);
      parts.push(inPart(part, range(first - starts[part], taken, along.step)));
    }
    return concat(parts, newAxis, false);
  }

  // Each part is visited once, and the list's order is then restored.
  const shares = new Map<number, number[]>();
  along.forEach((position, offset) => {
    const part = partAt(expr, position);
    if (shares.get(part)?.push(offset) === undefined) shares.set(part, [offset]);
  });
  const parts = [...shares].map(([part, offsets]) =>
    inPart(
      part,
      offsets.map((offset) => along[offset] - starts[part]),
    ),
  );
  const joined = concat(parts, newAxis, false);
  const order = new Array<number>(count);
  [...shares.values()].flat().forEach((offset, place) => (order[offset] = place));
  if (order.every((place, offset) => place === offset)) return joined;
  return selectLast(
    joined,
    joined.shape.map((length, other) => (other === newAxis ? order : range(0, length))),
  );
}

/** Takes one pick of each axis. They must lie within the shape. */
export function select(expr: Expr, picks: readonly Pick[]): Expr {
  if (picks.every((pick, axis) => covers(pick, expr.shape[axis]))) return expr;
  let next = 0;
  switch (expr.op) {
    case 'select':
      return select(
        expr.input,
        expr.region.map((positions, axis) => {
          const pick = expr.kept[axis] ? picks[next++] : 0;
          return typeof pick === 'number' ? positionAt(positions, pick) : compose(positions, pick);
        }),
      );
    case 'map': {
      const input = select(expr.input, picks);
      return { ...expr, input, shape: input.shape };
    }
    case 'magnitude':
      return magnitude(
        expr.inputs.map((input) => select(input, picks)),
        expr.dtype,
      );
    case 'reduce': {
      const inner = expr.input.shape.map((length, axis) =>
        expr.reduced[axis] ? range(0, length) : picks[next++],
      );
      const reduced = expr.reduced.filter((_, axis) => typeof inner[axis] !== 'number');
      return reduce(select(expr.input, inner), expr.dtype, expr.statistic, reduced);
    }
    case 'concat':
      return selectParts(expr, picks);
    default:
      return selectLast(expr, picks);
  }
}

/** A new first axis along which a scalar repeats. */
export function repeat(scalar: Expr, length: number): Expr {
  return selectLast(concat([scalar], 0, true), [new Array<number>(length).fill(0)]);
}
