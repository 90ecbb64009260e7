'use strict';
const assert = require('node:assert/strict');
const { getEventListeners } = require('node:events');
const { Readable, Writable } = require('node:stream');
const { pipeline } = require('node:stream/promises');
const { setTimeout: sleep } = require('node:timers/promises');
const { concat, slice } = require('h5lens');
const { addon } = require('../../dist/addon');
const { failure, scratch } = require('../support/files');
const { rounds, seeded } = require('../support/random');
const { assertSame, countUp, opener, writeGrid } = require('../support/grids');

async function collect(blocks) {
  const all = [];
  for await (const block of blocks) all.push(block);
  return all;
}

/** Each block as the first position and the length on each axis. */
const tilesOf = async (view, maxBytes) =>
  (await collect(view.blocks({ maxBytes }))).map(({ origin, shape }) => [...origin, ...shape]);

describe('blocks', () => {
  const inScratch = scratch();
  const open = opener();
  const ROW = 6 * 8;
  let file, u;
  let reads;
  const { start } = addon();
  before(() => {
    const data = countUp(20 * 6);
    writeGrid(
      inScratch('grid.h5'),
      { t: countUp(20, 100), x: countUp(6) },
      {
        u: { data, chunks: [4, 3], compression: 'gzip', attrs: { units: 'm' } },
        v: { data, dtype: 'int16', attrs: { units: 'm', scale_factor: 2 } },
        names: { data: data.map(String) },
      },
    );
    addon().start = (...parameters) => (reads++, start(...parameters));
  });
  after(() => (addon().start = start));
  beforeEach(() => {
    file = open(inScratch('grid.h5'));
    u = file.dataset('u');
    reads = 0;
  });

  /** Each of its blocks would take hours: closing the file waits for a read that goes on. */
  function endless() {
    const huge = open(inScratch('endless.h5'), 'w');
    const shape = [4, 2 ** 23, 2 ** 21];
    return huge.createDataset('a', { shape, chunks: [1, 2 ** 4, 2 ** 14] }).sum(['dim_1', 'dim_2']);
  }

  it('tile any view once, each within maxBytes and equal to its selection', async () => {
    const random = seeded(611);
    const views = [u, file.dataset('v'), file.magnitude(['u', 'v']), concat([u, u], 't')];
    for (let round = 0; round < rounds(40); round++) {
      const whole = random.pick([...views, concat([u, u], 'run'), concat([u, u], 'run').max('x')]);
      const pick = (length) =>
        random.chance(0.2)
          ? random.list(random.int(1, 5), () => random.int(0, length - 1))
          : slice(random.int(0, length - 1), null, random.pick([1, 1, 2, -1, -3]));
      const view = whole.slice(...whole.shape.map(pick));
      const maxBytes = 8 * random.pick([3, 7, 12, 30, 100]);
      const seen = new Set();
      let count = 0;
      for await (const block of view.blocks({ maxBytes })) {
        const { origin, shape, values } = block;
        assert.ok(values.byteLength <= maxBytes);
        const region = origin.map((first, axis) => slice(first, first + shape[axis]));
        assertSame(block, view.slice(...region).readSync());
        const cells = origin.reduce(
          (outer, first, axis) =>
            outer.flatMap((at) => countUp(shape[axis], first).map((i) => `${at} ${i}`)),
          [''],
        );
        for (const cell of cells) seen.add(cell);
        count += values.length;
      }
      const size = view.shape.reduce((a, b) => a * b);
      assert.deepEqual([count, seen.size], [size, size]);
    }
  });

  it('take a result among the operands as it is at the first step', async () => {
    const array = await u.read();
    const sums = [];
    for await (const block of u.add(array).blocks({ maxBytes: 4 * ROW })) {
      sums.push(...block.values);
      array.values.fill(0);
    }
    assert.deepEqual(
      sums,
      countUp(20 * 6).map((value) => 2 * value),
    );
  });

  it('are whole chunks, in C order', async () => {
    assert.deepEqual(await tilesOf(u, 11 * ROW), [
      [0, 0, 8, 6],
      [8, 0, 8, 6],
      [16, 0, 4, 6],
    ]);
    const single = countUp(5).flatMap((t) => [0, 3].map((x) => [4 * t, x, 4, 3]));
    assert.deepEqual(await tilesOf(u, 3 * ROW), single);
  });

  it('end where chunks do after a selection, and in each file of a concatenation', async () => {
    const rows = async (view) => (await tilesOf(view, 4 * ROW)).map(([, , length]) => length);
    assert.deepEqual(await rows(u.slice('3:14')), [1, 4, 4, 2]);
    assert.deepEqual(await rows(u.slice('13:2:-1')), [2, 4, 4, 1]);
    assert.deepEqual(await rows(concat([u.slice(':7'), u.slice('5:12')], 't')), [4, 3, 3, 4]);
  });

  it('cut a chunk only where it exceeds maxBytes, and never straddle its edge', async () => {
    const tiles = await tilesOf(u.slice(':8, :3'), 9 * 8);
    assert.deepEqual(tiles, [
      [0, 0, 3, 3],
      [3, 0, 1, 3],
      [4, 0, 3, 3],
      [7, 0, 1, 3],
    ]);
  });

  it('are bundles for a vector, and can be text or undecoded', async () => {
    const bundles = await collect(file.vector(['u', 'v']).blocks({ maxBytes: 8 * ROW }));
    assert.equal(bundles.length, 5);
    assert.deepEqual(bundles[1].get('v').slice(0).toArray(), [48, 50, 52, 54, 56, 58]);
    const texts = await collect(file.dataset('names').blocks({ maxBytes: 2000 }));
    assert.deepEqual(
      texts.flatMap(({ values }) => values),
      countUp(120).map(String),
    );
    const [raw] = await collect(file.dataset('v').blocks({ decode: false }));
    assert.deepEqual(raw.values, Int16Array.from(countUp(120)));
  });

  it('are one for a scalar, and none for an empty view', async () => {
    assert.deepEqual(
      (await collect(u.max().blocks())).map((block) => block.item()),
      [119],
    );
    const fractions = [];
    const onProgress = ({ fraction }) => fractions.push(fraction);
    assert.deepEqual(await collect(u.slice('0:0').blocks({ onProgress })), []);
    assert.deepEqual(fractions, [1]);
  });

  it('read nothing before the first step, then one block ahead and no further', async () => {
    const blocks = u.blocks({ maxBytes: 4 * ROW });
    for (const expected of [0, 2, 3, 4]) {
      await sleep(10);
      assert.equal(reads, expected);
      await blocks.next();
    }
    await blocks.return();
  });

  it('go through stream.pipeline at the pace of a slow consumer', async () => {
    const [values, leads] = [[], []];
    const write = (block, _, done) => {
      values.push(...block.values);
      leads.push(reads - values.length / 6);
      setTimeout(done, 2);
    };
    const sink = new Writable({ objectMode: true, highWaterMark: 1, write });
    await pipeline(file.dataset('v').blocks({ maxBytes: ROW }), sink);
    assert.deepEqual(
      values,
      countUp(120).map((i) => 2 * i),
    );
    assert.ok(Math.max(...leads) <= 3, `reads ran ${Math.max(...leads)} blocks ahead`);
  });

  it('start no more reads after a break, or after a stream fails', async () => {
    for await (const block of u.blocks({ maxBytes: 4 * ROW })) if (block) break;
    await sleep(10);
    assert.equal(reads, 2);
    const write = (block, _, done) => done(new Error('full'));
    const sink = new Writable({ objectMode: true, highWaterMark: 1, write });
    await assert.rejects(pipeline(file.dataset('v').blocks({ maxBytes: 8 }), sink), /full/);
    await sleep(10);
    assert.ok(reads < 8);
  });

  it('stop the read under way when the consumer leaves', async () => {
    const view = endless();
    const blocks = view.blocks({ maxBytes: 8 });
    const step = blocks.next();
    await blocks.return();
    assert.equal((await step).done, true);

    const stream = Readable.from(view.blocks({ maxBytes: 8 }));
    const ended = stream.toArray();
    await sleep(10);
    stream.destroy(new Error('gone'));
    await assert.rejects(ended, /gone/);
  });

  it('stop at an abort: before the start, between blocks and within one', async () => {
    const expected = { name: 'AbortError' };
    await assert.rejects(collect(u.blocks({ signal: AbortSignal.abort() })), expected);
    const stop = new AbortController();
    const blocks = u.blocks({ maxBytes: ROW, signal: stop.signal });
    await blocks.next();
    stop.abort();
    await assert.rejects(blocks.next(), expected);
    assert.deepEqual(getEventListeners(stop.signal, 'abort'), []);
    await assert.rejects(collect(endless().blocks({ signal: AbortSignal.timeout(10) })), expected);
  });

  it('report progress with each block', async () => {
    const reports = [];
    await collect(u.blocks({ maxBytes: 8 * ROW, onProgress: (report) => reports.push(report) }));
    const expected = [48, 96, 120].map((done) => ({ done, total: 120, fraction: done / 120 }));
    assert.deepEqual(reports, expected);
  });

  it('give the block that was read ahead, and then ERR_CLOSED, once the file is closed', async () => {
    const blocks = u.blocks({ maxBytes: 4 * ROW });
    await blocks.next();
    file.close();
    assert.deepEqual((await blocks.next()).value.origin, [4, 0]);
    await assert.rejects(blocks.next(), failure('ERR_CLOSED'));
  });

  it('refuse bad options at the call', () => {
    for (const options of [{ maxBytes: 7 }, { maxBytes: '1' }, { size: 1 }, { signal: {} }, 64]) {
      assert.throws(() => u.blocks(options), failure('ERR_INVALID_ARGUMENT'));
    }
  });
});
