const assert = require('node:assert/strict');
const FakeTimers = require('@sinonjs/fake-timers');
const { File, H5LensError } = require('h5lens');
const { flow } = require('../flow');

describe('from CommonJS', () => {
  const file = flow();
  after(() => file.close());

  it('reads typed arrays', async () => {
    const speed = await file.magnitude(['u', 'v']).read();
    assert.deepEqual(speed.values, new Float64Array([1, 5, 13]));
  });

  it('compares results by their values', async () => {
    const u = file.dataset('u');
    assert.deepEqual(await u.read(), u.readSync());
    assert.notDeepEqual(u.isel({ x: [0] }).readSync(), u.isel({ x: [1] }).readSync());
  });

  it('throws H5LensErrors', async () => {
    assert.throws(() => File.open(__filename), H5LensError);
    await assert.rejects(file.dataset('u').read({ maxBytes: 1 }), H5LensError);
  });

  it('reads under fake timers', async () => {
    // Mocha itself needs nextTick.
    const clock = FakeTimers.install({ toNotFake: ['nextTick'] });
    try {
      assert.deepEqual((await file.dataset('v').read()).toArray(), [1, 4, 12]);
    } finally {
      clock.uninstall();
    }
  });
});
