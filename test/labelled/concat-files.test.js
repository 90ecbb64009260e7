'use strict';
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { concat, File, slice } = require('h5lens');
const { failure, scratch } = require('../support/files');
const { assertNear, countUp, partWriter, writeGrid } = require('../support/grids');

describe('concat of files that it opens on demand', () => {
  const inScratch = scratch();
  const write = partWriter(inScratch);
  const join = (...paths) => concat(paths, 'time', 'u');

  it('opens only the files that a selection touches', async () => {
    const paths = countUp(4).map((i) =>
      write({ data: countUp(4, 4 * i) }, { time: countUp(2, 2 * i) }),
    );
    const joined = join(...paths);
    for (const gone of [0, 2]) fs.rmSync(paths[gone]);
    assert.deepEqual((await joined.sel({ time: [7, 2], x: 20 }).read()).toArray(), [15, 5]);
    assert.deepEqual(
      (
        await joined
          .mean('x')
          .sel({ time: slice(2, 3) })
          .read()
      ).toArray(),
      [4.5, 6.5],
    );
    await assert.rejects(
      joined.sel({ time: 4 }).read(),
      failure('ERR_NOT_FOUND', RegExp(paths[2])),
    );
  });

  it('holds no file between reads, and refuses one that has changed its meaning or shrunk', async () => {
    const paths = [write(), write()];
    const joined = join(...paths);
    await joined.read();
    const changing = File.open(paths[1], 'r+');
    changing.dataset('u').attrs.set('scale_factor', 2);
    changing.close();
    await assert.rejects(joined.read(), failure('ERR_MISALIGNED', /changed/));
    fs.renameSync(write({ data: [1, 2] }, { time: [0] }), paths[1]);
    await assert.rejects(joined.read(), failure('ERR_MISALIGNED', /shrunk/));
  });

  it('refuses bad arguments, and leaves no file open when it fails', () => {
    const path = write();
    for (const given of [
      [[], 'time'],
      [path, 'time', 'u'],
      [[path], 'time'],
      [[path], 0, 'u'],
      [[{}], 'time'],
      [[path], 'time', () => 1],
    ]) {
      assert.throws(() => concat(...given), failure('ERR_INVALID_ARGUMENT'));
    }
    assert.throws(() => concat([path], 'time', 'w'), failure('ERR_NOT_FOUND', RegExp(path)));
    assert.throws(() => join(path, inScratch('none.h5')), failure('ERR_NOT_FOUND', /none\.h5/));
    File.open(path, 'w').close();
  });

  it('reduces many files of many tiles, to the same bits on any number of threads', () => {
    const shape = [1, 5, 2 ** 16];
    const valueAt = (day, cell) => (day === cell % 11 ? NaN : (cell % 1009) + day / 4);
    const paths = countUp(10).map((day) => {
      const data = new Float32Array(5 * 2 ** 16).map((_, cell) => valueAt(day, cell));
      return writeGrid(
        inScratch(`wide-${day}.h5`),
        {},
        { u: { data, shape, attachScales: undefined } },
      );
    });
    const joined = concat(paths, 'dim_0', 'u').slice(':, ::-1, 1::997');
    const cells = [4, 3, 2, 1, 0].flatMap((row) =>
      countUp(66).map((i) => row * 2 ** 16 + 1 + 997 * i),
    );
    const series = cells.map((cell) =>
      countUp(10)
        .map((day) => valueAt(day, cell))
        .filter(Number.isFinite),
    );
    const mean = (values) => values.reduce((a, b) => a + b) / values.length;
    const std = (values) => Math.sqrt(mean(values.map((x) => (x - mean(values)) ** 2)));
    for (const [statistic, naive] of Object.entries({
      mean,
      std,
      max: (values) => Math.max(...values),
    })) {
      const [one, many] = [1, 5].map((threads) => joined[statistic]('dim_0').readSync({ threads }));
      assertNear(one.values, series.map(naive), 1e-7, statistic);
      assert.deepEqual(many.values, one.values);
    }
  });

  it('reads 2,000 files under a limit of 256 descriptors', function () {
    this.timeout(300_000);
    // Patching the bytes of one file is much quicker than writing each through libhdf5.
    const marks = [1234.5678, 8765.4321];
    const bytes = fs.readFileSync(write({ data: [marks[0], 1] }, { time: [marks[1]] }));
    const places = marks.map((mark) => bytes.indexOf(Buffer.from(Float64Array.of(mark).buffer)));
    for (const day of countUp(2000)) {
      for (const place of places) bytes.writeDoubleLE(day, place);
      fs.writeFileSync(inScratch(`day-${day}.h5`), bytes);
    }
    const script = `const { concat } = require(${JSON.stringify(require.resolve('h5lens'))});
      const all = concat(Array.from({ length: 2000 }, (_, i) => 'day-' + i + '.h5'), 'time', 'u');
      Promise.all([all.mean('time').read(), all.sel({ time: 1234 }).read(), all.slice('::-999, 0').read()])
        .then((results) => console.log(JSON.stringify(results.map((result) => result.toArray()))));`;
    const limited = ['-c', 'ulimit -n 256 && exec "$0" -e "$1"', process.execPath, script];
    const printed = execFileSync('sh', limited, { cwd: inScratch() });
    assert.deepEqual(JSON.parse(printed), [
      [999.5, 1],
      [1234, 1],
      [1999, 1000, 1],
    ]);
  });
});
