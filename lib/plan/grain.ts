/** Where the stored chunks of an expression begin and end, in its own positions. */
import type { Shape } from '../values/dtype';
import type { Expr } from './expr';
import { isRange, positionAt } from './positions';
import { partAt } from './select';

/** The input's axis for an axis of a node that drops those that are not `kept`. */
function inputAxis(kept: readonly boolean[], axis: number): number {
  return kept.flatMap((stays, index) => (stays ? [index] : []))[axis];
}

/** The run of positions, from the first to past the last, that shares a chunk or a file with `at`. */
export function cellAround(
  expr: Expr,
  axis: number,
  at: number,
  unit: 'chunk' | 'file' = 'chunk',
): [number, number] {
  const within = (input: Expr, inner: number, position: number): [number, number] =>
    cellAround(input, inner, position, unit);
  const clip = (low: number, high: number): [number, number] => [
    Math.max(low, 0),
    Math.min(high, expr.shape[axis]),
  ];
  switch (expr.op) {
    case 'stored': {
      if (unit === 'file') break;
      const length = expr.source.chunks[axis] ?? 1;
      return clip(at - (at % length), at - (at % length) + length);
    }
    case 'select': {
      const inner = inputAxis(expr.kept, axis);
      const positions = expr.region[inner];
      if (!isRange(positions)) break;
      const position = positionAt(positions, at);
      const [low, high] = within(expr.input, inner, position);
      const steps = [position - low, high - 1 - position];
      if (positions.step < 0) steps.reverse();
      const [before, after] = steps.map((gap) => Math.floor(gap / Math.abs(positions.step)));
      return clip(at - before, at + after + 1);
    }
    case 'map':
      return within(expr.input, axis, at);
    case 'magnitude':
      return expr.inputs
        .map((input) => within(input, axis, at))
        .reduce((a, b) => (b[1] - b[0] > a[1] - a[0] ? b : a));
    case 'reduce':
      return within(
        expr.input,
        inputAxis(
          expr.reduced.map((gone) => !gone),
          axis,
        ),
        at,
      );
    case 'concat': {
      if (axis !== expr.axis) {
        return within(expr.inputs[0], expr.stack && axis > expr.axis ? axis - 1 : axis, at);
      }
      if (expr.stack) return [at, at + 1];
      const part = partAt(expr, at);
      const start = expr.starts[part];
      const [low, high] = within(expr.inputs[part], axis, at - start);
      return [low + start, high + start];
    }
  }
  return unit === 'file' ? [0, expr.shape[axis]] : [at, at + 1];
}

/** The shape of a typical chunk. The first along an axis may be cut short, so the second counts too. */
export function grainOf(expr: Expr): number[] {
  return expr.shape.map((length, axis) => {
    if (length === 0) return 1;
    const [, end] = cellAround(expr, axis, 0);
    return end < length ? Math.max(end, cellAround(expr, axis, end)[1] - end) : end;
  });
}

/**
 * A block of at most `elements`, as compact in C order as it can be: a whole number of `grain`s, or
 * a part of one where one is too large.
 */
export function fitBlock(grain: Shape, shape: Shape, elements: number): number[] {
  const block = [...grain];
  const others = (axis: number): number =>
    block.reduce((product, length, other) => (other === axis ? product : product * length), 1);
  const room = (axis: number): number => Math.floor(elements / others(axis));
  block.forEach((length, axis) => (block[axis] = Math.max(1, Math.min(length, room(axis)))));
  for (let axis = block.length - 1; axis >= 0; axis--) {
    if (room(axis) >= shape[axis]) block[axis] = Math.max(1, shape[axis]);
    else block[axis] = Math.max(block[axis], room(axis) - (room(axis) % grain[axis]));
  }
  return block;
}
