const { DataArray, H5LensError } = require('h5lens');
const { assertClose } = require('h5lens/testing');
const { flow } = require('../flow');

const file = flow();
afterAll(() => file.close());

test("results are made of the sandbox's own classes", async () => {
  const speed = await file.magnitude(['u', 'v']).read();
  expect(speed).toBeInstanceOf(DataArray);
  expect(speed.values).toBeInstanceOf(Float64Array);
  expect(speed.values).toStrictEqual(new Float64Array([1, 5, 13]));
  expect(speed.shape).toStrictEqual([3]);
});

test('so is metadata', () => {
  const u = file.dataset('u');
  expect(file.keys()).toStrictEqual(expect.arrayContaining(['u', 'v', 'x']));
  expect(file.keys()).toBeInstanceOf(Array);
  expect(u.shape).toStrictEqual([3]);
  expect(u.attrs.toObject()).toStrictEqual({ units: 'm/s' });
});

test('toEqual looks at the values of a result', async () => {
  const u = file.dataset('u');
  expect(await u.read()).toEqual(u.readSync());
  expect(u.isel({ x: [0] }).readSync()).not.toEqual(u.isel({ x: [1] }).readSync());
});

test('errors are H5LensErrors, from the facade and from native code', async () => {
  const { File } = require('h5lens');
  expect(() => file.dataset('w')).toThrow(H5LensError);
  expect(() => File.open(__filename)).toThrow(H5LensError);
  expect(() => File.open(__filename)).toThrow(expect.objectContaining({ code: 'ERR_NOT_HDF5' }));
  await expect(file.dataset('u').read({ maxBytes: 1 })).rejects.toThrow(H5LensError);
});

test('assertClose converts units, and fails on other values', () => {
  const u = file.dataset('u');
  assertClose(u.toUnits('km/h').readSync(), u.readSync(), { rtol: 1e-12 });
  expect(() => assertClose(u.readSync(), file.dataset('v').readSync())).toThrow(/x\D+30/);
});
