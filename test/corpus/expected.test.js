'use strict';
const assert = require('node:assert/strict');
const fs = require('node:fs');
const { File } = require('h5lens');
const { corpusFile, corpusPath, describeCorpus } = require('../support/corpus');

function assertDigest(values, expected, tolerance, what) {
  let [count, weighted] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    const value = Number(values[i]);
    if (!(Math.abs(value) < 1e300)) continue;
    count++;
    weighted += value * ((i % 251) + 1);
  }
  assert.equal(count, expected.count, `the count of ${what}`);
  const close = Math.abs(weighted - expected.weighted) <= tolerance * expected.scale;
  assert.ok(close, `${what} sums to ${weighted}, not ${expected.weighted}`);
}

describeCorpus('the reference values of the corpus', function () {
  this.timeout(120_000);
  const expected = JSON.parse(fs.readFileSync(corpusPath('expected.json'), 'utf8'));
  for (const [name, datasets] of Object.entries(expected)) {
    it(`match in ${name}`, async () => {
      const file = File.open(corpusFile(name));
      try {
        for (const [path, { shape, dims, units, raw, decoded, firstDate }] of Object.entries(
          datasets,
        )) {
          const dataset = file.dataset(path);
          assert.deepEqual(dataset.shape, shape, `the shape of ${path}`);
          if (dims) assert.deepEqual(dataset.dims, dims, `the dims of ${path}`);
          if (units !== undefined) assert.equal(dataset.units, units, `the units of ${path}`);
          if (raw)
            assertDigest(dataset.readSync({ decode: false }).values, raw, 1e-9, `raw ${path}`);
          const result = await dataset.read();
          if (decoded) assertDigest(result.values, decoded, 1e-5, path);
          if (!firstDate) continue;
          const [date] = result.toDates();
          assert.ok(
            Math.abs(date - new Date(firstDate)) <= 1,
            `${path} starts at ${date.toISOString()}`,
          );
        }
      } finally {
        file.close();
      }
    });
  }
});
