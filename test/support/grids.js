'use strict';
const assert = require('node:assert/strict');
const { File } = require('h5lens');
require('h5lens/extensions');

const countUp = (length, start = 0) => Array.from({ length }, (_, i) => start + i);
exports.countUp = countUp;

/**
 * Writes a file. `scales` maps each axis to its labels, or to the options of its dataset;
 * `variables` maps names to the options of datasets that lie on all the axes.
 */
exports.writeGrid = (filename, scales, variables) => {
  const file = File.open(filename, 'w');
  const shape = Object.entries(scales).map(([name, scale]) => {
    const options = Array.isArray(scale) ? { data: scale } : scale;
    return file.createDataset(name, { ...options, makeScale: true }).shape[0];
  });
  for (const [name, options] of Object.entries(variables)) {
    file.createDataset(name, { shape, attachScales: Object.keys(scales), ...options });
  }
  file.close();
  return filename;
};

/** Returns what writes a new file, with `u` on two times and two places unless told otherwise. */
exports.partWriter = (inScratch) => {
  let count = 0;
  return (u, scales) =>
    exports.writeGrid(
      inScratch(`part-${count++}.h5`),
      { time: [0, 1], x: [10, 20], ...scales },
      { u: { data: [1, 2, 3, 4], ...u } },
    );
};

/** Call it in a `describe`. Returns a `File.open` whose files are closed after each test. */
exports.opener = () => {
  const files = [];
  afterEach(() => files.splice(0).forEach((file) => file.close()));
  return (...parameters) => files[files.push(File.open(...parameters)) - 1];
};

/** All that a result holds, as plain data. */
const contentOf = (result) => {
  const each = (arrays, describe) =>
    Object.fromEntries(Object.entries(arrays).map(([name, array]) => [name, describe(array)]));
  if (result.dataVars) return each(result.dataVars, contentOf);
  const own = ({ name, dims, shape, dtype, units, attrs, values }) => ({
    ...{ name, dims, shape, dtype, units, attrs },
    values: Array.from(values),
  });
  return { ...own(result), coords: each(result.coords, own) };
};
exports.contentOf = contentOf;

exports.assertSame = (actual, expected, message) =>
  assert.deepEqual(contentOf(actual), contentOf(expected), message);

exports.assertNear = (actual, expected, relative, context = '', absolute = 0) => {
  assert.equal(actual.length, expected.length, context);
  Array.from(expected).forEach((wanted, i) => {
    const got = Number(actual[i]);
    const slack = Number.isFinite(wanted) ? relative * Math.abs(wanted) + absolute : 0;
    const near = Object.is(got, wanted) || Math.abs(got - wanted) <= slack;
    assert.ok(near, `${context}: value ${i} is ${got}, not ${wanted}`);
  });
};
