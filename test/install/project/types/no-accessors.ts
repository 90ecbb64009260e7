import { File, slice } from 'h5lens';

const file = File.open('flow.h5');
const result = file.dataset('u').readSync();

export const values: Float32Array | undefined =
  result.dtype === 'float32' ? result.values : undefined;

result.slice(slice(null, null, -1)).isel({ x: slice(1, null) });
result.sel({ x: slice(undefined, '2 m'), time: slice(new Date(), null) });

// @ts-expect-error a position is no text
result.isel({ x: slice('2 m', null) });
// @ts-expect-error magnitude has not been imported
file.magnitude(['u', 'v']);
// @ts-expect-error nor has units
file.dataset('u').toUnits('km/h');
// @ts-expect-error there is no such mode
File.open('flow.h5', 'rw');
