'use strict';
const assert = require('node:assert/strict');
const { File } = require('h5lens');
const { corpusTable } = require('../corpus/table');
const { corpusFile, describeCorpus } = require('../support/corpus');
const { assertFileMatches, readWithH5py } = require('./reading/contents');
const { describePython } = require('./support');

const BEYOND_REACH = /not-hdf5|h5py-cannot-open|needs-hdf5-2\.0/;

describePython('the corpus as h5py reads it', () => {
  describeCorpus('objects, attributes, text and records', () => {
    const names = corpusTable('index.tsv')
      .filter(({ tags }) => !BEYOND_REACH.test(tags))
      .map(({ path }) => path);
    let contents;
    before(() => {
      contents = readWithH5py(names.map(corpusFile), { numbers: false });
    });

    names.forEach((name, index) => {
      it(`are the same in ${name}`, () => {
        assert.ok(!contents[index].unreadable, 'h5py cannot read the file');
        const file = File.open(corpusFile(name));
        try {
          assertFileMatches(file, contents[index]);
        } finally {
          file.close();
        }
      });
    });
  });
});
