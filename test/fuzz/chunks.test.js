'use strict';
// H5LENS_FUZZ multiplies the number of rounds. Run it under `npm run test:asan` for a long search.
const assert = require('node:assert/strict');
const { CONTENT, DATASETS } = require('../host/chunks');
const { rounds, seeded } = require('../support/random');
const { mutate } = require('./mutate');

const ROUNDS = rounds(60);

/** Noise, runs and repeats, so that every kind of block and token occurs. */
function content(random, length) {
  const bytes = Buffer.alloc(length);
  for (let at = 0; at < length;) {
    const [end, kind] = [Math.min(length, at + random.int(1, 300)), random.int(0, 3)];
    for (; at < end; at++) bytes[at] = [random.int(0, 255), 0, 255, bytes[at - 35] ?? 1][kind];
  }
  return bytes;
}

/** Undefined where h5lens calls the chunk corrupt. */
function attempt(dataset, stored, mask) {
  try {
    return dataset.read(stored, mask);
  } catch (error) {
    assert.equal(error.code, 'ERR_CORRUPT', error);
    return undefined;
  }
}

describe('chunk decoding under random input', function () {
  this.timeout(30_000 + 50 * ROUNDS);

  it('has a reference that agrees with libhdf5 and h5py', () => {
    assert.ok(DATASETS.length > 10);
    for (const { name, decode, original } of DATASETS)
      assert.deepEqual(decode(original), CONTENT, name);
  });

  // The rest are decoded by libhdf5, which is not ours to fuzz. LZF is ours on either path.
  const ours = DATASETS.filter(({ fast, filters }) => fast || filters.includes('lzf'));
  ours.forEach((dataset, seed) => {
    // libhdf5 does not check the size of a chunk that skips all its filters.
    const maskOf = (random) =>
      dataset.fast && random.chance(0.3) ? random.int(0, 2 ** dataset.filters.length - 1) : 0;

    it(`decodes any valid chunk of ${dataset.name}, whichever filters it skips`, () => {
      const random = seeded(seed);
      for (let round = 0; round < ROUNDS / 3; round++) {
        const [bytes, mask] = [content(random, CONTENT.length), maskOf(random)];
        assert.deepEqual(
          dataset.read(dataset.encode(bytes, mask, random), mask),
          bytes,
          `round ${round}`,
        );
      }
    });

    it(`judges a damaged chunk of ${dataset.name} as the reference does`, () => {
      const random = seeded(100 + seed);
      let refused = 0;
      for (let round = 0; round < ROUNDS; round++) {
        const mask = maskOf(random);
        const length = CONTENT.length + (random.chance(0.2) ? random.int(-12, 12) : 0);
        // Damage beneath the outer filters is wrapped soundly by them, so it gets past a checksum.
        const outer = -1 << random.int(1, dataset.filters.length);
        const inner = dataset.encode(content(random, length), mask | outer, random);
        const damaged = Buffer.from(
          mutate(random, [...inner], () => random.pick([0, 31, 32, 224, 255, random.int(0, 255)])),
        );
        const stored = dataset.encode(damaged, mask | ~outer, random);
        // A chunk of no bytes is one that was never written.
        if (stored.length === 0) continue;
        const [bytes, expected] = [attempt(dataset, stored, mask), dataset.decode(stored, mask)];
        // libhdf5 lets a sound stream pass that is too long.
        if (!dataset.fast && expected?.length > CONTENT.length) continue;
        assert.deepEqual(
          bytes,
          expected?.length === CONTENT.length ? expected : undefined,
          `round ${round}: ${stored.toString('hex')}`,
        );
        if (!bytes) refused++;
      }
      assert.ok(refused > 0);
    });
  });
});
