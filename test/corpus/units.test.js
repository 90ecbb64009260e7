'use strict';
const assert = require('node:assert/strict');
const { File } = require('h5lens');
require('h5lens/extensions/units');
const { describeCorpus } = require('../support/corpus');
const { failure } = require('../support/files');
const { corpusTable } = require('./table');

describeCorpus('the unit conversions of the corpus', () => {
  for (const { value, from, to, expected } of corpusTable('units.tsv')) {
    it(`take ${value} '${from}' to '${to}': ${expected}`, () => {
      const file = File.fromBuffer();
      try {
        const dataset = file.createDataset('v', { data: [Number(value)], attrs: { units: from } });
        assert.equal(dataset.readSync().item(), Number(value));
        if (expected === 'ERR_UNITS') {
          assert.throws(() => dataset.toUnits(to), failure(expected));
          return;
        }
        const result = dataset.toUnits(to).readSync();
        assert.equal(result.units, to);
        assert.ok(Math.abs(result.item() / expected - 1) <= 1e-12, `it is ${result.item()}`);
      } finally {
        file.close();
      }
    });
  }
});
