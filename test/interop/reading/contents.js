'use strict';
const assert = require('node:assert/strict');
const { python } = require('../support');

/**
 * What h5py finds in each file: by path, `attrs` as pairs and a dataset's `values`, nested. Plain
 * numeric datasets have values only with `numbers`. What h5py cannot read is `{ unreadable: true }`.
 */
exports.readWithH5py = (filenames, { numbers = true } = {}) =>
  python('reading/contents.py', { numbers }, ...filenames);

const integer = (value) => (Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(value));
const mapFields = (record, change) =>
  Object.fromEntries(Object.entries(record).map(([name, field]) => [name, change(field)]));

function revive(value) {
  if (Array.isArray(value)) return value.map(revive);
  if (typeof value !== 'object' || value === null) return value;
  if ('int' in value) return integer(value.int);
  if ('float' in value) return Number(value.float);
  if ('bytes' in value) return new Uint8Array(Buffer.from(value.bytes, 'hex'));
  return mapFields(value.fields, revive);
}

function withSmallIntegers(value) {
  if (Array.isArray(value)) return value.map(withSmallIntegers);
  if (typeof value === 'bigint') return integer(value);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  return mapFields(value, withSmallIntegers);
}

/** Holds an object's attributes and stored values to what `readWithH5py` found at its path. */
exports.assertNodeMatches = (node, { attrs, values }) => {
  assert.deepEqual(node.attrs.keys().sort(), attrs.map(([name]) => name).sort(), node.path);
  for (const [name, value] of attrs) {
    if (value?.unreadable) continue;
    const at = `attribute ${name} of ${node.path}`;
    assert.deepEqual({ [at]: node.attrs.get(name) }, { [at]: revive(value) });
  }
  if (values === undefined || values?.unreadable) return;
  const actual = withSmallIntegers(node.readSync({ decode: false }).toArray());
  assert.deepEqual({ [node.path]: actual }, { [node.path]: revive(values) });
};

/** The same for all of a file, which must have the very objects that h5py found. */
exports.assertFileMatches = (file, contents) => {
  const nodes = [file, ...file.walk()];
  assert.deepEqual(nodes.map(({ path }) => path).sort(), Object.keys(contents).sort());
  for (const node of nodes) exports.assertNodeMatches(node, contents[node.path]);
};
