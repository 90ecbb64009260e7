'use strict';
const assert = require('node:assert/strict');
const { File, slice } = require('h5lens');
require('h5lens/extensions');
const { failure } = require('../support/files');
const { rounds, seeded } = require('../support/random');

describe('selecting by label', () => {
  let file;
  let made = 0;
  before(() => (file = File.fromBuffer()));
  after(() => file.close());

  /** A dataset whose values are its positions, on the coordinate `x`. */
  function along(data, options = {}) {
    const group = file.createGroup(`g${made++}`);
    group.createDataset('x', { data, makeScale: true, ...options });
    return group.createDataset('v', { data: Array.from(data, (_, i) => i), attachScales: ['x'] });
  }
  const found = (view, x, options) => view.sel({ x }, options).readSync().toArray();

  describe('on numbers', () => {
    it('finds what a scan does, however unevenly the labels lie', () => {
      const random = seeded(1224);
      for (let round = 0; round < rounds(60); round++) {
        const gaps = random.pick([[2], [0, 2], [0, 0, 0, 2], [2, 2, 2, 2000], [0]]);
        let last = -40;
        const rising = Array.from(
          { length: random.pick([1, 2, 3, 40]) },
          () => (last += random.pick(gaps)),
        );
        const labels = random.pick([rising, rising.toReversed(), [-Infinity, ...rising, Infinity]]);
        const view = along(labels);
        const where = (test) => [...labels.keys()].filter((i) => test(labels[i]));
        for (let trial = 0; trial < 8; trial++) {
          const [label, other] = [
            random.pick(rising),
            random.pick(rising) + random.pick([-1, 0, 1]),
          ];
          const [low, high] = [Math.min(label, other), Math.max(label, other)];
          assert.deepEqual(
            found(view, [label]),
            where((each) => each === label),
          );
          assert.deepEqual(
            found(view, [label + 0.5], { method: 'nearest' }),
            where((each) => each === label),
          );
          assert.deepEqual(
            found(view, slice(low, high)),
            where((each) => each >= low && each <= high),
          );
        }
      }
    });

    it('includes both ends of a range, and keeps file order whichever way it runs', () => {
      const [rising, falling] = [along([10, 20, 30, 40]), along([40, 30, 20, 10])];
      for (const range of [slice(20, 30), slice(30, 20), slice(15, 39)]) {
        assert.deepEqual(
          [found(rising, range), found(falling, range)],
          [
            [1, 2],
            [1, 2],
          ],
        );
      }
      assert.deepEqual(found(falling, slice(30, null)), [0, 1]);
      assert.deepEqual(found(falling, slice(null, 10)), [3]);
      assert.deepEqual(found(rising, slice(10, 40, 2)), [0, 2]);
      assert.deepEqual(found(rising, slice(21, 29)), []);
    });

    it("allows for the rounding of the coordinate's type, and for no more", () => {
      const single = along([0.1, 0.2, 0.3], { dtype: 'float32' });
      assert.equal(found(single, 0.1), 0);
      assert.deepEqual(found(single, slice(0.1, 0.3)), [0, 1, 2]);
      assert.throws(() => found(single, 0.1000001), failure('ERR_SELECTION'));
      assert.equal(found(along([0.3]), 0.1 + 0.2), 0);
      assert.throws(
        () => found(along([2 ** 23, 2 ** 23 + 2], { dtype: 'float32' }), 2 ** 23 + 1),
        failure('ERR_SELECTION'),
      );
    });

    it('tells apart 64-bit integers that one double stands for', () => {
      const view = along([2n ** 60n, 2n ** 60n + 1n, 2n ** 60n + 2n]);
      assert.equal(found(view, 2n ** 60n + 1n), 1);
      assert.deepEqual(found(view, slice(2n ** 60n + 2n, 2n ** 60n + 1n)), [1, 2]);
    });

    it('finds the decoded labels of a packed coordinate', () => {
      const attrs = { scale_factor: Float32Array.of(0.1), add_offset: Float32Array.of(5) };
      assert.equal(found(along([1, 2, 3], { dtype: 'int16', attrs }), 5.3), 2);
    });

    it('selects both of a label that occurs twice', () => {
      assert.deepEqual(found(along([1, 2, 2, 3]), 2), [1, 2]);
      assert.deepEqual(found(along([2, 1, 2]), [1, 2]), [1, 0, 2]);
    });

    it('takes neighbours as pandas does', () => {
      const [rising, falling] = [along([1, 2, 4]), along([4, 2, 1])];
      const each = (view, label) =>
        ['nearest', 'pad', 'backfill'].map((method) => found(view, label, { method }));
      assert.deepEqual(each(rising, 2.9), [1, 1, 2]);
      assert.deepEqual(each(rising, 3), [2, 1, 2]);
      assert.deepEqual(each(falling, 2.9), [1, 0, 1]);
      assert.deepEqual(each(falling, 2), [1, 1, 1]);
      assert.throws(
        () => found(rising, 0, { method: 'pad' }),
        failure('ERR_SELECTION', /at or before 0/),
      );
    });

    it('stops at the tolerance, which may be a quantity', () => {
      const view = along([1, 2], { attrs: { units: 'm' } });
      assert.equal(found(view, 1.2, { method: 'nearest', tolerance: '25 cm' }), 0);
      assert.throws(
        () => found(view, 1.3, { method: 'nearest', tolerance: 0.25 }),
        failure('ERR_SELECTION', /within 0\.25/),
      );
    });

    it('searches an unsorted coordinate, but takes no range of it', () => {
      const view = along([3, NaN, 1, 2]);
      assert.deepEqual([found(view, 1), found(view, 2.6, { method: 'nearest' })], [2, 0]);
      assert.throws(() => found(view, slice(1, 2)), failure('ERR_SELECTION', /not sorted/));
    });

    it('searches a long coordinate where it lies', () => {
      const view = along(
        Float64Array.from({ length: 300_000 }, (_, i) => i / 4),
        { compression: 1 },
      );
      assert.deepEqual(found(view, slice(70_000.25, 70_000.75)), [280_001, 280_002, 280_003]);
    });

    it('sees a coordinate that has been written since', () => {
      const view = along([1, 2, 3]);
      assert.equal(found(view, 1), 0);
      view.parent.dataset('x').writeSync([3, 2, 1]);
      assert.equal(found(view, 1), 2);
    });

    it('sees a result whose coordinate has been changed in memory', () => {
      const result = along([1, 2, 3]).readSync();
      assert.equal(result.sel({ x: 1 }).item(), 0);
      result.coords.x.values.reverse();
      assert.equal(result.sel({ x: 1 }).item(), 2);
    });

    it('names the nearest labels of a miss', () => {
      const message =
        /No label 2\.4 on x of .*the nearest are 2 and 3\. Pass \{ method: 'nearest' \}/;
      assert.throws(() => found(along([1, 2, 3]), 2.4), failure('ERR_SELECTION', message));
      const single = along([0.3, 0.7], { dtype: 'float32' });
      assert.throws(() => found(single, 0.5), failure('ERR_SELECTION', /are 0\.3 and 0\.7\./));
    });
  });

  describe('with units', () => {
    it('converts a quantity', () => {
      const view = along([0.1, 2.5, 3], { attrs: { units: 'm' } });
      assert.equal(found(view, '2500 mm'), 1);
      assert.deepEqual(found(view, slice('10 cm', { value: 0.0025, units: 'km' })), [0, 1]);
      assert.equal(found(along([273.15, 293.15], { attrs: { units: 'K' } }), '20 degC'), 1);
      assert.throws(() => found(view, '2 s'), failure('ERR_UNITS', /'2 s' on x/));
      assert.throws(() => found(along([1]), '1 m'), failure('ERR_UNITS', /no units/));
    });

    it('takes labels in the units that earlier steps left, in memory too', () => {
      const labels = Array.from({ length: 200 }, (_, i) => (i + 1) / 1000);
      const view = along(labels, { dtype: 'float32', attrs: { units: 'm' } }).toUnits({ x: 'mm' });
      const millimetres = labels.map((_, i) => i + 1);
      const positions = [...labels.keys()];
      assert.deepEqual(found(view, millimetres), positions);
      assert.deepEqual(view.readSync().sel({ x: millimetres }).toArray(), positions);
    });
  });

  describe('on time', () => {
    const hours = (data, calendar = 'standard') =>
      along(data, { attrs: { units: 'hours since 2020-01-31', calendar } });

    it('takes a Date, or text with or without a zone', () => {
      const view = hours([0, 12, 24, 36]);
      assert.equal(found(view, new Date('2020-01-31T12:00:00Z')), 1);
      assert.equal(found(view, '2020-02-01T12:00:00'), 3);
      assert.equal(found(view, '2020-02-01T02:00:00+02:00'), 2);
      assert.equal(found(view, '2020-02-01T05', { method: 'nearest', tolerance: '6 h' }), 2);
      assert.throws(
        () => found(view, '2020-03'),
        failure('ERR_SELECTION', /nearest is 2020-02-01T12:00:00/),
      );
    });

    it('takes a partial date for its whole period', () => {
      const view = hours([0, 12, 24, 36, 24 * 30]);
      assert.deepEqual(found(view, '2020-02'), [2, 3]);
      assert.deepEqual(found(view, '2020-01-31'), [0, 1]);
      assert.deepEqual(found(view, slice('2020-01', '2020-02')), [0, 1, 2, 3]);
      assert.deepEqual(found(view, slice('2020-02', '2020-01')), [0, 1, 2, 3]);
      assert.deepEqual(found(view, slice('2020-02-01T12', '2020-02')), [3]);
      assert.deepEqual(found(view, '2020-03'), [4]);
      assert.deepEqual(found(hours([24, 0, 36, 12]), '2020-02'), [0, 2]);
    });

    it('drops the axis for a day of a daily series, as xarray does', () => {
      assert.equal(found(hours([0, 24, 48]), '2020-02-01'), 1);
    });

    it('counts in the calendar of the coordinate', () => {
      const attrs = { units: 'days since 2020-02-01', calendar: '360_day' };
      assert.equal(found(along([28, 29, 30], { attrs }), '2020-02-30'), 1);
      assert.deepEqual(found(hours([24 * 28, 24 * 29], 'noleap'), '2020-03'), [1]);
    });

    it('keeps nanoseconds apart', () => {
      const start = 1_600_000_000_000_000_000n;
      const view = along([start, start + 1n], { attrs: { units: 'nanoseconds since 1970-01-01' } });
      assert.equal(found(view, '2020-09-13T12:26:40.000000001'), 1);
    });

    it('reads text times', () => {
      const view = along(['2020-01-01T10:00:00', '2020-01-02T10:00:00'], {
        attrs: { time_format: 'iso' },
      });
      assert.equal(found(view, new Date('2020-01-02T10:00:00Z')), 1);
      assert.deepEqual(found(view, '2020-01-01'), [0]);
    });
  });

  describe('on text', () => {
    it('matches exactly, and takes a range of sorted names', () => {
      const view = along(['ant', 'bee', 'cat']);
      assert.deepEqual([found(view, 'bee'), found(view, ['cat', 'ant'])], [1, [2, 0]]);
      assert.deepEqual(found(view, slice('b', 'cat')), [1, 2]);
      assert.throws(() => found(view, 'Bee'), failure('ERR_SELECTION', /it has \[ 'ant'/));
    });
  });

  it('uses any one-dimensional coordinate, one an axis', () => {
    const group = file.createGroup('several');
    group.createDataset('x', { data: [1, 2], makeScale: true });
    group.createDataset('ix', { data: [7, 8], makeScale: true });
    const view = group.createDataset('v', { data: [[5], [6]], attachScales: [['x', 'ix']] });
    assert.deepEqual(view.sel({ ix: 8 }).readSync().toArray(), [6]);
    const refused = (attempt, message) => assert.throws(attempt, failure('ERR_SELECTION', message));
    refused(() => view.sel({ x: 1, ix: 7 }), /Both x and ix/);
    refused(() => view.sel({ dim_1: 0 }), /has no coordinate\. Use isel/);
    refused(() => view.sel({ z: 0 }), /its coordinates are x, ix/);
    refused(() => view.isel({ x: 0 }).sel({ x: 2 }), /No label 2/);
    refused(() => view.sel({ x: new Date() }), /neither text nor dates/);
    refused(() => view.sel({ x: NaN }), /No label NaN/);
    assert.throws(
      () => view.sel({ x: 1 }, { method: 'closest' }),
      failure('ERR_INVALID_ARGUMENT', /closest/),
    );
  });

  describe('on times', () => {
    it('takes a minute for an instant where float32 cannot tell them apart', () => {
      // 1051896 hours after 1900 is 2020-01-01, and float32 has steps of 7.5 minutes there.
      const hours = Float32Array.from({ length: 8 }, (_, i) => 1051896 + i);
      const view = along(hours, { attrs: { units: 'hours since 1900-01-01' } });
      assert.deepEqual(found(view, slice('2020-01-01T02:00', '2020-01-01T05:00')), [2, 3, 4, 5]);
      assert.equal(found(view, '2020-01-01T06:00'), 6);
      assert.throws(() => found(view, '2020-01-01T06:30'), failure('ERR_SELECTION', /nearest are/));
    });

    it('keeps the axis for a day of a finer series, though the day has one step', () => {
      const attrs = { units: 'hours since 2020-01-01' };
      assert.deepEqual(found(along([0, 12, 24], { attrs }), '2020-01-02'), [2]);
      assert.equal(found(along([0, 24, 48], { attrs }), '2020-01-02'), 1);
    });
  });
});
