'use strict';
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { DataArray, File, slice } = require('h5lens');
const { failure } = require('../support/files');
const { flowFile, times } = require('../support/results');
const { runChild } = require('../support/writing');

describe('a DataArray', () => {
  let u;
  beforeEach(() => {
    const file = flowFile();
    u = file.dataset('u').readSync();
    file.close();
  });

  it('has its labels and flat values after its file has closed', () => {
    const { name, dims, shape, dtype, units, attrs, values } = u;
    assert.deepEqual(
      [name, dims, shape, dtype, units],
      ['u', ['y', 'x'], [4, 3], 'float64', 'm/s'],
    );
    assert.deepEqual(attrs, { units: 'm/s', long_name: 'velocity u' });
    assert.deepEqual(values, Float64Array.of(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11));
  });

  it('is not kept in memory by a coordinate, nor are the other coordinates', async () => {
    const kept = await runChild(async ({ DataArray }) => {
      require('node:v8').setFlagsFromString('--expose-gc');
      const make = () => {
        const array = DataArray.from([[1, 2]], { dims: ['y', 'x'], coords: { y: [0], x: [3, 4] } });
        const { x, y } = array.coords;
        return [x, [array, y, x].map(({ values }) => new WeakRef(values))];
      };
      const [x, refs] = make();
      await new Promise(setImmediate);
      require('node:vm').runInNewContext('gc')();
      console.log(JSON.stringify([refs.map((ref) => !!ref.deref()), x.sel({ x: 4 }).item()]));
    }, []);
    assert.deepEqual(kept, [[false, false, true], 4]);
  });

  it('has coordinates that are arrays themselves', () => {
    assert.deepEqual(Object.keys(u.coords), ['y', 'x']);
    const { x } = u.coords;
    assert.ok(x instanceof DataArray);
    assert.deepEqual([x.dims, x.units, x.toArray()], [['x'], 'm', [1, 2, 3]]);
    assert.equal(x.sel({ x: 2 }).item(), 2);
  });

  it('shares its values with its ndarray', () => {
    assert.deepEqual([u.data.shape, u.data.get(2, 1)], [[4, 3], 7]);
    u.data.set(0, 1, 99);
    assert.equal(u.values[1], 99);
    assert.equal(u.slice(3, 2).data.get(), 11);
    assert.equal(DataArray.from([['a', 'b']]).data.get(0, 1), 'b');
    assert.equal(DataArray.from(BigInt64Array.of(5n)).data.get(0), 5n);
  });

  it('gives its one value, in its own type', () => {
    assert.equal(u.slice(1, 2).item(), 5);
    assert.equal(u.slice('1:2, 2:').item(), 5);
    for (const value of [true, 'text', 2n ** 60n + 1n]) {
      assert.equal(DataArray.from([value]).item(), value);
    }
    assert.throws(() => u.item(), failure('ERR_INVALID_ARGUMENT', /\[4, 3\]/));
    assert.throws(() => u.slice('0:0').item(), failure('ERR_INVALID_ARGUMENT', /\[0, 3\]/));
  });

  it('nests its values by axis', () => {
    assert.equal(JSON.stringify(u.slice('2:').toArray()), '[[6,7,8],[9,10,11]]');
    assert.equal(u.slice(0, 1).toArray(), 1);
    assert.deepEqual(u.slice(':2, 0:0').toArray(), [[], []]);
    assert.deepEqual(DataArray.from([true, false]).toArray(), [true, false]);
  });

  it('makes dates of CF times and of text times', () => {
    const dates = times([[36], [NaN]], 'hours since 2020-02-28').toDates();
    assert.deepEqual(dates.map(Number), [Date.UTC(2020, 1, 29, 12), NaN]);
    const text = DataArray.from(['03.05.2024'], { attrs: { time_format: '%d.%m.%Y' } });
    assert.deepEqual(text.toDates(), [new Date('2024-05-03')]);
  });

  it('refuses dates of what is no time, and of a calendar that Date cannot hold', () => {
    assert.throws(() => u.toDates(), failure('ERR_UNITS', /m\/s/));
    assert.throws(() => DataArray.from(['a']).toDates(), failure('ERR_UNITS', /time_format/));
    const model = times([59], 'days since 2001-01-01', '360_day');
    assert.throws(() => model.toDates(), failure('ERR_UNSUPPORTED', /360_day/));
  });

  it('becomes JSON with its coordinates', () => {
    const metres = { dtype: 'float64', units: 'm', attrs: { units: 'm' } };
    assert.deepEqual(JSON.parse(JSON.stringify(u.slice(1))), {
      name: 'u',
      dims: ['x'],
      shape: [3],
      dtype: 'float64',
      units: 'm/s',
      attrs: { units: 'm/s', long_name: 'velocity u' },
      values: [3, 4, 5],
      coords: {
        y: { name: 'y', dims: [], shape: [], ...metres, values: [2] },
        x: { name: 'x', dims: ['x'], shape: [3], ...metres, values: [1, 2, 3] },
      },
    });
  });

  it('keeps in JSON what JSON has no number for', () => {
    const json = (data) => DataArray.from(data, { attrs: { big: 2n ** 63n } }).toJSON();
    assert.deepEqual(json([NaN, Infinity, -Infinity]).values, [null, 'Infinity', '-Infinity']);
    assert.deepEqual(json([1n, 2n ** 53n + 1n]).values, [1, '9007199254740993']);
    assert.deepEqual([json([1]).attrs, json([1]).units], [{ big: '9223372036854775808' }, null]);
  });

  it('selects in memory as a view does', () => {
    assert.deepEqual(u.slice('::-2, -1').toArray(), [11, 5]);
    assert.deepEqual(u.isel({ y: 0, x: [2, 0, 2] }).toArray(), [2, 0, 2]);
    const part = u.sel({ y: slice(2, 3), x: '2000 mm' });
    assert.ok(part instanceof DataArray);
    assert.deepEqual([part.dims, part.toArray(), part.units], [['y'], [4, 7], 'm/s']);
    assert.deepEqual([part.coords.y.toArray(), part.coords.x.item()], [[2, 3], 2]);
    assert.equal(u.sel({ y: 3.9, x: 0 }, { method: 'nearest' }).item(), 9);
    assert.throws(() => u.sel({ x: 2.4 }), failure('ERR_SELECTION', /2 and 3/));
    assert.deepEqual(DataArray.from(['a', 'b', 'c']).slice('::-2').toArray(), ['c', 'a']);
  });

  it('selects from its values as they now are, into a copy', () => {
    u.values[0] = 50;
    const all = u.slice(':');
    assert.equal(all.values[0], 50);
    all.values[1] = all.coords.x.values[0] = -1;
    all.attrs.long_name = 'changed';
    assert.deepEqual([u.values[1], u.coords.x.values[0], u.attrs.long_name], [1, 1, 'velocity u']);
  });

  it('becomes a view again, for reductions', () => {
    assert.deepEqual(u.toView().sum('x').readSync().toArray(), [3, 12, 21, 30]);
  });

  it('keeps __proto__ as a plain name', () => {
    const file = File.fromBuffer();
    file.createDataset('__proto__', { data: [7, 8], makeScale: true });
    const stored = file.createDataset('a', { data: [1, 2], attachScales: ['__proto__'] });
    stored.attrs.set('__proto__', 'text');
    const array = stored.readSync();
    file.close();
    for (const { attrs, coords } of [array, array.slice('::-1'), array.toJSON()]) {
      assert.deepEqual(Object.entries(attrs), [['__proto__', 'text']]);
      assert.deepEqual(Object.keys(coords), ['__proto__']);
      assert.equal(Object.getPrototypeOf(coords), Object.prototype);
    }
    assert.equal(array.sel({ ['__proto__']: 8 }).item(), 2);
  });

  it('says so when its values have been transferred away', () => {
    structuredClone(u.values, { transfer: [u.values.buffer] });
    assert.throws(() => u.toArray(), failure('ERR_INVALID_ARGUMENT', /transferred/));
    assert.throws(() => u.plot(), failure('ERR_INVALID_ARGUMENT', /detached/));
    assert.throws(() => u.slice(0), { name: 'H5LensError' });
  });

  it('refuses plain copies that would exhaust the heap and end the process', () => {
    const script = `
      const units = 'days since 2000-01-01';
      const array = require('h5lens').DataArray.from(new Uint8Array(2e7), { units });
      for (const call of ['toArray', 'toJSON', 'toDates']) {
        try { array[call](); } catch (error) { console.log(error.code); }
      }`;
    const { stdout } = spawnSync(process.execPath, ['--max-old-space-size=64', '-e', script], {
      encoding: 'utf8',
      cwd: __dirname,
    });
    assert.equal(stdout, 'ERR_TOO_LARGE\n'.repeat(3));
  });
});

