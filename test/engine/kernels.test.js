'use strict';
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { File, slice } = require('h5lens');
require('h5lens/extensions');
const { scratch } = require('../support/files');
const { seeded } = require('../support/random');

const DTYPES = ['int16', 'float32', 'float64'];
const [HEIGHT, WIDTH] = [70, 333];

describe('the kernels', () => {
  const at = scratch();
  const decoded = {};

  before(() => {
    const random = seeded(11);
    const file = File.open(at('parts.h5'), 'w');
    for (const dtype of DTYPES) {
      decoded[dtype] = [...'uvw'].map((name, index) => {
        const data = random.list(HEIGHT * WIDTH, () => random.int(-99, 99));
        const attrs = { _FillValue: index, scale_factor: 0.1 + index, add_offset: index / 3 };
        const layout = { shape: [HEIGHT, WIDTH], chunks: [32, 100], compression: 1 };
        file.createDataset(`${dtype}/${name}`, { data, dtype, attrs, ...layout });
        return data.map((value) =>
          value === index ? NaN : value * attrs.scale_factor + attrs.add_offset,
        );
      });
    }
    file.close();
  });

  for (const dtype of DTYPES) {
    it(`give the bits of plain float64 arithmetic on ${dtype}, fused or not`, () => {
      const file = File.open(at('parts.h5'));
      // Two and three components have a fused loop, and one and four have none.
      for (const picked of [[0], [0, 1], [0, 1, 2], [0, 1, 2, 0]]) {
        const speed = file.magnitude(picked.map((index) => `${dtype}/${'uvw'[index]}`));
        const parts = picked.map((index) => decoded[dtype][index]);
        const expected = parts[0].map((_, i) =>
          Math.sqrt(parts.reduce((sum, part) => sum + part[i] * part[i], 0)),
        );
        assert.deepEqual([...speed.readSync().values], expected);
        const rows = [69, 3, 40, 3];
        assert.deepEqual(
          speed.slice(rows, slice(5, 300)).readSync().toArray(),
          rows.map((row) => expected.slice(row * WIDTH + 5, row * WIDTH + 300)),
        );
      }
      file.close();
    });
  }

  it('give the same bits with every instruction set', () => {
    const script = `
      const { buildInfo, File } = require('h5lens');
      require('h5lens/extensions');
      const file = File.open(process.argv[1]);
      const hash = require('node:crypto').createHash('sha1');
      for (const dtype of file.keys()) {
        const speed = file.group(dtype).magnitude(['u', 'v', 'w']).rescale({ scale: 3.6 });
        for (const view of [speed, speed.sum('dim_1'), speed.std('dim_0'), speed.max()]) {
          hash.update(view.readSync().values.join());
        }
      }
      console.log(buildInfo().isa, hash.digest('hex'));`;
    const [baseline, ...wider] = ['sse2', 'avx2', 'avx512'].map((H5LENS_ISA) => {
      const options = { cwd: __dirname, env: { ...process.env, H5LENS_ISA }, encoding: 'utf8' };
      return execFileSync(process.execPath, ['-e', script, at('parts.h5')], options).split(' ');
    });
    if (process.arch === 'x64') assert.equal(baseline[0], 'sse2');
    for (const [isa, digest] of wider) assert.equal(digest, baseline[1], isa);
  });
});
