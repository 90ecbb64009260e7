'use strict';
// `npm run test:tsan` runs this file under ThreadSanitizer.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { once } = require('node:events');
const { parentPort } = require('node:worker_threads');
const { calc, concat, File, slice } = require('h5lens');
require('h5lens/extensions');
const { failure, scratch } = require('../support/files');
const { rounds, seeded } = require('../support/random');
const support = require('./support');

const { ABORTED, endless, inChild, inWorker, ramp, startWorker, underWay, writeRamps } = support;
const [ROWS, COLUMNS] = [256, 512];

/** Makes 200 reads at once from ramps that start at 0, 1e6, 2e6..., and counts the right ones. */
async function readAtOnce(filenames, shared, count = 200) {
  const files = filenames.map((filename) => File.open(filename));
  const reads = Array.from({ length: count }, async (_, i) => {
    const which = i % files.length;
    const file = shared ? files[which] : File.open(filenames[which]);
    const dataset = file.dataset(i % 3 === 0 ? 'plain' : 'packed');
    const [rows, columns] = dataset.shape;
    const [first, length] = [which * 1e6 + (i % 50) * columns, (rows - (i % 50)) * columns];
    const view = dataset.slice(`${i % 50}:`);
    const { values } = await (i % 5 === 0 ? view.sum() : view).read();
    if (!shared) file.close();
    const sum = length * first + (length * (length - 1)) / 2;
    return Buffer.from(values.buffer).equals(
      Buffer.from((i % 5 === 0 ? ramp(1, sum) : ramp(length, first)).buffer),
    );
  });
  const right = (await Promise.all(reads)).filter(Boolean).length;
  for (const file of files) file.close();
  return right;
}

