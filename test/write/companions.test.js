'use strict';
const assert = require('node:assert/strict');
const { File } = require('h5lens');
const { plain } = require('../support/arrays');
const { scratch } = require('../support/files');

describe('bounds that were saved along', () => {
  const at = scratch();
  const edges = [
    [0, 1],
    [1, 2],
  ];
  let source, out;

  function saveInto(options) {
    [source, out] = [File.temporary(), File.open(at('out.h5'), 'w', options)];
    const attrs = { bounds: 'x_bnds' };
    source.createDataset('x', { data: [0.5, 1.5], makeScale: true, attrs });
    source.createDataset('x_bnds', { data: edges, attachScales: ['x'] });
    source.createDataset('u', { data: [3, 4], attachScales: ['x'] }).saveToSync(out);
    return out.dataset('x_bnds').dims;
  }

  function assertBounds(expected, dims) {
    out.close();
    out = File.open(at('out.h5'));
    assert.deepEqual(plain(out.dataset('x_bnds')), expected);
    assert.deepEqual(out.dataset('x_bnds').dims, dims);
    assert.equal(out.dataset('x').attrs.get('bounds'), 'x_bnds');
  }

  afterEach(() => [source, out].forEach((file) => file.close()));

  it('stay when a dataset of their name is refused', () => {
    const dims = saveInto({ format: 'netcdf4' });
    // In netCDF each axis needs a scale.
    assert.throws(() => out.createDataset('x_bnds', { shape: [2, 2], attachScales: ['x'] }), {
      code: 'ERR_INVALID_ARGUMENT',
    });
    assertBounds(edges, dims);
  });

  it('come back when an attribute of their replacement is refused', () => {
    const dims = saveInto({ format: 'netcdf4' });
    const refused = { data: edges, attachScales: dims, attrs: { edges } };
    assert.throws(() => out.createDataset('x_bnds', refused), /attribute of several axes/);
    assertBounds(edges, dims);
  });

  describe('when the save that replaces them fails', () => {
    let dims;
    beforeEach(async () => {
      dims = saveInto();
      const data = new Float64Array(4);
      const shrunk = source.createDataset('s', { data, shape: [2, 2], maxShape: [null, 2] });
      const view = shrunk.rename('x_bnds');
      shrunk.resize([1, 2]);
      await assert.rejects(view.saveTo(out), { code: 'ERR_MISALIGNED' });
    });

    it('come back, with their scales', () => assertBounds(edges, dims));

    it('give way to the next one, which then stays', () => {
      const other = [
        [0, 0.5],
        [0.5, 2],
      ];
      out.createDataset('x_bnds', { data: other, attachScales: dims });
      assert.throws(() => out.createDataset('x_bnds', { data: 1 }), { code: 'ERR_EXISTS' });
      assertBounds(other, dims);
    });
  });
});
