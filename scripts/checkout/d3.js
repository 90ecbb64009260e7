// Makes dist/plot/d3.js, the parts of d3 that plots use, as CommonJS. Jest's default set-up cannot
// load d3's ES modules, and its last CommonJS releases fail `npm audit` (GHSA-36jr-mh4h-2g58).
const fs = require('node:fs');
const path = require('node:path');
const { root } = require('../shell');

function bundleD3() {
  const { outputFiles, metafile } = require('esbuild').buildSync({
    entryPoints: ['lib/plot/d3.ts'],
    absWorkingDir: root,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    metafile: true,
    write: false,
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  const packages = new Set(
    Object.keys(inputs).flatMap((file) => /^.*node_modules\/[^/]+/.exec(file) ?? []),
  );
  const notices = [...packages].map(
    (folder) =>
      `/*! ${path.basename(folder)}\n\n${fs.readFileSync(path.join(root, folder, 'LICENSE'))}*/\n`,
  );
  fs.writeFileSync(path.join(root, 'dist/plot/d3.js'), notices.join('') + outputFiles[0].text);
}

module.exports = { bundleD3 };
