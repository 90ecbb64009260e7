import { File, slice, type DataArray, type DataBundle } from 'h5lens';
import 'h5lens/extensions';
import { assertClose } from 'h5lens/testing';

export async function main(): Promise<void> {
  using file = File.open('flow.h5');
  const speed: DataArray = await file
    .magnitude(['u', 'v'], { name: 'speed' })
    .toUnits('km/h')
    .sel({ x: slice(30, 40) })
    .read();
  await speed.plot().save('speed.svg');
  assertClose(speed, await file.dataset('u').normalize({ u_ref: '2 m/s' }).read(), { rtol: 1e-6 });

  const velocity: DataBundle = await file.vector({ xvel: 'u', yvel: 'v' }).read();
  assertClose(velocity, velocity);
  file.onto.createPerson({ orcidId: '0000-0002-1825-0097', firstName: 'J', lastName: 'Carberry' });

  // @ts-expect-error components are paths or views
  file.magnitude([1, 2]);
}
