'use strict';
const assert = require('node:assert/strict');
const { DataArray, File } = require('h5lens');
const { axis, plain, seriesOf, viewOf } = require('../support/arrays');
const { failure } = require('../support/files');
const { assertValues } = require('../support/flow');

describe('weights', () => {
  const x = viewOf([1, 2, 4, NaN], 'm');
  const weights = viewOf([1, 1, 2, 9], 's');

  it('leave out those of missing values', () => {
    assertValues(x.mean('x', { weights }), [2.75]);
    assertValues(x.sum({ weights }).toUnits('m s'), [11]);
    assertValues(x.var('x', { weights }).toUnits('m2'), [6.75 / 4]);
    // 6.75 / (4 - 6 / 4), as NumPy's cov gives with aweights.
    assertValues(x.std('x', { weights, ddof: 1 }), [Math.sqrt(2.7)]);
  });

  it('must lie on the grid', () => {
    assert.throws(() => x.mean({ weights: axis('y', [1]) }), failure('ERR_MISALIGNED', /along y/));
    assert.throws(() => x.mean({ weights: [1, 2] }), failure('ERR_INVALID_ARGUMENT'));
    assert.throws(() => x.mean({ weights: 'area' }), failure('ERR_SELECTION', /no 1-D latitude/));
  });

  it('take areas from bounds, so that cells add up to the sphere', () => {
    const file = File.fromBuffer();
    const scale = (name, data, edges, units) => {
      file.createDataset(name, { data, attrs: { units, bounds: `${name}_b` }, makeScale: true });
      file.createDataset(`${name}_b`, { data: edges, attachScales: [name, null] });
    };
    scale(
      'lat',
      [60, -30],
      [
        [90, 30],
        [30, -90],
      ],
      'degrees_north',
    );
    scale(
      'lon',
      [0, 120, 240],
      [
        [330, 30],
        [30, 180],
        [180, 330],
      ],
      'degrees_east',
    );
    const t = file.createDataset('t', {
      data: [
        [4, 4, 4],
        [6, 0, 0],
      ],
      attachScales: ['lat', 'lon'],
    });
    const mean = 4 * 0.25 + 6 * 0.75 * (60 / 360);
    assertValues(t.mean({ weights: 'area' }), [mean]);
    assertValues(t.sum({ weights: 'area' }).toUnits('km2'), [mean * 4 * Math.PI * 6371 ** 2]);
    file.close();
  });
});

describe('var and quantiles', () => {
  it('square the units of a difference', () => {
    const t = viewOf([10, 20], 'degF');
    assertValues(t.var().toUnits('K2'), [25 / 1.8 ** 2]);
    assertValues(t.var({ ddof: 1 }).pow(0.5).toUnits('degF'), [Math.sqrt(50)]);
    assertValues(t.std({ ddof: 2 }), [NaN]);
  });

  it('are linear between values, and skip NaN', () => {
    const x = viewOf([4, NaN, 1, 10, 2]);
    assert.deepEqual(
      [0, 0.5, 0.75, 1].map((q) => plain(x.quantile(q))),
      [1, 3, 5.5, 10],
    );
    assert.throws(() => x.quantile(95), failure('ERR_INVALID_ARGUMENT', /0 to 1/));
  });

  it('refuse more values behind one result than maxBytes holds', () => {
    const image = DataArray.from(new Float64Array(2000), { shape: [20, 100] }).toView();
    assert.throws(
      () => image.median().readSync({ maxBytes: 8000 }),
      failure('ERR_TOO_LARGE', /2000 values.*read\(\) with a larger maxBytes/),
    );
    assert.equal(image.median('dim_1').readSync({ maxBytes: 8000 }).values.length, 20);
  });
});

describe('steps along a coordinate', () => {
  it('give the label of the first extreme, or none', () => {
    const coords = { x: axis('x', [30, 20, 10], 'm'), name: axis('x', ['a', 'b', 'c']) };
    const t = viewOf(
      [
        [1, 5, 5],
        [NaN, NaN, NaN],
      ],
      'K',
      { dims: ['y', 'x'], coords },
    );
    assert.deepEqual([plain(t.idxMax('x')), t.idxMax('x').units], [[20, NaN], 'm']);
    assert.deepEqual(plain(t.idxMin('name')), ['a', '']);
  });

  it('differentiate a parabola exactly on uneven spacing, with units', () => {
    const slope = seriesOf(axis('x', [0, 1, 3, 4], 'km'), [0, 1, 9, 16], 'degC').differentiate('x');
    assertValues(slope.toUnits('K/m'), [0.001, 0.002, 0.006, 0.007]);
    assertValues(slope.integrate('x').toUnits('degF'), [16 * 1.8]);
  });

  it('differentiate round the globe', () => {
    const around = (labels, values) =>
      seriesOf(axis('lon', labels, 'degrees_east'), values).differentiate('lon');
    assertValues(around([0, 90, 180, 270], [0, 90, 0, -90]), [1, 0, -1, 0]);
    assertValues(around([0, 90, 180, 270, 360], [0, 90, 0, -90, 0]), [1, 0, -1, 0, 1]);
    assertValues(around([350, 0, 10], [0, 10, 20]), [1, 1, 1]);
  });

  it('refuse what has no derivative or integral', () => {
    for (const labels of [
      [0, 1, 1],
      [0, 2, 1],
      [0, NaN, 1],
    ])
      assert.throws(
        () => seriesOf(axis('x', labels), [1, 2, 3]).differentiate('x'),
        failure('ERR_SELECTION'),
      );
    assert.throws(
      () => seriesOf(axis('x', [0, 1]), [1, 2], 'degC').integrate('x'),
      failure('ERR_UNITS'),
    );
  });
});
