'use strict';
const assert = require('node:assert/strict');
const { File, fromPlan } = require('h5lens');
const { opener, warningsOf } = require('../support/reading');
const { scratch } = require('../support/files');
const { describePython, python } = require('./support');

/** The values of a view and of its coordinates, with the axes of each. */
function labelled(view) {
  const result = view.readSync();
  const coords = Object.values(result.coords).map((coord) => [
    `${coord.name}(${coord.dims})`,
    Array.from(coord.values),
  ]);
  return { dims: result.dims, values: Array.from(result.values), ...Object.fromEntries(coords) };
}

describePython('the conventions that Python writes', () => {
  const at = scratch();
  const open = opener(at);
  before(() => python('reading/write_netcdf.py', at()));

  for (const name of ['netCDF4.nc', 'classic.nc', 'h5netcdf.nc']) {
    describe(`in ${name}`, () => {
      const dataset = (path) => open(name).dataset(path);

      it('name axes after dimensions, and find auxiliary and scalar coordinates', () => {
        assert.deepEqual(labelled(dataset('field')), {
          dims: ['y', 'x'],
          values: [1, 2, 3, 4, 5, 6],
          'x(x)': [10, 20, 30],
          'lon(x,y)': [1, 2, 3, 4, 5, 6],
          'height()': [2],
        });
        assert.deepEqual(labelled(dataset('field').isel({ y: 1 }))['lon(x)'], [2, 4, 6]);
      });

      it('let one dimension serve two axes', () => {
        assert.deepEqual(dataset('square').dims, ['x', 'x']);
        assert.deepEqual(dataset('square').slice(1).readSync().toArray(), [0, 1, 0]);
      });

      it('keep a variable apart from the dimension of its name', () => {
        assert.deepEqual(labelled(dataset('y')), {
          dims: ['x'],
          values: [7, 8, 9],
          'x(x)': [10, 20, 30],
        });
        assert.doesNotMatch(open(name).keys().join(), /_nc4_/);
      });

      it('pad a variable to the length of its unlimited dimension', () => {
        assert.deepEqual(labelled(dataset('short')).values, [1, 2, NaN, NaN, NaN, NaN]);
        const stored = dataset('short').slice('::-1, 0').readSync({ decode: false });
        assert.deepEqual(stored.toArray(), [-9, -9, 1]);
        assert.deepEqual(labelled(dataset('short_packed')).values, [2, NaN, NaN]);
        assert.deepEqual(labelled(dataset('short_float')).values, [1, NaN, NaN]);
        assert.deepEqual(labelled(dataset('long'))['time(time)'], [0, 1, -2147483647]);
      });

      // h5netcdf pads by itself, so its variables are never short.
      if (name !== 'h5netcdf.nc') {
        it('mask padding, but not a stored number that equals it', () => {
          const bytes = dataset('short_bytes');
          assert.deepEqual(labelled(bytes).values, [64.5, 2.5, NaN, NaN, NaN, NaN]);
          assert.deepEqual(labelled(dataset('unwritten')).values, [NaN, NaN, NaN]);
          const picked = bytes.isel({ time: [2, 0, 1], y: 1 });
          for (const view of [picked, fromPlan(picked.toPlan())]) {
            assert.deepEqual(view.readSync().toArray(), [NaN, 2.5, NaN]);
            assert.deepEqual(view.readSync({ decode: false }).toArray(), [-127, 5, -127]);
          }
          assert.equal(bytes.mean().readSync().item(), 33.5);
          assert.equal(dataset('unwritten').count().readSync().item(), 0);
        });
      }

      it('join the characters of a text coordinate, which can then be selected by', () => {
        assert.deepEqual(dataset('station').dims, ['station', 'strlen']);
        assert.deepEqual(labelled(dataset('rain')), {
          dims: ['station'],
          values: [5, 6],
          'station(station)': ['Oslo', 'Tromsø'],
          'code(station)': ['OSL', 'TOS'],
        });
        assert.equal(dataset('rain').sel({ station: 'Tromsø' }).readSync().item(), 6);
      });

      it('save characters as characters, whatever their bytes', () => {
        const copy = File.temporary({ format: 'netcdf4' });
        const saved = dataset('station').saveToSync(copy, 'names');
        assert.deepEqual(saved.readSync().values, dataset('station').readSync().values);
        assert.equal(saved.toPlan().variables[0].expr.elementSize, 1);
        copy.close();
      });

      it('hide their bookkeeping, and give no warning', () => {
        const warnings = warningsOf(() => {
          const file = open(name);
          assert.deepEqual(file.attrs.toObject(), { title: 'größe' });
          assert.deepEqual(file.dataset('x').attrs.toObject(), { units: 'm' });
          assert.deepEqual(file.dataset('field').attrs.keys(), ['coordinates']);
          for (const node of file.walk()) node.readSync?.();
        });
        assert.deepEqual(warnings, []);
      });

      if (name === 'classic.nc') return;

      it('take dimensions and coordinates from the nearest group that has them', () => {
        assert.deepEqual(labelled(dataset('child/inner')), {
          dims: ['y', 'x'],
          values: [1, 2, 3, 4],
          'x(x)': [-1n, -2n],
          'height()': [2],
        });
        assert.deepEqual(dataset('child/later').dims, ['time', 'step']);
        assert.deepEqual(labelled(dataset('child/later')).values, [1, 2, NaN, NaN, NaN, NaN]);
      });

      it('have strings as values and as labels', () => {
        assert.deepEqual(labelled(dataset('words')).values, ['one', '', '']);
        assert.equal(dataset('by_site').sel({ site: 'b' }).readSync().item(), 2);
      });
    });
  }

  describe('of libnetcdf alone', () => {
    const values = (path) => labelled(open('netCDF4.nc').dataset(path)).values;

    it('mask the default fill in floats that have no other', () => {
      assert.deepEqual(values('never_written'), [NaN, NaN, NaN]);
      assert.deepEqual(values('never_written_int'), [-32767, -32767, -32767]);
      assert.deepEqual(values('other_fill'), [NaN, 9.969209968386869e36, 3]);
    });

    it('mask it in an old file too, which has none of the later marks', () => {
      assert.deepEqual(labelled(open('unmarked.nc').dataset('v')).values, [1, NaN]);
    });

    it('mask it where only the fill value shows netCDF, in either byte order', () => {
      const file = open('bare.nc');
      assert.deepEqual(
        ['little', 'big'].map((path) => file.dataset(path).readSync().item()),
        [NaN, NaN],
      );
    });

    it('take no length from a dataset that has replaced a deleted variable', () => {
      assert.deepEqual(open('edited.nc').dataset('v').shape, [1]);
    });

    it('include enums, records and sequences', () => {
      assert.deepEqual(values('cover'), [1, 0, NaN]);
      assert.deepEqual(values('pairs'), [{ n: 1, v: 2.5 }, null, null]);
      assert.deepEqual(values('ragged'), [[1, 2], []]);
    });

    it('include empty attributes and lists of strings', () => {
      assert.deepEqual(open('netCDF4.nc').dataset('blank').attrs.toObject(), {
        empty_text: '',
        empty_list: null,
        list: ['a', 'b'],
      });
    });

    it('include three forms of netCDF-3', () => {
      for (const form of ['CLASSIC', '64BIT_OFFSET', '64BIT_DATA']) {
        assert.equal(open(`NETCDF3_${form}.nc`).attrs.get('title'), `NETCDF3_${form}`);
      }
    });
  });

  describe("of h5py's scales", () => {
    const values = [1n, 2n, 3n, 4n, 5n, 6n];
    const x = [0.5, 1.5, 2.5];
    const read = (path) => labelled(open('scales.h5').dataset(path));

    it('name an axis after its first scale, else its label, else its number', () => {
      const several = { dims: ['dim_0', 'x'], values, 'x(x)': x, 'a_pixel(x)': [1n, 2n, 3n] };
      assert.deepEqual(read('several'), several);
      assert.deepEqual(read('link'), several);
      assert.deepEqual(read('labelled'), { dims: ['row', 'dim_1'], values });
    });

    it('keep both of two scales with one name', () => {
      assert.deepEqual(read('same_names')['x_1(x)'], [7n, 8n, 9n]);
    });

    it("find what h5rdmtoolbox's COORDINATES lists", () => {
      assert.deepEqual(read('listed'), {
        dims: ['dim_0', 'dim_1'],
        values,
        'z()': [4.5],
        'x(dim_1)': x,
      });
    });

    for (const [path, cause, expected] of [
      ['wrong_length', /\/two .* shape \[2\]/, { dims: ['dim_0', 'x'], values, 'x(x)': x }],
      ['flat_scale', /\/plane .* shape \[3, 2\]/, { dims: ['dim_0', 'dim_1'], values }],
      ['replaced', /broken or deleted/, { dims: ['dim_0', 'dim_1'], values }],
      ['deleted', /broken or deleted/, { dims: ['dim_0', 'dim_1'], values }],
    ]) {
      it(`drop the bad scale of ${path} with a warning, and read on`, () => {
        const warnings = warningsOf(() => assert.deepEqual(read(path), expected));
        assert.equal(warnings.length, 1);
        assert.match(warnings[0], cause);
      });
    }
  });
});
