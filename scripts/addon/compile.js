// Compiles the addon with cmake-js, or with node-gyp where CMake is absent. Downloads nothing.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Failure, root, run, runPackage, say, which } = require('../shell');
const { demand } = require('./requirements');
const { settings } = require('./settings');

const JOBS = String(os.availableParallelism());

/** Where a build puts the addon. */
function addonPath(sanitizer) {
  return path.join(root, 'build', sanitizer ?? 'Release', 'h5lens.node');
}

function withCMake(sanitizer) {
  const out = path.dirname(addonPath(sanitizer));
  // The cache would pin the compiler and the package's path. Object files stay, and are reused.
  fs.rmSync(path.join(out, 'CMakeCache.txt'), { force: true });
  const ccache = which('ccache') && { CMAKE_CXX_COMPILER_LAUNCHER: 'ccache', CCACHE_BASEDIR: root };
  const defines = {
    CMAKE_LIBRARY_OUTPUT_DIRECTORY: out,
    CMAKE_MESSAGE_LOG_LEVEL: 'WARNING',
    H5LENS_NODE: process.execPath,
    ...(sanitizer && { H5LENS_SANITIZER: sanitizer }),
  };
  const args = ['build', '--out', out, '--parallel', JOBS, '--log-level', 'error'];
  for (const [name, value] of Object.entries(defines)) args.push(`--CD${name}=${value}`);
  runPackage('cmake-js', args, { env: { ...ccache, ...process.env } });
}

/** node-gyp comes with npm, which comes with Node. */
function findNodeGyp(prefix) {
  const inNpm = 'lib/node_modules/npm/node_modules/node-gyp/bin/node-gyp.js';
  const script = [process.env.npm_config_node_gyp, path.join(prefix, inNpm)].find(
    (file) => file && fs.existsSync(file),
  );
  if (!script) throw new Failure('This machine has neither CMake nor node-gyp. Install CMake.');
  return script;
}

function withNodeGyp() {
  const prefix = path.dirname(path.dirname(fs.realpathSync(process.execPath)));
  // Unless it is shown Node's headers, node-gyp downloads them.
  const headers = [prefix, process.env.npm_config_nodedir].find(
    (folder) => folder && fs.existsSync(path.join(folder, 'include/node/common.gypi')),
  );
  if (!headers) {
    throw new Failure(`node-gyp needs Node's headers, which ${prefix} lacks. Install CMake.`);
  }
  const options = [`--nodedir=${headers}`, `--jobs=${JOBS}`, '--loglevel=error'];
  run(process.execPath, [findNodeGyp(prefix), 'configure', 'build', ...options]);
}

function compile(sanitizer) {
  demand();
  const hasCMake = which('cmake') !== undefined;
  if (sanitizer && !hasCMake) throw new Failure('A sanitizer build needs CMake.');
  const tool = hasCMake ? 'cmake-js' : 'node-gyp';
  say(`compiling the addon with ${tool}, for ${settings(sanitizer).summary}`);
  if (hasCMake) withCMake(sanitizer);
  else withNodeGyp();
}

/** For an installed package, which will not compile again: leaves the addon and nothing else. */
function compileAndTidy() {
  compile();
  const addon = fs.readFileSync(addonPath());
  fs.rmSync(path.join(root, 'build'), { recursive: true });
  fs.mkdirSync(path.dirname(addonPath()), { recursive: true });
  fs.writeFileSync(addonPath(), addon, { mode: 0o755 });
}

module.exports = { addonPath, compile, compileAndTidy };
