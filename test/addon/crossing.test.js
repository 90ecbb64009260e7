'use strict';
// Plans go to the addon as bytes and metadata comes back as JSON, each with a slower way beside it.
const assert = require('node:assert/strict');
const { File, slice } = require('h5lens');
const { failure, scratch } = require('../support/files');
const { opener } = require('../support/reading');
const { count } = require('../support/results');
const { withFile } = require('../support/writing');

const ODD = 'a"b\\c\n\x01\x7f:[{,\u2028é';

describe('what crosses to the addon and back', () => {
  const at = scratch();
  const open = opener(at);
  let files = 0;
  const written = (fill) => {
    const name = `${files++}.h5`;
    withFile(at(name), 'w', fill);
    return open(name);
  };

  it('keeps every digit and letter of an attribute, short or long', () => {
    const doubles = [
      0.1,
      -0,
      1 / 3,
      5e-324,
      Number.MAX_VALUE,
      2 ** 53 + 2,
      NaN,
      -Infinity,
      Infinity,
    ];
    const attrs = {
      doubles,
      single: Float32Array.of(0.1, 1e-45),
      safe: BigInt64Array.of(2n ** 53n - 1n, 1n - 2n ** 53n),
      wide: BigInt64Array.of(1n, 2n ** 53n + 1n, -(2n ** 53n) - 1n),
      [ODD]: [ODD, '', ':', '['],
      fitting: count(32, (i) => i / 7),
      long: count(33, (i) => i / 7),
      longText: ODD.repeat(10_000),
    };
    const file = written((out) => out.createDataset('v', { data: [1], attrs }));
    assert.deepEqual(file.dataset('v').attrs.toObject(), {
      ...attrs,
      single: [0.10000000149011612, 1.401298464324817e-45],
      safe: [9007199254740991, -9007199254740991],
      wide: [1, 9007199254740993n, -9007199254740993n],
    });
  });

  it('finds datasets by names of any letters and length', () => {
    const names = [ODD, ...[126, 127, 128, 129, 300].map((length) => 'n'.repeat(length))];
    const file = written((out) =>
      names.forEach((name, i) => out.createDataset(name, { data: [i] })),
    );
    assert.deepEqual(file.keys(), names);
    // The third read of a dataset takes its description from the second.
    for (let round = 0; round < 4; round++) {
      assert.deepEqual(
        names.map((name) => file.dataset(name).readSync().item()),
        [0, 1, 2, 3, 4, 5],
      );
    }
  });

  it('takes a long plan, and a short one after it', () => {
    const v = written((out) => out.createDataset('v', { data: count(1000) })).dataset('v');
    const positions = count(50_000, (i) => (i * i) % 1000);
    assert.deepEqual(v.slice(positions).readSync().toArray(), positions);
    assert.deepEqual(v.slice([3, 1, 2]).readSync().toArray(), [3, 1, 2]);
  });

  it('leaves out what a program has added to all objects', () => {
    const v = written((out) => out.createDataset('v', { data: [1, 2] })).dataset('v');
    const view = v.slice(1);
    Object.prototype.extra = { more: 1 };
    try {
      assert.equal(view.readSync().item(), 2);
    } finally {
      delete Object.prototype.extra;
    }
  });

  it('reads views of many datasets that were all made first', () => {
    const file = written((out) => {
      for (const i of count(300))
        out.createDataset(`v${i}`, { data: [i], attrs: { add_offset: i } });
    });
    const views = count(300, (i) => file.dataset(`v${i}`).slice(0));
    assert.deepEqual(
      views.map((view) => view.readSync().item()),
      count(300, (i) => 2 * i),
    );
  });

  it('looks no label up in a read-only file once that is closed', () => {
    const file = written((out) => {
      out.createDataset('x', { data: [0, 10, 20], makeScale: true });
      out.createDataset('v', { data: [1, 2, 3], attachScales: 'x' });
    });
    const view = file.dataset('v').rename('w');
    assert.deepEqual(view.sel({ x: slice(5, 20) }).shape, [2]);
    file.close();
    assert.throws(() => view.sel({ x: 10 }), failure('ERR_CLOSED'));
  });

  it('sees a change through a read-only handle that shares a writable file', () => {
    withFile(at('shared.h5'), 'w', (writer) => {
      const v = writer.createDataset('v', { data: [1], attrs: { units: 'm' } });
      const reader = File.open(at('shared.h5'));
      const seen = [reader.dataset('v').units];
      v.attrs.set('units', 'km');
      seen.push(reader.dataset('v').units);
      reader.close();
      assert.deepEqual(seen, ['m', 'km']);
    });
  });
});
