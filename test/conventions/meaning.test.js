'use strict';
const assert = require('node:assert/strict');
const { concat, DataArray, File, fromPlan, slice } = require('h5lens');
const { caseFile, describeCorpus } = require('../support/corpus');
const { failure, scratch } = require('../support/files');
const { assertValues } = require('../support/flow');
const { builder, opener, warningsOf } = require('../support/reading');

describe('temperature differences', () => {
  const build = builder();
  const half = (attrs) =>
    build({ t: { data: [0.5], attrs: { units: 'K', ...attrs } } }).dataset('t');

  for (const attrs of [
    { standard_name: 'air_temperature_anomaly' },
    { standard_name: 'air_temperature standard_error' },
    { standard_name: 'dew_point_depression' },
    { standard_name: 'change_over_time_in_sea_water_temperature' },
    {
      standard_name:
        'difference_between_sea_surface_subskin_temperature_and_sea_surface_skin_temperature',
    },
    { cell_methods: 'time: standard_deviation' },
    { cell_methods: 'time: range within days time: mean over days' },
  ]) {
    it(`are marked by ${Object.values(attrs)}, through every step`, () => {
      const t = half(attrs);
      const plain = { standard_name: undefined, cell_methods: undefined };
      const joined = concat([t, half({ units_metadata: 'temperature: difference' })], 'dim_0');
      for (const view of [t, t.mean(), t.withAttrs(plain), t.normalize({ one: 1 }), joined.max()]) {
        assertValues(view.toUnits('degF'), [0.9]);
      }
    });
  }

  for (const attrs of [
    { standard_name: 'air_temperature detection_minimum' },
    { cell_methods: 'time: mid_range' },
    { cell_methods: 'time: mean (comment: range of days)' },
    { standard_name: 'air_temperature_anomaly', units_metadata: 'temperature: on_scale' },
  ]) {
    it(`are not marked by ${Object.values(attrs)}`, () =>
      assertValues(half(attrs).toUnits('degC'), [-272.65]));
  }

  it('are not guessed where the file says that it does not know', () => {
    const t = half({ units_metadata: 'temperature: unknown' });
    assert.throws(() => t.toUnits('degC'), failure('ERR_UNITS', /on_scale/));
    assertValues(t.toUnits('mK'), [500]);
  });
});

describe('a valid range', () => {
  const build = builder();
  const rangeOf = (data, attrs) =>
    build({ v: { data, attrs } }).dataset('v').readSync().attrs.valid_range;

  it('is unpacked with the values, unless it has the type of the scale', () => {
    const data = Int16Array.of(2);
    assert.deepEqual(
      rangeOf(data, { scale_factor: -0.5, valid_range: Int16Array.of(0, 8) }),
      [-4, 0],
    );
    assert.deepEqual(
      rangeOf(data, { scale_factor: 0.5, valid_range: Float64Array.of(0, 8) }),
      [0, 8],
    );
    const unsigned = { _Unsigned: 'true', scale_factor: 0.5, valid_range: Int16Array.of(2, -2) };
    assert.deepEqual(rangeOf(data, unsigned), [1, 32767]);
  });

  it('warns only of values that a read meets, and not of fill values', () => {
    const attrs = { valid_min: 0, _FillValue: -9 };
    const v = build({ v: { data: [1, -9, -5], attrs } }).dataset('v');
    assert.deepEqual(
      warningsOf(() => [v.slice(':2').readSync(), v.readSync({ decode: false })]),
      [],
    );
    assert.equal(warningsOf(() => v.saveToSync(v.file, 'copy')).length, 1);
  });
});

