'use strict';
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { File, concat, fromPlan } = require('h5lens');
const { scratch } = require('../support/files');
const { CHILD_TIMEOUT, fixture, inChild } = require('./support');

const OTHERS = ['other.h5', 'other0.h5', 'other.bin'];
const WAYS_OUT = [
  'link',
  'linked_group/values',
  'soft_to_link',
  'storage',
  'virtual',
  'virtual_of_link',
  'virtual_of_storage',
  'virtual_of_virtual',
  'virtual_unlimited',
  'virtual_series',
];

describe('the option external', function () {
  this.timeout(CHILD_TIMEOUT);
  const at = scratch();

  before(() => {
    for (const folder of ['real', 'pipes']) {
      fs.mkdirSync(at(folder));
      for (const name of ['external.h5', 'external-scale.h5'])
        fs.copyFileSync(fixture(name), at(folder, name));
    }
    const data = Int32Array.of(1, 2, 3, 4);
    fs.writeFileSync(at('real/other.bin'), data);
    for (const name of OTHERS.slice(0, 2)) {
      const file = File.open(at('real', name), 'w');
      file.createDataset('values', { data, maxShape: [null] });
      file.close();
    }
    // Opening a named pipe waits for its other end, so a child that so much as opens one hangs.
    execFileSync('mkfifo', OTHERS, { cwd: at('pipes') });
  });

  it('lets data come from other files when it is on, as it is for File.open', async () => {
    const body = (paths) => {
      const bytes = fs.readFileSync('external.h5');
      return [File.open('external.h5'), File.fromBuffer(bytes, { external: true })].map((file, i) =>
        paths
          .slice(0, i === 0 ? undefined : 4)
          .map((path) => file.dataset(path).readSync().toArray()),
      );
    };
    const values = await inChild(body, [WAYS_OUT], { cwd: at('real') });
    assert.deepEqual(values.flat(), Array(WAYS_OUT.length + 4).fill([1, 2, 3, 4]));
  });

  it('stops every way out when it is off, as it is for fromBuffer, and opens no other file', async () => {
    const body = async (paths) => {
      const expected = { name: 'H5LensError', code: 'ERR_EXTERNAL', message: /external: true/ };
      const bytes = fs.readFileSync('external.h5');
      const files = [File.open('external.h5', 'r', { external: false }), File.fromBuffer(bytes)];
      for (const file of files) {
        for (const path of [...paths, 'text_storage']) {
          assert.throws(() => file.dataset(path).readSync(), expected, path);
          await assert.rejects(async () => file.dataset(path).slice(0).read(), expected, path);
          await assert.rejects(async () => file.dataset(path).blocks().next(), expected, path);
          await assert.rejects(
            async () => file.dataset(path).saveTo(File.fromBuffer()),
            expected,
            path,
          );
        }
        for (const path of ['storage', 'virtual_unlimited']) {
          const scaled = file.dataset(`scaled_by_${path}`);
          assert.throws(() => scaled.sel({ [path]: 1 }), expected, path);
          assert.deepEqual(scaled.dropCoords(path).readSync().toArray(), [5, 6, 7, 8]);
        }
        assert.deepEqual(file.dataset('virtual_of_own').readSync().toArray(), [5, 6, 7, 8]);
        assert.ok([...file.walk()].length > 10);
        assert.match(`${file.dump()}`, /virtual_series/);
        assert.match(file.toHTML(), /virtual_series/);
      }
    };
    await inChild(body, [WAYS_OUT], { cwd: at('pipes') });
  });

  it('takes no scale by a path that leads into another file, on or off', async () => {
    const body = () => {
      const warnings = [];
      process.emitWarning = (message) => warnings.push(message);
      const results = [false, true].map((external) =>
        File.open('external-scale.h5', 'r', { external }).dataset('own').readSync(),
      );
      assert.match(warnings[0], /linked_group\/values.*leads into another file/);
      return results.map((result) => [result.toArray(), Object.keys(result.coords)]);
    };
    const found = await inChild(body, [], { cwd: at('pipes') });
    assert.deepEqual(found, Array(2).fill([[5, 6, 7, 8], []]));
  });

  it('stops writes from reaching other files', async () => {
    const body = async (paths) => {
      const file = File.fromBuffer(fs.readFileSync('external.h5'), { mode: 'r+' });
      const expected = { code: 'ERR_EXTERNAL' };
      for (const path of paths) {
        assert.throws(() => file.dataset(path).writeSync(9), expected, path);
      }
      assert.throws(() => file.createDataset('linked_group/new', { data: [1] }), expected);
      assert.throws(() => file.delete('linked_group/values'), expected);
      assert.throws(() => file.dataset('virtual_unlimited').appendSync([9]), {
        name: 'H5LensError',
      });
      for (const path of ['link', 'storage', 'virtual', 'virtual_unlimited']) file.delete(path);
      assert.ok(file.toBuffer().length > 0);
    };
    await inChild(body, [WAYS_OUT], { cwd: at('pipes') });
  });

  it('holds for a handle even while another has followed the way out', () => {
    const trusting = File.open(at('real/external.h5'));
    const wary = File.open(at('real/external.h5'), 'r', { external: false });
    for (const path of ['link', 'virtual', 'virtual_unlimited']) {
      assert.deepEqual(trusting.dataset(path).readSync().toArray(), [1, 2, 3, 4]);
      assert.throws(() => wary.dataset(path).readSync(), { code: 'ERR_EXTERNAL' });
    }
    trusting.close();
    wary.close();
  });

  it('travels with a view into concat and into a plan', async () => {
    const file = File.open(at('real/external.h5'), 'r', { external: false });
    const [own, virtual] = [file.dataset('own'), file.dataset('virtual')];
    await assert.rejects(concat([own, virtual], own.dims[0]).read(), { code: 'ERR_EXTERNAL' });
    await assert.rejects(async () => fromPlan(virtual.toPlan()).read(), { code: 'ERR_EXTERNAL' });
    file.close();
  });

  it('holds for a plan whose path leads through an external link', async () => {
    const body = (h5lens) => {
      const file = File.open('external.h5', 'r', { external: false });
      const plan = JSON.stringify(file.dataset('own').toPlan());
      for (const path of ['/link', '/linked_group/values', '/linked_group/é', '/é/../link']) {
        const edited = JSON.parse(plan.replaceAll('"/own"', JSON.stringify(path)));
        assert.throws(
          () => require(h5lens).fromPlan(edited).readSync(),
          { name: 'H5LensError' },
          path,
        );
      }
    };
    await inChild(body, [require.resolve('h5lens')], { cwd: at('pipes') });
  });
});
