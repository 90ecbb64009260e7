'use strict';
// A remote file must give what the same bytes give from memory.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { calc, concat, File, slice } = require('h5lens');
const { addon } = require('../../dist/addon');
const { classicBytes, stations } = require('../support/classic');
const { assertSame } = require('../support/grids');
const { warningsOf } = require('../support/reading');
const { everythingIn, gridBytes, serving, storeOf, withLimits } = require('./support');

const each = (length, at) => Array.from({ length }, (_, i) => at(i));

// prettier-ignore
const VIEWS = {
  'a whole dataset': ({ u }) => u,
  'strides and lists': ({ u }) => u.slice(slice(null, null, -3), [30, 2, 17], slice(1, 60, 7)),
  'contiguous data': ({ plain }) => plain.slice(slice(3, 30, 9), slice(4, 9), 5),
  'a part of unfiltered chunks': ({ bare }) => bare.slice(slice(8, 12), 3, slice(5, 9)),
  'labels': ({ v }) => v.sel({ time: '2020-01', lat: slice(3, 9) }),
  'a magnitude': (_, file) => file.magnitude(['u', 'v']),
  'a formula of different chunks': (_, file) => calc('u * v + plain ** 2', file),
  'a mean': ({ u }) => u.mean('time'),
  'a weighted mean': ({ v }) => v.mean(['lat', 'lon'], { weights: 'area' }),
  'an anomaly': ({ u }) => u.sub(u.mean('time')),
  'an exact extreme': ({ u }) => calc('round(u / one)', { u, one: '1 m/s' }).astype('int64').max('time'),
  'a median': ({ u }) => u.median('time'),
  'the label of an extreme': ({ u }) => u.idxMax('time'),
  'periods': ({ u }) => u.resample({ time: '7 days' }).mean(),
  'windows': ({ u }) => u.rolling({ time: 5 }).mean(),
  'a derivative': ({ u }) => u.differentiate('time'),
  'points': ({ u }) => u.points({ lat: each(40, (i) => (i * 7) % 32), lon: each(40, (i) => (i * 11) % 64) }),
  'a transposition': ({ u }) => u.transpose('lon', 'time', 'lat'),
  'a concatenation': ({ u, v }) => concat([u, v, u], 'member'),
};