describe('DataArray.from', () => {
  it('copies the values that it labels', () => {
    const given = Int16Array.of(1, 2, 3, 4);
    const coords = { x: [10, 20], z: 5 };
    const array = DataArray.from(given, { shape: [2, 2], dims: ['y', 'x'], coords, units: 'K' });
    given[3] = 0;
    assert.deepEqual([array.dtype, array.attrs], ['int16', { units: 'K' }]);
    assert.deepEqual(array.sel({ x: 20 }).toArray(), [2, 4]);
    assert.equal(array.coords.z.item(), 5);
  });

  it('takes dates as a time coordinate', () => {
    const time = [new Date('2020-01-31'), new Date('2020-02-01')];
    const array = DataArray.from([1, 2], { dims: ['time'], coords: { time } });
    assert.deepEqual(array.coords.time.toDates(), time);
    assert.deepEqual(array.sel({ time: '2020-02' }).toArray(), [2]);
  });

  it('refuses labels that do not fit', () => {
    const from = (options) => () => DataArray.from([1, 2], options);
    assert.throws(from({ dims: ['x'], coords: { x: [1] } }), failure('ERR_MISALIGNED', /\[2\]/));
    assert.throws(from({ dims: ['y', 'x'] }), failure('ERR_INVALID_ARGUMENT', /dims/));
    assert.throws(from({ unit: 'm' }), failure('ERR_INVALID_ARGUMENT', /no option 'unit'/));
  });
});
