'use strict';
const assert = require('node:assert/strict');
const { DataArray, Vector } = require('h5lens');
const { assertClose } = require('h5lens/testing');
const { failure } = require('../support/files');

const axis = (values, units) => DataArray.from(values, { units });
const field = (values, options) =>
  DataArray.from(values, {
    name: 'u',
    shape: [2, 2],
    dims: ['y', 'x'],
    units: 'm/s',
    coords: { y: axis([1, 2], 'm'), x: axis([10, 20], 'm') },
    ...options,
  });
const differs = (message, ...args) =>
  assert.throws(() => assertClose(...args), { name: 'AssertionError', message });

describe('assertClose', () => {
  const u = field([1, 2, 3, 4]);

  it('allows atol plus rtol of the expected value, and no more', () => {
    const off = field([1, 2, 3, 4.1]);
    assertClose(off, u, { rtol: 0.026 });
    assertClose(off, u, { rtol: 0.0125, atol: 0.051 });
    differs(/1 of 4/, off, u, { rtol: 0.0245 });
    differs(/1 of 4/, off, u, { atol: 0.099 });
  });

  it('is as strict by default as the narrower type allows', () => {
    const tenths = [0.1, 0.2, 0.3, 0.4];
    assertClose(field(tenths, { dtype: 'float32' }), field(tenths));
    differs(/4 of 4/, field(tenths.map(Math.fround)), field(tenths));
  });

  it('reports the worst mismatch by its labels', () => {
    differs(/2 of 4.*worst is 9 m\/s at y = 2 m, x = 10 m.*3 m\/s was/, field([1.5, 2, 9, 4]), u);
  });

  it('converts values and coordinates in compatible units, and refuses others', () => {
    const coords = { y: axis([100, 200], 'cm'), x: [10, 20] };
    assertClose(u, field([3.6, 7.2, 10.8, 14.4], { units: 'km/h', coords }));
    differs(/4 of 4/, u, field([1, 2, 3, 4], { units: 'km/h' }));
    differs(/units 'm\/s'.*'kg'/, u, field([1, 2, 3, 4], { units: 'kg' }));
    differs(/no units/, u, field([1, 2, 3, 4], { units: undefined }));
  });

  it('takes NaN and infinities as equal to themselves alone', () => {
    assertClose(field([NaN, Infinity, 3, 4]), field([NaN, Infinity, 3, 4]));
    for (const odd of [NaN, Infinity]) {
      differs(/1 of 4/, field([odd, 2, 3, 4]), u, { rtol: 1e9 });
      differs(/1 of 4/, u, field([odd, 2, 3, 4]), { rtol: 1e9 });
    }
  });

  it('tells 64-bit integers apart that are one double', () => {
    const [a, b] = [0n, 1n].map((more) => DataArray.from([2n ** 60n + more]));
    differs(/1152921504606846977/, a, b, { rtol: 0 });
  });

  it('compares text', () => {
    assertClose(DataArray.from(['a', 'b']), DataArray.from(['a', 'b']));
    differs(/'b'.*'c'/, DataArray.from(['a', 'b']), DataArray.from(['a', 'c']));
  });

  it('compares dimensions, shapes and coordinates, whatever the tolerance', () => {
    const loose = { rtol: 1, atol: 100 };
    differs(/dimensions \(y, x\)/, u, field([1, 2, 3, 4], { dims: ['x', 'y'] }), loose);
    differs(/shape/, u, u.slice('0:1'), loose);
    differs(/coordinates \(x, y\)/, u, field([1, 2, 3, 4], { coords: {} }), loose);
    const coords = { y: [1, 2], x: [10, 21] };
    differs(/coordinate x.*20 m.*21 m/, u, field([1, 2, 3, 4], { coords }), loose);
  });

  it('compares bundles array by array, in any order', () => {
    const bundle = (arrays) =>
      new Vector(
        Object.fromEntries(Object.entries(arrays).map(([name, array]) => [name, array.toView()])),
      ).readSync();
    const v = field([5, 6, 7, 8]);
    assertClose(bundle({ u, v }), bundle({ v, u }));
    differs(/^v differs/, bundle({ u, v }), bundle({ u, v: u }));
    differs(/arrays \(u, v\)/, bundle({ u, v }), bundle({ u }));
    differs(/Expected a DataArray/, bundle({ u }), u);
  });

  it('refuses what is no result, and says to read it', () => {
    assert.throws(() => assertClose(u.toView(), u), failure('ERR_INVALID_ARGUMENT', /read\(\)/));
    assert.throws(() => assertClose(u, u, { rtol: NaN }), failure('ERR_INVALID_ARGUMENT', /rtol/));
  });

  it('allows times no more than their rounding, however far off their reference is', () => {
    const seconds = (...values) =>
      DataArray.from(Float32Array.from(values), { units: 'seconds since 2024-01-01' });
    const dates = (...clocks) =>
      DataArray.from(clocks.map((clock) => new Date(`2024-01-01T${clock}Z`)));
    const on = (time) => DataArray.from([1, 2], { dims: ['time'], coords: { time } });
    for (const wrap of [(array) => array, on]) {
      assertClose(wrap(seconds(0.1, 60)), wrap(dates('00:00:00.100', '00:01')));
      assert.throws(
        () => assertClose(wrap(seconds(0, 60)), wrap(dates('00:00', '00:01:01'))),
        assert.AssertionError,
      );
    }
  });

  it('names the one text time that is missing, whatever the formats', () => {
    const days = (texts, time_format) => DataArray.from(texts, { attrs: { time_format } });
    const actual = days(['01/02/2020', '03/02/2020', ''], '%d/%m/%Y');
    const expected = days(['02/01/2020', '02/03/2020', '02/04/2020'], '%m/%d/%Y');
    assert.throws(() => assertClose(actual, expected), /1 of 3 values.*dim_0\[2\]/);
  });

  it('compares text times by their formats', () => {
    const day = (text, time_format) => DataArray.from([text], { attrs: { time_format } });
    assertClose(day('01/02/2020', '%d/%m/%Y'), day('02/01/2020', '%m/%d/%Y'));
    assert.throws(
      () => assertClose(day('01/02/2020', '%d/%m/%Y'), day('01/02/2020', '%m/%d/%Y')),
      assert.AssertionError,
    );
  });
});
