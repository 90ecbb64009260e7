/** Whether values are temperatures or differences of them, which convert without an offset. */
import type { Attrs } from './labelled';

/** CF's mark of values that are differences, although their units are a lone temperature. */
export const TEMPERATURE_DIFFERENCE = { units_metadata: 'temperature: difference' };
/** And of those that could be either. */
export const TEMPERATURE_UNKNOWN = { units_metadata: 'temperature: unknown' };

const NAME_OF_DIFFERENCE = new RegExp(
  [
    '(^|_)(anomaly|difference|change|depression|deficit|excess|increment|perturbation)(_|$)',
    '(^|_)(bias|error|uncertainty|departure|deviation|correction|spread|range)(_|$)',
    '^(tendency_of|sea_water_(added|redistributed))_',
  ].join('|'),
);
const METHOD_OF_DIFFERENCE =
  /:\s*(range|standard_deviation|variance|sum|sum_of_squares|anomaly_wrt)\b/i;

/** What `units_metadata` says of the temperature: `difference`, `on_scale` or `unknown`. */
export function statedTemperature({ units_metadata: metadata }: Attrs): string | undefined {
  return typeof metadata === 'string' ? /temperature:\s*(\w+)/.exec(metadata)?.[1] : undefined;
}

/** CF marks a difference by `units_metadata`, a standard name, its modifier or a cell method. */
export function holdsDifferences(attrs: Attrs): boolean {
  const stated = statedTemperature(attrs);
  if (stated === 'difference' || stated === 'on_scale') return stated === 'difference';
  const { standard_name: name, cell_methods: methods } = attrs;
  // What follows these words names a cause or a condition, not the quantity.
  const words = typeof name === 'string' ? name.replace(/_(at|assuming|defined_by)_\S*/, '') : '';
  return (
    (words !== '' && words.split(/\s+/).some((word) => NAME_OF_DIFFERENCE.test(word))) ||
    (typeof methods === 'string' && METHOD_OF_DIFFERENCE.test(methods.replace(/\(.*?\)/g, '')))
  );
}
