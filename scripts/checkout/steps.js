// The steps that make a clone ready to run. Each returns at once when it has nothing to do.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { addonPath, compile } = require('../addon/compile');
const { demand, explain, unmet } = require('../addon/requirements');
const { settings } = require('../addon/settings');
const { filesUnder, root, run, runPackage, say, which } = require('../shell');
const { bundleD3 } = require('./d3');

const at = (...names) => path.resolve(root, ...names);

function installWithApt(packages) {
  const sudo = process.getuid() === 0 ? [] : ['sudo'];
  say(`installing system packages with ${[...sudo, 'apt-get'].join(' ')}: ${packages.join(' ')}`);
  const [program, ...apt] = [...sudo, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq'];
  const attempt = (...args) => {
    try {
      run(program, [...apt, ...args], { stdio: ['inherit', 'ignore', 'inherit'] });
    } catch (error) {
      say(error.message);
    }
  };
  // One stale source fails the update and need not stop the install. The caller checks the result.
  attempt('update');
  attempt('install', '--yes', '--no-install-recommends', ...packages);
}

/** Installs what is missing where there is apt-get, and gives the line to run elsewhere. */
function systemPackages(requirements) {
  let missing = unmet(requirements);
  if (missing.length > 0 && which('apt-get') && (process.getuid() === 0 || which('sudo'))) {
    installWithApt(missing.map(({ packages }) => packages['apt-get']));
    missing = unmet(requirements);
  }
  demand(missing);
  if (missing.length > 0) say(`going on without an optional package. ${explain(missing)}`);
}

function npmPackages() {
  const { dependencies, devDependencies } = require(at('package.json'));
  const locked = require(at('package-lock.json')).packages;
  const isCurrent = (name) => {
    const manifest = at('node_modules', name, 'package.json');
    if (!fs.existsSync(manifest)) return false;
    return (
      JSON.parse(fs.readFileSync(manifest)).version === locked[`node_modules/${name}`]?.version
    );
  };
  if (Object.keys({ ...dependencies, ...devDependencies }).every(isCurrent)) return;
  say('installing npm packages');
  // `npm pack --dry-run` hands its flag down to this npm.
  const flags = ['--ignore-scripts', '--no-save', '--include=dev', '--no-dry-run'];
  run('npm', ['install', ...flags, '--no-audit', '--no-fund']);
}

/** Calls `make` unless `output` was made from these same files and settings. */
function unlessCurrent(output, files, extra, make) {
  const hash = createHash('sha256').update(JSON.stringify([files, extra]));
  for (const file of files) hash.update(fs.readFileSync(at(file)));
  // The time of the output shows whether another tool has replaced it since.
  const state = () =>
    `${hash.copy().digest('hex')} ${fs.statSync(output, { throwIfNoEntry: false })?.mtimeMs}`;
  const stamp = at('.cache/stamps', path.relative(root, output).replaceAll(path.sep, '-'));
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === state()) return;
  make();
  fs.mkdirSync(path.dirname(stamp), { recursive: true });
  fs.writeFileSync(stamp, state());
}

function addon(sanitizer) {
  const files = [...filesUnder('native'), 'CMakeLists.txt', 'binding.gyp'];
  const compiler = [process.env.CXX, process.env.CXXFLAGS, process.env.LDFLAGS];
  unlessCurrent(addonPath(sanitizer), files, [settings(sanitizer), compiler], () =>
    compile(sanitizer),
  );
}

function typescript() {
  const files = [
    ...filesUnder('lib'),
    'tsconfig.json',
    'package-lock.json',
    'scripts/checkout/d3.js',
  ];
  unlessCurrent(at('dist/errors.js'), files, [], () => {
    say('compiling TypeScript');
    // tsc leaves the output of a deleted source behind.
    fs.rmSync(at('dist'), { recursive: true, force: true });
    runPackage('typescript', [], { bin: 'tsc' });
    bundleD3();
  });
}

module.exports = { addon, npmPackages, systemPackages, typescript };
