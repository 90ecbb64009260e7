'use strict';
// What ends while a call is under way: the handle, the thread, the process.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const { parentPort } = require('node:worker_threads');
const { File } = require('h5lens');
const { failure, scratch } = require('../support/files');
const support = require('./support');

const { collect, endless, inChild, openIds, ramp, spawnChild, startWorker, underWay } = support;
const SHAPE = [256, 1024];
const COUNT = SHAPE[0] * SHAPE[1];

function stored(filename, path) {
  const file = File.open(filename);
  try {
    return { keys: file.keys(), values: file.dataset(path).readSync().values };
  } finally {
    file.close();
  }
}

/** Leaves a long read, a long saveTo, and a write and two appends that wait behind them. */
async function leaveWorkUnderWay(filename) {
  const file = File.open(filename, 'w');
  const data = file.createDataset('data', { data: ramp(100), maxShape: [null], compression: 1 });
  const view = endless(file);
  await underWay((options) => view.read(options));
  await underWay((options) => view.saveTo(file, 'half/made', options));
  data.write(ramp(100, 1000));
  data.append(ramp(50, 1100));
  data.append(ramp(50, 1150));
  data.read();
}

const AFTER_WORK = { keys: ['data', 'void'], values: ramp(200, 1000) };

describe('the end of a handle, thread or process during a call', function () {
  this.timeout(support.CHILD_TIMEOUT);
  const at = scratch();
  let source;
  before(() => (source = support.writeRamps(at('source.h5'), SHAPE)));

  it('close() lets reads finish, and refuses later ones', async () => {
    const file = File.open(source);
    const views = ['packed', 'plain'].map((path) => file.dataset(path).slice('...'));
    const reads = [...views, ...views].map((view) => view.read());
    file.close();
    for (const read of reads) assert.deepEqual((await read).values, ramp(COUNT));
    await assert.rejects(views[0].read(), failure('ERR_CLOSED', /source\.h5 is closed/));
  });

  for (const [name, end] of [
    ['close()', (file) => file.close()],
    ['await using', (file) => file[Symbol.asyncDispose]()],
  ]) {
    it(`${name} lets writes finish, from a source that closes first`, async () => {
      const [from, to] = [File.open(source), File.open(at('closed.h5'), 'w')];
      const log = to.createDataset('log', { data: ramp(10, -10), maxShape: [null] });
      const calls = [log.append(ramp(10)), from.dataset('packed').saveTo(to, 'copy')];
      const ends = [end(from), end(to)];
      await Promise.all([...calls, ...ends]);
      assert.deepEqual(stored(to.filename, 'log').values, ramp(20, -10));
      assert.deepEqual(stored(to.filename, 'copy').values, ramp(COUNT));
    });
  }

  it('garbage collection spares what a call uses, and then releases it', async () => {
    await inChild(
      async (from, to, count) => {
        const idle = openIds();
        const start = () => {
          const file = File.open(to, 'w');
          const data = file.createDataset('data', { dtype: 'float64', shape: [count] });
          // The other calls wait behind this one, so that they outlast the collection.
          const signal = AbortSignal.any([gate.signal]);
          endless(file)
            .read({ signal })
            .catch(() => undefined);
          return [data.write(ramp(count)), data.read(), File.open(from).dataset('packed').read()];
        };
        const gate = new AbortController();
        let calls = start();
        await collect();
        gate.abort();
        for (const { values } of (await Promise.all(calls)).slice(1)) {
          assert.deepEqual(values, ramp(count));
        }
        calls = undefined;
        while (openIds() > idle) await collect();
        return calls;
      },
      [source, at('collected.h5'), COUNT],
    );
    assert.deepEqual(stored(at('collected.h5'), 'data').values, ramp(COUNT));
  });

  it('garbage collection spares the output of a read that has been aborted', async () => {
    await inChild(
      async (from) => {
        const dataset = File.open(from).dataset('packed');
        for (let round = 0; round < 10; round++) {
          const read = await underWay((options) => dataset.read(options));
          read.abort();
          await read.ended.catch(() => undefined);
          globalThis.gc();
        }
      },
      [source],
    );
  });

  for (const [name, ending, status] of [
    ['process.exit()', 'process.exit(7)', 7],
    ['an uncaught exception', "setImmediate(() => { throw new Error('boom'); })", 1],
  ]) {
    it(`${name} completes writes and appends, undoes a saveTo and drops reads`, async () => {
      const body = `async (filename) => { await (${leaveWorkUnderWay})(filename); ${ending}; }`;
      const child = await spawnChild(body, [at('exit.h5')]);
      assert.equal(child.status, status, child.stderr);
      assert.doesNotMatch(child.stderr, /HDF5/);
      assert.deepEqual(stored(at('exit.h5'), 'data'), AFTER_WORK);
    });
  }

  it('process.exit() works from onProgress', async () => {
    for (const method of ['read', 'readSync']) {
      const body = (name) => endless()[name]({ onProgress: () => process.exit(7) });
      assert.deepEqual(await spawnChild(body, [method]), { status: 7, stdout: '', stderr: '' });
    }
  });

  it("synchronous calls work in an 'exit' listener, of the process and of a worker", async () => {
    const saveAtExit = (from, to) => {
      process.on('exit', () =>
        File.open(from).dataset('packed').saveToSync(File.open(to, 'w'), 'copy'),
      );
      process.exit(0);
    };
    const inside = `(...args) => once(startWorker(${saveAtExit}, args), 'exit')`;
    for (const [name, body] of [
      ['main.h5', saveAtExit],
      ['inside.h5', inside],
    ]) {
      const { status, stderr } = await spawnChild(body, [source, at(name)]);
      assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
      assert.deepEqual(stored(at(name), 'copy').values, ramp(COUNT));
    }
  });

  it('a call that nobody awaits keeps the process alive until it has ended', async () => {
    await inChild(
      (from, to) => void File.open(from).dataset('packed').saveTo(File.open(to, 'w'), 'copy'),
      [source, at('unawaited.h5')],
    );
    assert.deepEqual(stored(at('unawaited.h5'), 'copy').values, ramp(COUNT));
  });

  for (const [name, ending] of [
    ['worker.terminate()', 'await worker.terminate()'],
    ["the main thread's process.exit()", 'process.exit(0)'],
  ]) {
    it(`${name} completes a worker's writes, undoes its saveTo and closes its file`, async () => {
      const body = `async (filename) => {
        const worker = startWorker(${leaveWorkUnderWay}, [filename]);
        await once(worker, 'message');
        ${ending};
        assert.equal(openIds(), 0);
      }`;
      const { status, stderr } = await spawnChild(body, [at('worker.h5')]);
      assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
      assert.deepEqual(stored(at('worker.h5'), 'data'), AFTER_WORK);
    });
  }

  it('worker.terminate() stops a synchronous call, and undoes a saveToSync', async () => {
    await inChild(
      async (filename) => {
        for (const call of [
          'readSync',
          'saveToSync',
          'readSync with onProgress',
          'readSync that waits',
        ]) {
          const worker = startWorker(
            (target, name) => {
              const [view, file] = [endless(), File.open(target, 'w')];
              parentPort.postMessage('starting');
              if (name.endsWith('waits')) view.saveTo(file, 'sum');
              if (name.endsWith('waits')) file.dataset('sum').readSync();
              else if (name === 'saveToSync') view.saveToSync(file, 'sum');
              else view.readSync(name === 'readSync' ? {} : { onProgress: () => undefined });
            },
            [filename, call],
          );
          await once(worker, 'message');
          // Only the job itself spends this much, however busy the machine is.
          for (const start = process.cpuUsage(); process.cpuUsage(start).user < 500_000;)
            await new Promise((resolve) => setTimeout(resolve, 20));
          await worker.terminate();
          assert.equal(openIds(), 0);
          const left = File.open(filename);
          assert.deepEqual(left.keys(), []);
          left.close();
        }
      },
      [at('sync.h5')],
      // With more threads than tiles, the caller's own thread can be left with nothing to do.
      { env: { H5LENS_THREADS: '8' } },
    );
  });

  it('worker.terminate() is safe at any moment of calls that succeed and fail', async () => {
    await inChild(
      async (from) => {
        const churn = async (filename) => {
          for (let round = 0; ; round++) {
            const file = File.open(filename);
            file.dataset('plain').slice(0).readSync();
            assert.throws(() => File.open(`${filename}.missing`));
            const read = file
              .dataset('packed')
              .slice('0:32')
              .read({ onProgress: () => undefined });
            if (round % 2 === 0) await read;
            if (round % 3 === 0) file.close();
            if (round === 0) parentPort.postMessage('running');
          }
        };
        const ends = [0, 1, 2, 3, 5, 8].map(async (delay) => {
          const worker = startWorker(churn, [from]);
          await once(worker, 'message');
          await new Promise((resolve) => setTimeout(resolve, delay));
          await worker.terminate();
        });
        await Promise.all(ends);
        assert.equal(openIds(), 0);
      },
      [source],
    );
  });

  it('a file that is closed can be opened at once, while another thread starts children', async () => {
    await inChild(
      async (filename) => {
        File.open(filename, 'w').close();
        const worker = startWorker(() => {
          for (let i = 0; i < 20; i++) require('node:child_process').spawnSync('true');
        });
        let spawning = true;
        worker.on('exit', () => (spawning = false));
        while (spawning) {
          for (let i = 0; i < 20; i++) File.open(filename, 'r+').close();
          await new Promise(setImmediate);
        }
        assert.ok(fs.statSync(filename).size > 0);
      },
      [at('forked.h5')],
    );
  });
});
