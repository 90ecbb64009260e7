'use strict';
const fs = require('node:fs');
const { corpusPath } = require('../support/corpus');

/** The rows of one of the corpus's tables, as objects keyed by its first line. */
exports.corpusTable = (name) => {
  const [head, ...rows] = fs
    .readFileSync(corpusPath(name), 'utf8')
    .split(/\r?\n/)
    .filter(Boolean)
    .map((line) => line.split('\t'));
  return rows.map((row) => Object.fromEntries(head.map((key, i) => [key, row[i]])));
};
