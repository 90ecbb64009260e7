/** Adds `group.vector()`. */
import { Group, registerAccessor, Vector } from '../index';
import { type Components, viewsOf } from './support';

export type { Components };

declare module '../index' {
  interface Group {
    /**
     * Datasets or views on one grid, as a lazy vector that reads as a `DataBundle`.
     *
     * @example file.vector({ xvel: 'u', yvel: 'v' }).slice('1:3')
     */
    vector(components: Components): Vector;
  }
}

registerAccessor(
  'vector',
  Group,
)(
  class {
    constructor(private readonly group: Group) {}

    call(components: Components): Vector {
      return new Vector(viewsOf(this.group, components));
    }
  },
);
