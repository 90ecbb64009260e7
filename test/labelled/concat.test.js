'use strict';
const assert = require('node:assert/strict');
const { pathToFileURL } = require('node:url');
const { concat, slice } = require('h5lens');
const { failure, scratch } = require('../support/files');
const { rounds, seeded } = require('../support/random');
const {
  assertNear,
  assertSame,
  countUp,
  opener,
  partWriter,
  writeGrid,
} = require('../support/grids');

describe('concat', () => {
  const inScratch = scratch();
  const open = opener();
  let count = 0;
  const write = partWriter(inScratch);
  const join = (...paths) => concat(paths, 'time', 'u');
  const timed = (units, calendar, options) =>
    write(
      {},
      { time: { data: [0, 1], attrs: { units, ...(calendar && { calendar }) }, ...options } },
    );

  it('equals the same data in one file, under any selection and reduction', () => {
    const random = seeded(621);
    for (let round = 0; round < rounds(12); round++) {
      const names = ['a', 'b', 'c'].slice(0, random.int(1, 3));
      const dim = random.pick(names);
      const lengths = random.list(random.int(1, 4), () => random.int(0, 4)).concat(2);
      const sizes = names.map((name) =>
        name === dim ? lengths.reduce((a, b) => a + b) : random.int(1, 4),
      );
      const text = random.chance(0.2);
      const writePart = (labels) => {
        const scales = names.map((name, axis) => [
          name,
          name === dim ? labels : countUp(sizes[axis]),
        ]);
        const codes = scales.reduce(
          (outer, [, at]) => outer.flatMap((code) => at.map((i) => 50 * code + i)),
          [0],
        );
        const chunks = scales.map(([, at]) => random.int(1, Math.max(1, at.length)));
        const u = text ? { data: codes.map(String), dtype: 'string' } : { data: codes };
        if (labels.length > 0 && random.chance(0.5)) u.chunks = chunks;
        return writeGrid(inScratch(`grid-${count++}.h5`), Object.fromEntries(scales), { u });
      };
      let next = 0;
      const paths = lengths.map((length) => writePart(countUp(length, (next += length) - length)));
      const whole = open(writePart(countUp(next))).dataset('u');
      const views = paths.map((path) => open(path).dataset('u'));
      for (const joined of [concat(paths, dim, 'u'), concat(views, dim)]) {
        for (let turn = 0; turn < 10; turn++) {
          let pair = [joined, whole];
          for (let step = 0; step < 2; step++) {
            const picks = pair[0].shape.map((length) => {
              const at = () => random.int(0, length - 1);
              if (length === 0 || random.chance(0.3)) return slice(null);
              return random.pick([
                at(),
                random.list(4, at),
                slice(at(), null, random.pick([1, 2, -1, -2])),
              ]);
            });
            pair = pair.map((view) => view.slice(...picks));
          }
          const dims = pair[0].dims.filter(() => random.chance(0.5));
          if (!text && random.chance(0.5)) pair = pair.map((view) => view.sum(dims));
          assertSame(pair[0].readSync(), pair[1].readSync());
        }
      }
    }
  });

  it('decodes each file with its own packing and fill value', async () => {
    const packed = (data, attrs) => write({ data, dtype: 'int16', attrs });
    const joined = join(
      packed([2, 4, -1, 8], { scale_factor: 0.5, _FillValue: -1 }),
      packed([-1, 7, 1, 2], { scale_factor: 2, add_offset: 100, _FillValue: 7 }),
      write({ data: [0.25, NaN, -1, 7], dtype: 'float32' }),
    );
    const { values, attrs } = await joined.read();
    assert.deepEqual([...values], [1, 2, NaN, 4, 98, NaN, 102, 104, 0.25, NaN, -1, 7]);
    assert.deepEqual(attrs, {});
    assert.throws(() => joined.readSync({ decode: false }), failure('ERR_INVALID_ARGUMENT'));
  });

  it('keeps a type that all share, 64-bit integers exactly, and else gives float64', () => {
    const big = () => write({ data: BigInt64Array.of(2n ** 62n + 1n, 0n, 0n, -1n) });
    assert.equal(join(big(), big()).slice(2, 0).readSync().item(), 2n ** 62n + 1n);
    const mixed = join(write({ dtype: 'uint8' }), write({ data: [-1, 0.5, 300, 0] })).readSync();
    assert.deepEqual(mixed.values, Float64Array.of(1, 2, 3, 4, -1, 0.5, 300, 0));
  });

  it("converts to the first file's units, offsets included", () => {
    const inUnits = (units, data) =>
      write({ data, dtype: 'int16', attrs: { units, valid_max: 300 } });
    const joined = join(
      inUnits('degC', [0, 1, 2, 3]),
      inUnits('degF', [32, 212, -40, 50]),
    ).readSync();
    assertNear(joined.values, [0, 1, 2, 3, 0, 100, -40, 10], 1e-14, '', 1e-13);
    assert.deepEqual(joined.attrs, { units: 'degC' });
  });

  it('refuses units that do not go together, and names both files', () => {
    const [metres, seconds, bare] = [{ units: 'm' }, { units: 's' }, {}].map((attrs) =>
      write({ attrs }),
    );
    for (const other of [seconds, bare]) {
      const names = new RegExp(`${metres} and .*${other}`);
      assert.throws(() => join(metres, other), failure('ERR_UNITS', names));
    }
    const unknown = () => write({ attrs: { units: 'widgets' } });
    assert.equal(join(unknown(), unknown()).units, 'widgets');
  });

  it('keeps the attributes on which all agree', () => {
    const parts = ['a', 'b'].map((history) => write({ attrs: { long_name: 'Wind', history } }));
    assert.deepEqual(join(...parts).attrs.toObject(), { long_name: 'Wind' });
  });

  it("counts every time from the first file's reference", () => {
    const joined = join(
      timed('hours since 2020-02-28'),
      timed('days since 2020-02-29', 'gregorian', { dtype: 'int32' }),
      timed('minutes since 2020-03-02 01:00 +01:00', 'proleptic_gregorian'),
    );
    const time = joined.coords.time.readSync();
    assert.equal(time.units, 'hours since 2020-02-28');
    assertNear(time.values, [0, 1, 24, 48, 72, 72 + 1 / 60], 1e-15);
    assert.deepEqual(joined.sel({ time: '2020-03' }).shape, [3, 2]);
    assert.deepEqual(
      joined
        .sel({ time: new Date('2020-03-02T00:01Z') })
        .readSync()
        .toArray(),
      [3, 4],
    );
  });

  it('widens float32 times, which a distant reference would round', () => {
    const since = (date) => timed(`seconds since ${date}`, undefined, { dtype: 'float32' });
    const { values } = join(since('1970-01-01'), since('2020-01-01')).coords.time.readSync();
    assert.deepEqual([...values], [0, 1, 1577836800, 1577836801]);
  });

  it('counts the days between references in the calendar of the files', () => {
    for (const [first, second, days] of [
      ['standard', 'gregorian', 29],
      ['noleap', '365_day', 28],
      ['360_day', '360_day', 30],
    ]) {
      const joined = join(
        timed('days since 2020-02-01', first),
        timed('days since 2020-03-01', second),
      );
      const { values, attrs } = joined.coords.time.readSync();
      assert.deepEqual([[...values], attrs.calendar], [[0, 1, days, days + 1], first]);
    }
  });

  it('refuses calendars that differ', () => {
    for (const [year, first, second] of [
      [2020, undefined, 'noleap'],
      [2020, '360_day', 'julian'],
      [1500, 'standard', 'proleptic_gregorian'],
    ]) {
      const parts = [first, second].map((calendar) => timed(`days since ${year}-01-01`, calendar));
      assert.throws(() => join(...parts), failure('ERR_MISALIGNED', /calendar/));
    }
  });

  it('refuses a grid that differs, and names the file and the difference', () => {
    const first = write();
    const renamed = writeGrid(
      inScratch('renamed.h5'),
      { time: [2], y: [10, 20] },
      { u: { data: [1, 2] } },
    );
    for (const [other, cause] of [
      [
        write({}, { x: [10, 20.001] }),
        'coordinate x differs; at index 1 it is 20 in one and 20.001',
      ],
      [write({}, { x: [20, 10] }), 'coordinate x differs'],
      [write({}, { x: { data: [10, 20], attrs: { units: 'm' } } }), 'its units'],
      [write({}, { time: [2], x: countUp(4) }), 'shapes'],
      [renamed, 'dimensions'],
      [write({ data: ['a', 'b', 'c', 'd'] }), 'its type'],
    ]) {
      assert.throws(
        () => join(first, first, other),
        failure('ERR_MISALIGNED', RegExp(`${other}.*${cause}`)),
      );
    }
    const u = open(first).dataset('u');
    assert.throws(
      () => concat([u, u.dropCoords('time')], 'time'),
      failure('ERR_MISALIGNED', /only one/),
    );
  });

  it('takes a grid in other units, or rounded to float32, for the same', () => {
    const along = (data, units, dtype) => write({}, { x: { data, dtype, attrs: { units } } });
    const joined = join(
      along([0.1, 0.7], 'm'),
      along([100, 700], 'mm'),
      along([0.1, 0.7], 'm', 'float32'),
    );
    assert.deepEqual(joined.coords.x.readSync().toArray(), [0.1, 0.7]);
  });

  it('stacks along a new dimension, labelled by the scalar coordinate of that name', () => {
    const paths = ['01', '03'].map((day) => timed(`days since 2020-01-${day}`));
    const joined = concat(paths, 'time', (file) => file.dataset('u').isel({ time: 1 }));
    const { dims, coords } = joined.readSync();
    assert.deepEqual(dims, ['time', 'x']);
    assert.deepEqual(coords.time.toDates(), [new Date('2020-01-02'), new Date('2020-01-04')]);
    const runs = concat([write(), write({ data: [3, 4, 5, 6] })], 'run', 'u');
    assert.deepEqual([...runs.mean('run').readSync().values], [2, 3, 4, 5]);
  });

  it('spreads a scalar coordinate that varies along the joined axis', () => {
    const u = open(write()).dataset('u');
    const varied = concat([u.isel({ x: 0 }), u.isel({ x: 1, time: [1] })], 'time').readSync();
    assert.deepEqual(varied.coords.x.toArray(), [10, 10, 20]);
    assert.equal(
      concat([u.isel({ x: 1 }), u.isel({ x: 1 })], 'time')
        .readSync()
        .coords.x.item(),
      20,
    );
  });

  it('joins vectors, and joins what it has joined', () => {
    const paths = [write(), write({ data: [5, 6, 7, 8] }, { time: [2, 3] })];
    const vector = concat(paths.map(pathToFileURL), 'time', (file) =>
      file.vector({ a: 'u', b: 'u' }),
    );
    assert.deepEqual(vector.sel({ time: 2 }).readSync().get('b').toArray(), [5, 6]);
    const twice = concat([join(...paths), join(paths[0])], 'time').isel({ x: 0 });
    assert.deepEqual(twice.readSync().toArray(), [1, 3, 5, 7, 1, 3]);
    assert.throws(() => concat([vector, join(...paths)], 'time'), failure('ERR_MISALIGNED'));
  });

  it('keeps the labels of float32 times sharp, however far apart their references are', () => {
    const years = [2020, 2024].map((year) =>
      timed(`seconds since ${year}-01-01`, undefined, { dtype: 'float32' }),
    );
    const joined = join(...years);
    assert.throws(() => joined.sel({ time: 5 }), failure('ERR_SELECTION'));
    assert.equal(joined.sel({ time: slice(0.4, 0.6) }).shape[0], 0);
    const padded = joined.sel({ time: '2024-01-01T00:00:00.9' }, { method: 'pad' });
    assert.equal(padded.readSync().coords.time.toDates()[0].toJSON(), '2024-01-01T00:00:00.000Z');
  });

  it('refuses temperatures beside temperature differences', () => {
    const attrs = { units: 'K', units_metadata: 'temperature: difference' };
    const paths = [write({ attrs }), write({ attrs: { units: 'K' } })];
    assert.throws(() => join(...paths), failure('ERR_UNITS', /temperature difference/));
  });
});