describe('views', () => {
  const build = builder();

  it('that differ are not deeply equal', () => {
    const file = build({ u: { data: [1, 2] }, v: { data: [3, 4] } });
    const [u, v] = [file.dataset('u'), file.dataset('v')];
    assert.notDeepStrictEqual(u.mean(), v.mean());
    assert.notDeepStrictEqual(u.slice(0), u.slice(1));
    assert.deepStrictEqual(u.rename('w').isel({}), u.rename('w'));
    assert.notDeepStrictEqual(u.withUnits('m'), u.withUnits('s'));
    assert.notDeepStrictEqual(file.vector(['u']), file.vector(['v']));
    assert.notDeepStrictEqual(u, build({ u: { data: [5, 6] } }).dataset('u'));
    assert.deepStrictEqual(u.mean(), file.dataset('u').mean());
  });

  it('refuse the step that makes a chain too deep', () => {
    let view = build({ u: { data: [0] } }).dataset('u');
    for (let step = 0; step < 255; step++) view = view.rescale({ offset: 1 });
    assert.throws(() => view.rescale({ offset: 1 }), failure('ERR_INVALID_ARGUMENT', /256 steps/));
    assertValues(view, [255]);
  });

  it('convert float32 times without reading them', () => {
    const attrs = { units: 'days since 2000-01-01' };
    const file = build({ time: { data: Float32Array.of(0.1, 0.2), attrs, makeScale: true } });
    const time = file.dataset('time').rename('t');
    const units = 'hours since 1900-01-01';
    const converted = time.toUnits({ time: units }).readSync();
    file.close();
    assert.equal(time.toUnits(units).units, units);
    assert.equal(converted.sel({ time: '2000-01-01T04:48:00' }).values[0], Math.fround(0.2));
  });

  it('skip what the attributes of an array of your own call missing', () => {
    assertValues(
      DataArray.from([1, -9, 3], { attrs: { missing_value: -9 } })
        .toView()
        .mean(),
      [2],
    );
  });

  it('refuse equal coordinates in other projections', () => {
    const inZone = (meridian) =>
      build({
        crs: { data: 0, attrs: { longitude_of_central_meridian: meridian } },
        u: { data: [1], attrs: { grid_mapping: 'crs' } },
      }).dataset('u');
    assert.throws(() => concat([inZone(3), inZone(9)], 'n'), failure('ERR_MISALIGNED', /meridian/));
    assertValues(concat([inZone(3), inZone(3)], 'n'), [1, 1]);
  });
});

