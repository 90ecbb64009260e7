'use strict';
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

/** Call it in a `describe`. Returns a function that gives paths in a folder removed afterwards. */
exports.scratch = () => {
  let folder;
  before(() => {
    folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'h5lens-test-')));
  });
  after(() => fs.rmSync(folder, { recursive: true, force: true }));
  return (...names) => path.join(folder, ...names);
};

/** What `assert.throws` and `assert.rejects` take to expect an H5LensError. */
exports.failure = (code, message = /./) => ({ name: 'H5LensError', code, message });