describe('many calls at once', function () {
  this.timeout(support.CHILD_TIMEOUT);
  const at = scratch();
  let filenames;
  before(() => {
    filenames = [0, 1, 2, 3].map((i) => writeRamps(at(`${i}.h5`), [ROWS, COLUMNS], i * 1e6));
  });

  it('gives 200 reads through one handle the right values', async () => {
    assert.equal(await readAtOnce(filenames.slice(0, 1), true), 200);
  });

  it('gives 200 reads, each through its own handle on one of four files, the right values', async () => {
    assert.equal(await readAtOnce(filenames, false), 200);
  });

  it('decodes the large chunks behind one point side by side, and reports a damaged one', async () => {
    const [steps, length] = [6, 2 ** 15];
    const file = File.open(at('point.h5'), 'w');
    const options = { shape: [steps, length], chunks: [1, length], compression: 1 };
    for (const [name, factor] of Object.entries({ u: 2, v: 3, w: 6 })) {
      const data = ramp(steps * length, 0).map((value) => factor * value);
      file.createDataset(name, { ...options, data });
    }
    file.close();
    const point = (view, step) => view.slice(step, 5);
    const wind = { u: 'u', v: 'v', w: 'w' };
    for (let step = 0; step < steps; step++) {
      const whole = File.open(at('point.h5'));
      const value = step * length + 5;
      const [speed, sum, parts] = await Promise.all([
        point(whole.magnitude(['u', 'v', 'w']), step).read(),
        point(calc('u + 10 * v + 100 * w', whole), step).read(),
        point(whole.vector(wind), step).readSync(),
      ]);
      assert.deepEqual([speed.item(), sum.item()], [7 * value, 632 * value]);
      const components = ['u', 'v', 'w'].map((name) => parts.get(name).item());
      assert.deepEqual(components, [2 * value, 3 * value, 6 * value]);
      whole.close();
    }
    // The file ends with a chunk of w.
    const bytes = fs.readFileSync(at('point.h5'));
    bytes[bytes.length - 1000] ^= 0xff;
    const damaged = File.fromBuffer(bytes);
    const reads = Array.from({ length: steps }, (_, step) =>
      point(damaged.magnitude(['u', 'v', 'w']), step).read(),
    );
    const failed = (await Promise.allSettled(reads)).flatMap(({ reason }) => reason ?? []);
    assert.equal(failed.length, 1);
    assert.equal(failed[0].code, 'ERR_CORRUPT');
    assert.match(failed[0].message, /Cannot read \/w /);
    damaged.close();
  });

  it('reports the fault of the first operand, though a later one fails sooner', () => {
    const [broken, gone] = ['broken.h5', 'gone.h5'].map((name) => {
      const file = File.open(at(name), 'w');
      file.createDataset('a', { data: ramp(2 ** 18, 0), chunks: [2 ** 18], compression: 1 });
      file.close();
      return concat([at(name)], 'k', 'a');
    });
    const bytes = fs.readFileSync(at('broken.h5'));
    bytes[bytes.length - 1000] ^= 0xff;
    fs.writeFileSync(at('broken.h5'), bytes);
    fs.rmSync(at('gone.h5'));
    for (let round = 0; round < 20; round++) {
      assert.throws(() => broken.add(gone).slice(0, 5).readSync(), failure('ERR_CORRUPT'));
      assert.throws(() => gone.add(broken).slice(0, 5).readSync(), failure('ERR_NOT_FOUND'));
    }
  });

  it('gives the right values in four worker threads and the main one together', async () => {
    const workers = [true, false, true, false].map((shared) =>
      inWorker(readAtOnce, [filenames, shared, 50]),
    );
    const right = await Promise.all([...workers, readAtOnce(filenames, false, 50)]);
    assert.deepEqual(right, [50, 50, 50, 50, 50]);
  });

  it('runs 200 calls of five JavaScript threads on at most eight threads of its own', async function () {
    if (process.platform !== 'linux') this.skip();
    const started = await inChild(
      async () => {
        const flood = async () => {
          const view = endless();
          for (let i = 0; i < 40; i++) view.read({ threads: 1024 });
        };
        const idle = async () => {
          parentPort.once('message', async (source) => {
            await eval(source)();
            parentPort.postMessage('started');
          });
        };
        const workers = [0, 1, 2, 3].map(() => startWorker(idle));
        await Promise.all(workers.map((worker) => once(worker, 'message')));
        const threads = async () => (await fs.promises.readdir('/proc/self/task')).length;
        const before = await threads();
        await flood();
        for (const worker of workers) worker.postMessage(String(flood));
        await Promise.all(workers.map((worker) => once(worker, 'message')));
        fs.writeSync(1, JSON.stringify({ value: (await threads()) - before }));
        process.exit(0);
      },
      [],
      { env: { H5LENS_THREADS: '4' } },
    );
    assert.equal(started, 8);
  });

  it('leaves node:fs, timers and metadata calls working while 200 reads are under way', async () => {
    const controller = new AbortController();
    const view = endless();
    const reads = Array.from({ length: 200 }, () => view.read({ signal: controller.signal }));
    try {
      await fs.promises.writeFile(at('note'), 'alive');
      await new Promise((resolve) => setTimeout(resolve, 1));
      assert.equal(await fs.promises.readFile(at('note'), 'utf8'), 'alive');
      const file = File.open(filenames[1]);
      assert.equal(file.dataset('packed').slice(0, 5).readSync().item(), 1e6 + 5);
      file.close();
    } finally {
      controller.abort();
    }
    await Promise.all(reads.map((read) => assert.rejects(read, ABORTED)));
  });

  it('lets a short read overtake a long one', async () => {
    const long = await underWay((options) => endless().read(options));
    assert.equal(await readAtOnce(filenames, true, 4), 4);
    long.abort();
    await assert.rejects(long.ended, ABORTED);
  });

  it('applies reads and writes in the order of their calls, with aborts among them', async () => {
    const random = seeded(5);
    const file = File.open(at('order.h5'), 'w');
    const layout = { dtype: 'int32', shape: [8, 4096], chunks: [2, 4096], compression: 1 };
    const dataset = file.createDataset('d', layout);
    // The values that the dataset may hold: an aborted write may have been made, wholly or in part.
    let possible = [0];
    const calls = random.list(rounds(150), (step) => {
      const controller = new AbortController();
      const options = { signal: controller.signal, onProgress: () => undefined };
      const aborts = random.chance(0.3);
      let call;
      if (random.chance(0.4)) {
        possible = aborts ? [...possible, step] : [step];
        call = dataset.write(step, undefined, options);
      } else {
        const allowed = possible;
        call = dataset.read(options).then(({ values }) => {
          assert.ok(new Set(values).size <= allowed.length, `step ${step}`);
          for (const value of new Set(values)) assert.ok(allowed.includes(value), `step ${step}`);
        });
      }
      if (!aborts) return call;
      if (random.chance(0.5)) controller.abort();
      else setImmediate(() => controller.abort());
      return call.catch((error) => assert.equal(error.name, 'AbortError', error));
    });
    await Promise.all(calls);
    file.close();
  });

  it('lets worker threads write to one file, each to its own rows', async () => {
    const file = File.open(at('shared.h5'), 'w');
    const layout = { dtype: 'float64', shape: [60, 100], chunks: [7, 100], compression: 1 };
    const dataset = file.createDataset('d', layout);
    const writeRows = async (filename, first) => {
      const own = File.open(filename, 'r+');
      const rows = Array.from({ length: 20 }, (_, i) => first + 3 * i);
      await Promise.all(rows.map((row) => own.dataset('d').write(ramp(100, 100 * row), row)));
      own.close();
    };
    await Promise.all([0, 1, 2].map((first) => inWorker(writeRows, [file.filename, first])));
    assert.deepEqual((await dataset.read()).values, ramp(6000));
    file.close();
  });

  it('keeps failures to the calls that cause them', async () => {
    const file = File.open(filenames[0]);
    const broken = File.open(support.fixture('chunks.h5'));
    const calls = Array.from({ length: 40 }, async (_, row) => {
      await assert.rejects(broken.dataset('u1-gzip').read(), failure('ERR_CORRUPT'));
      const { values } = await file.dataset('packed').slice(row, slice(0, 9)).read();
      assert.deepEqual(values, ramp(9, row * COLUMNS));
    });
    await Promise.all(calls);
    file.close();
    broken.close();
  });

  it('ends a worker that has calls under way, and carries on with those of other threads', async () => {
    const worker = startWorker(async () => {
      const target = File.fromBuffer();
      await underWay((options) => endless().read(options));
      await underWay((options) => endless().saveTo(target, 'sum', options));
    });
    await once(worker, 'message');
    const [right] = await Promise.all([readAtOnce(filenames, false, 20), worker.terminate()]);
    assert.equal(right, 20);
  });

  it('appends from several threads keep every record, each with its label', async () => {
    const file = File.open(at('log.h5'), 'w');
    const growing = { shape: [0], maxShape: [null] };
    file.createDataset('id', growing);
    const log = file.createDataset('log', { ...growing, attachScales: ['id'] });
    const record = (filename, first) => {
      const own = File.open(filename, 'r+');
      for (let id = first; id < first + 150; id++) own.dataset('log').appendSync(-id, { id });
      own.close();
    };
    await Promise.all([1, 151, 301].map((first) => inWorker(record, [file.filename, first])));
    const { values, coords } = log.readSync();
    file.close();
    assert.deepEqual(
      values.map((value) => -value),
      coords.id.values,
    );
    assert.deepEqual(coords.id.values.toSorted(), ramp(450, 1));
  });
});