describeCorpus('what values mean, in the cases', () => {
  const open = opener(caseFile);
  const at = scratch();

  it('differences.nc', () => {
    const file = open('differences.nc');
    assertValues(file.dataset('anomaly').toUnits('degC'), [0.5]);
    assertValues(file.dataset('spread').toUnits('degF'), [0.9], 1e-7);
  });

  it('bounds have the units of their coordinate', () => {
    const paths = [2001, 2002].map((year) => caseFile(`bounds_${year}.nc`));
    const days = [0, 31, 31, 59, 365, 396, 396, 424];
    assertValues(concat(paths, 'time', 'time_bnds'), days);
    const tas = concat(paths, 'time', 'tas')
      .toUnits({ time: 'hours since 2001-01-01' })
      .isel({ time: slice(1) });
    const wanted = days.slice(2).map((day) => 24 * day);
    const plan = JSON.parse(JSON.stringify(tas.toPlan()));
    assert.equal(plan.version, 1);
    for (const source of [tas, tas.readSync(), fromPlan(plan)]) {
      const file = File.fromBuffer();
      source.saveToSync(file);
      assertValues(file.dataset('time_bnds'), wanted);
      assert.equal(file.dataset('time').attrs.get('bounds'), 'time_bnds');
      file.close();
    }
  });

  it('default_fill.nc', () => {
    const t = open('default_fill.nc').dataset('t');
    assertValues(t, [281, 282, NaN, NaN]);
    const file = File.fromBuffer();
    assertValues(t.saveToSync(file, 't', { decode: false }), [281, 282, NaN, NaN]);
    file.close();
  });

  it('valid_range.nc', () => {
    const sst = open('valid_range.nc').dataset('sst');
    const warnings = warningsOf(() =>
      [1, 2].forEach(() => assertValues(sst.mean(), [265.15], 1e-6)),
    );
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /maskInvalid\(\)/);
    const file = File.fromBuffer();
    const { valid_min, valid_max } = sst.toUnits('degC').saveToSync(file).attrs.toObject();
    assertValues({ values: [valid_min, valid_max] }, [-5, 50], 1e-5);
    assert.equal(sst.readSync({ decode: false }).attrs.valid_max, 10000);
    file.close();
  });

  it('nwb.h5 has no stored number in volts', () => {
    const file = open('nwb.h5');
    const [a, b] = ['a', 'b'].map((name) => file.dataset(`acquisition/${name}/data`));
    const refused = failure('ERR_UNITS', /conventions/);
    assertValues(a, [100, 200, -300]);
    assert.equal(a.units, undefined);
    for (const view of [a, a.mean(), a.readSync().toView(), fromPlan(a.toPlan())])
      assert.throws(() => view.toUnits('mV'), refused);
    assert.throws(() => a.normalize({ ref: '1 mV' }), refused);
    assert.throws(() => concat([a, b], 'dim_0'), refused);
    assertValues(a.rescale({ scale: 1e-6, offset: 0.001 }).toUnits('mV'), [1.1, 1.2, 0.7], 1e-12);
  });

  it('a view with a fill value agrees with its saved copy', () => {
    const pixels = open('plain.h5').dataset('pixels').withAttrs({ _FillValue: 4294967295 });
    const file = File.fromBuffer();
    const saved = pixels.saveToSync(file);
    for (const view of [pixels, saved]) assertValues(view.mean(), [2]);
    assert.equal(saved.storage.dtype, 'uint32');
    file.close();
  });

  it('a reduction adds its cell method, and drops the long name', () => {
    const t = open('projected.nc').dataset('t').withAttrs({ long_name: 'Mean temperature' });
    assert.equal(t.max('x').attrs.get('cell_methods'), 'time: mean x: maximum');
    assert.equal(t.std('x').attrs.get('cell_methods'), 'time: mean x: standard_deviation');
    assert.deepEqual(
      [t.max().attrs.has('long_name'), t.mean().attrs.has('long_name')],
      [false, true],
    );
  });

  it('concat joins a list of versions with a scalar one, in either order', () => {
    const paths = ['list', 'scalar'].map((kind) => caseFile(`expver_${kind}.nc`));
    const versions = (order) => concat(order, 'time', 't2m').readSync().coords.expver.toArray();
    assert.deepEqual(versions(paths), ['0001', '0001', '0005']);
    assert.deepEqual(versions(paths.toReversed()), ['0005', '0001', '0001']);
  });

  it('saveTo brings along what attributes name, and gives way to a program that saves it', async () => {
    const source = open('projected.nc');
    const file = File.open(at('projected.nc'), 'w');
    const t = await source.dataset('t').slice('1:').saveTo(file);
    assertValues(file.dataset('x_bnds'), [500, 1500]);
    assert.equal(t.attrs.get('grid_mapping'), 'crs');
    assert.equal(file.dataset('crs').attrs.get('grid_mapping_name'), 'transverse_mercator');
    const bounds = source.dataset('x_bnds').slice('1:');
    await bounds.saveTo(file, 'x_bnds', { compression: true });
    assert.deepEqual(file.dataset('x_bnds').storage.filters.at(-1), 'gzip');
    file.createDataset('crs', { data: 7 });
    assert.throws(() => file.createDataset('crs', { data: 8 }), failure('ERR_EXISTS'));
    file.close();
    const again = File.open(at('projected.nc'), 'r+');
    assertValues(await bounds.saveTo(again), [500, 1500]);
    again.close();
  });

  it('scales: false saves the dataset alone', () => {
    const file = File.fromBuffer();
    open('plain.h5').dataset('pixels').saveToSync(file, 'pixels', { scales: false });
    const t = open('projected.nc').dataset('t').saveToSync(file, 't', { scales: false });
    assert.deepEqual([file.keys(), t.attrs.has('grid_mapping')], [['pixels', 't'], false]);
    file.close();
  });

  describe('append', () => {
    let file, tas, later;
    const days = [0, 31, 31, 59, 365, 396, 396, 424];
    beforeEach(() => {
      file = File.fromBuffer();
      tas = open('bounds_2001.nc')
        .dataset('tas')
        .saveToSync(file, 'tas', { maxShape: [null] });
      later = open('bounds_2002.nc');
    });
    afterEach(() => file.close());

    it('takes the bounds that a result brings, once', () => {
      tas.appendSync(later.dataset('tas').readSync());
      assertValues(file.dataset('time_bnds'), days);
      file.dataset('time_bnds').appendSync(later.dataset('time_bnds').readSync());
      assertValues(file.dataset('time_bnds'), days);
      assertValues(file.dataset('time'), [15.5, 45, 380.5, 410]);
    });

    it('takes bounds by name, and warns if they stay behind', () => {
      tas.appendSync(282, { time: 74.5, time_bnds: [59, 90] });
      assertValues(file.dataset('time_bnds'), [0, 31, 31, 59, 59, 90]);
      assert.match(warningsOf(() => tas.appendSync(283, { time: 105 }))[0], /time_bnds behind/);
      file.dataset('time_bnds').appendSync([90, 120]);
      assertValues(file.dataset('time_bnds').slice(3), [90, 120]);
    });
  });
});

describe('saveTo', () => {
  const build = builder();

  it('writes an attribute that names a variable once that is saved too', () => {
    const source = build({
      v: { data: [1], attrs: { ancillary_variables: 'qc' } },
      qc: { data: [0] },
    });
    const file = build({});
    const v = source.dataset('v').saveToSync(file);
    assert.equal(v.attrs.has('ancillary_variables'), false);
    source.dataset('qc').saveToSync(file);
    assert.equal(v.attrs.get('ancillary_variables'), 'qc');
  });

  it('keeps converted coordinates selectable', () => {
    for (const Type of [Float64Array, Float32Array]) {
      const t = { data: Type.of(273.25, 273.35), attrs: { units: 'K' }, makeScale: true };
      const v = build({ t, v: { data: [1, 2], attachScales: ['t'] } }).dataset('v');
      const saved = v.toUnits({ t: 'degC' }).saveToSync(build({}));
      assertValues(saved.sel({ t: [0.2, 0.1] }), [2, 1]);
      assertValues(saved.sel({ t: slice(0.1, 0.2) }), [1, 2]);
      assert.deepEqual(saved.coords.t.attrs.keys(), ['units']);
    }
  });
});