describe('remote values', () => {
  let bytes, local;
  const server = serving(() => ({ 'grid.h5': bytes }));
  const viewOf = (make, file) => {
    const [u, v, plain, bare] = ['u', 'v', 'plain', 'deep/bare'].map((name) => file.dataset(name));
    return make({ u, v, plain, bare }, file);
  };
  before(() => (local = File.fromBuffer((bytes = gridBytes()))));
  after(() => local.close());

  describe('with room to fetch ahead', () => {
    withLimits({ head: 2048, readAhead: 2048 });
    for (const [name, make] of Object.entries(VIEWS)) {
      it(`gives ${name}, in few requests`, async () => {
        const file = await server.openFile('grid.h5');
        const earlier = server.log.length;
        assertSame(await viewOf(make, file).read(), viewOf(make, local).readSync());
        // u alone has 160 chunks.
        const requests = server.log.length - earlier;
        assert.ok(requests > 0 && requests <= 32, `${requests} requests`);
      });
    }
  });

  it('is named as remote when it has values outside their valid range', async () => {
    const made = File.fromBuffer();
    made.createDataset('v', { data: [1, 9], attrs: { valid_max: 5 } });
    const file = await File.openRemote(storeOf(made.toBuffer()));
    const warnings = warningsOf(() => file.dataset('v').readSync());
    for (const each of [made, file]) each.close();
    assert.match(warnings.join(), /^\/v in <remote> has values outside/);
  });

  describe('with hardly any', () => {
    withLimits({ head: 64, readAhead: 1, window: 5000, request: 3000, requests: 3 });

    it('gives all of those, at the same time', async () => {
      const file = await File.openRemote(storeOf(bytes));
      const reads = Object.values(VIEWS).map((make) => viewOf(make, file).read({ threads: 3 }));
      (await Promise.all(reads)).forEach((result, i) =>
        assertSame(result, viewOf(Object.values(VIEWS)[i], local).readSync()),
      );
      file.close();
    });

    const fixtures = [
      'engine/fixtures/codecs.h5',
      'host/fixtures/chunks.h5',
      'host/fixtures/external.h5',
      'write/fixtures/enhanced.nc',
      'write/fixtures/foreign.h5',
      'write/written-by-0.1.0.h5',
    ];
    for (const name of fixtures) {
      it(`gives all of ${name}, though each read of libhdf5 fails at first`, async () => {
        const image = fs.readFileSync(path.join(__dirname, '..', name));
        const ids = addon().openIds();
        const files = [await File.openRemote(storeOf(image)), File.fromBuffer(image)];
        assert.deepEqual(await everythingIn(files[0]), await everythingIn(files[1]));
        for (const file of files) file.close();
        assert.ok(addon().openIds() <= ids);
      });
    }

    it('gives attributes that were added later, and so lie apart from their header', async () => {
      const made = File.fromBuffer();
      const datasets = each(5, (i) => made.createDataset(`d${i}`, { data: Int16Array.of(2, 4) }));
      for (let round = 0; round < 30; round++)
        for (const { attrs } of datasets.slice(round < 6 ? 0 : 3))
          attrs.set(
            `a${round}`,
            each(20, (i) => i),
          );
      for (const { attrs } of datasets) attrs.set('scale_factor', 0.5);
      const file = await File.openRemote(storeOf(made.toBuffer()));
      assert.deepEqual((await file.dataset('d0').read()).toArray(), [1, 2]);
      assert.deepEqual(await everythingIn(file), await everythingIn(made));
      for (const one of [file, made]) one.close();
    });

    it('gives netCDF-3, whether its records are short or long', async () => {
      const wide = stations(30);
      wide.dims.many = 500;
      wide.vars.wide = ['int32', ['time', 'many'], each(15_000, (i) => i)];
      for (const image of [stations(300), wide].map(classicBytes)) {
        const files = [await File.openRemote(storeOf(image)), File.fromBuffer(image)];
        assert.deepEqual(await everythingIn(files[0]), await everythingIn(files[1]));
        const day = await files[0].dataset('u').sel({ time: '2020-01-11' }).read();
        assert.deepEqual([...day.values], [90, 93, 96]);
        for (const file of files) file.close();
      }
    });

    it('goes through blocks', async () => {
      const file = await File.openRemote(storeOf(bytes));
      const values = [];
      for await (const block of file.dataset('v').blocks({ maxBytes: 2 ** 16 }))
        values.push(...block.values);
      assert.deepEqual(values, [...local.dataset('v').readSync().values]);
      file.close();
    });

    it('saves numbers, text and coordinates of several axes, side by side', async () => {
      const [file, out] = [await File.openRemote(storeOf(bytes)), File.fromBuffer()];
      const names = ['u', 'v', 'names'];
      await Promise.all(names.map((name) => file.dataset(name).saveTo(out)));
      for (const name of ['a', 'b']) await file.dataset('swath').saveTo(out, `swaths/${name}`);
      for (const name of names)
        assertSame(out.dataset(name).readSync(), local.dataset(name).readSync());
      assert.deepEqual(
        out.dataset('swaths/b').readSync().coords.x2.values,
        local.dataset('x2').readSync().values,
      );
      for (const one of [file, out]) one.close();
    });
  });

  describe('traffic', () => {
    withLimits({ head: 2048, readAhead: 2048 });
    const traffic = async (view, options) => {
      server.log.length = 0;
      await view.read(options);
      return [server.log.length, server.sent()];
    };

    it('is that of the chunks that a read touches, merged where they are near', async () => {
      const u = (await server.openFile('grid.h5')).dataset('u');
      const [requests, all] = await traffic(u);
      assert.ok(requests <= 8 && all < 1.1 * 40 * 8192, `${requests} requests for ${all} bytes`);
      const [few, step] = await traffic(u.slice(7));
      assert.ok(few === 1 && step > 6000 && step < 12_000, `${few} requests for ${step} bytes`);
    });

    it('is that of the rows that a read touches in contiguous data', async () => {
      const plain = (await server.openFile('grid.h5')).dataset('plain');
      assert.deepEqual(await traffic(plain.slice([5, 25], slice(0, 8))), [2, 2 * 8 * 64 * 4]);
    });

    it('is none for a chunk that is still decoded', async () => {
      const u = (await server.openFile('grid.h5')).dataset('u');
      await u.slice(20, 1, 1).read();
      assert.deepEqual(await traffic(u.slice(20, 2, 2)), [0, 0]);
    });

    describe('under limits', () => {
      withLimits({ requests: 4, request: 2 ** 12 });

      it('has that many requests under way, and no more', async () => {
        const u = (await server.openFile('grid.h5')).dataset('u');
        await u.read();
        const held = [];
        server.meddle = () =>
          new Promise((resolve) => {
            if (held.push(resolve) >= 4) for (const go of held) setTimeout(go, 1);
          });
        await u.read();
        assert.equal(server.mostOpen, 4);
      });
    });

    describe('with a small window', () => {
      withLimits({ window: 20_000 });

      it('stays within it while the first bytes are late, and then goes on', async () => {
        const plain = (await server.openFile('grid.h5')).dataset('plain');
        const steps = concat(
          each(40, (i) => plain.slice(i).dropCoords('time')),
          'step',
        );
        server.log.length = 0;
        let early;
        const late = new Promise((resolve) => setTimeout(resolve, 100));
        server.meddle = () => late.then(() => void (early ??= server.sent()));
        const { values } = await steps.read({ threads: 1 });
        assert.deepEqual(values, local.dataset('plain').readSync().values);
        assert.ok(early <= 20_000 + 8192, `${early} bytes`);
      });
    });
  });
});
