const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { loadAddon } = require('../../dist/addon/load');

describe('loadAddon with H5LENS_ADDON', () => {
  const original = process.env.H5LENS_ADDON ?? '';
  let folder;
  before(() => (folder = fs.mkdtempSync(path.join(os.tmpdir(), 'h5lens-load-'))));
  after(() => {
    process.env.H5LENS_ADDON = original;
    fs.rmSync(folder, { recursive: true });
  });

  it('does not fall back from a file that is not there', () => {
    process.env.H5LENS_ADDON = path.join(folder, 'absent.node');
    assert.throws(loadAddon, { code: 'ERR_ADDON', message: /H5LENS_ADDON is .*absent\.node/ });
  });

  it('says that a file for another machine does not fit, and how to build one', () => {
    process.env.H5LENS_ADDON = path.join(folder, 'foreign.node');
    fs.writeFileSync(process.env.H5LENS_ADDON, Buffer.alloc(4096));
    const message = /foreign\.node does not fit this machine.*`npx h5lens build`/s;
    assert.throws(loadAddon, { name: 'H5LensError', code: 'ERR_ADDON', message });
  });
});
