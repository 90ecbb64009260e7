'use strict';
const assert = require('node:assert/strict');
const { calc, concat, File, fromPlan, slice } = require('h5lens');
const { axis, plain, seriesOf } = require('../support/arrays');
const { failure, scratch } = require('../support/files');

describe('what a netCDF file leaves unwritten', () => {
  const at = scratch();
  let file;
  before(() => {
    const made = File.open(at('records.nc'), 'w', { format: 'netcdf4' });
    const growing = { shape: [0], maxShape: [null] };
    made.createDataset('time', { ...growing, makeScale: true });
    for (const [dtype, values] of [
      ['float64', [1, 2, 3]],
      ['int32', [5, 7]],
      ['uint16', [5, 7]],
      ['bool', [true]],
    ]) {
      const attrs = dtype === 'bool' ? {} : { units: 'm' };
      const dataset = made.createDataset(dtype, {
        ...growing,
        dtype,
        attrs,
        attachScales: ['time'],
      });
      dataset.appendSync(values, { time: values.map((_, i) => i) });
    }
    const labelled = made.createDataset('labelled', {
      ...growing,
      attrs: { coordinates: 'int32 uint16' },
      attachScales: ['time'],
    });
    labelled.resize([3]);
    labelled.writeSync([1, 2, 3]);
    made.close();
    file = File.open(at('records.nc'));
  });
  after(() => file.close());

  for (const [dtype, fill] of [
    ['int32', -2147483647],
    ['uint16', 65535],
  ]) {
    it(`is read as stored in ${dtype}, and skipped in computing`, () => {
      const own = file.dataset(dtype);
      assert.deepEqual(plain(own), [5, 7, fill]);
      for (const view of [
        own,
        own.readSync().toView(),
        fromPlan(own.toPlan()),
        concat([own, own], 'copy'),
      ]) {
        assert.deepEqual([view.mean(), view.min(), view.max()].map(plain), [6, 5, 7]);
        assert.equal(view.min().dtype, dtype);
      }
      assert.deepEqual(plain(own.toUnits('cm')), [500, 700, NaN]);
      assert.deepEqual(plain(own.add(own)), [10, 14, NaN]);
      assert.deepEqual([own.slice('2:').min(), own.slice('2:').max()].map(plain), [fill, fill]);
    });

    it(`is skipped in a coordinate of ${dtype} too`, () => {
      const labelled = file.dataset('labelled');
      for (const coord of [
        labelled.coords[dtype],
        labelled.readSync().coords[dtype].toView(),
        fromPlan(labelled.toPlan()).coords[dtype],
        labelled.withCoord(dtype, file.dataset(dtype)).coords[dtype],
        file.dataset('float64').assignCoords({ own: file.dataset(dtype) }).coords.own,
      ]) {
        assert.deepEqual(plain(coord), [5, 7, fill]);
        assert.equal(plain(coord.mean()), 6);
      }
      assert.deepEqual(plain(labelled.toUnits({ [dtype]: 'cm' }).coords[dtype]), [500, 700, NaN]);
      assert.equal(plain(labelled.idxMax(dtype)), NaN);
    });

    it(`has no weight in ${dtype}`, () => {
      const [values, weights] = [file.dataset('float64'), file.dataset(dtype)];
      assert.equal(plain(values.sum({ weights })), 1 * 5 + 2 * 7);
      assert.equal(plain(values.mean({ weights })), 19 / 12);
    });
  }

  it('is false in a mask, which still serves as one', () => {
    const [values, mask] = [file.dataset('float64'), file.dataset('bool')];
    assert.deepEqual(plain(values.where(mask)), [1, NaN, NaN]);
    assert.deepEqual(plain(values.isel({ time: mask })), [1]);
    assert.equal(plain(calc('bool', file).sum()), 1);
  });

  it('does not stop a range, if only the last labels are missing', () => {
    const range = (labels) =>
      seriesOf(axis('time', labels), [1, 2, 3]).sel({ time: slice(1, null) });
    assert.deepEqual(plain(range([0, 1, NaN])), [2]);
    assert.throws(() => range([1, 0.5, 2]), failure('ERR_SELECTION'));
  });
});
