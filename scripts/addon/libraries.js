// Finds libhdf5 and the libraries of the codecs, for CMakeLists.txt and binding.gyp alike.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { Failure } = require('../shell');

const SUFFIX = process.platform === 'darwin' ? '.dylib' : '.so';

/** The first release with H5Dread_chunk and H5Oget_info_by_name2. */
const OLDEST_HDF5 = '1.10.3';

/** Folders that the dynamic loader searches without being told. */
const LOADER_FOLDER = /^(\/usr)?\/lib(64|\/[^/]+-linux-[^/]+)?$/;

const read = (file) => (fs.existsSync(file) ? fs.readFileSync(file, 'latin1') : '');

/** Where headers and libraries may be under an installation prefix. */
function placeAt(prefix) {
  const lib = path.resolve(prefix, 'lib');
  const multiarch = (fs.existsSync(lib) ? fs.readdirSync(lib) : [])
    .filter((name) => name.includes('-linux-'))
    .map((name) => path.join(lib, name));
  const withDebians = (folder) => [folder, path.join(folder, 'hdf5', 'serial')];
  return {
    includes: withDebians(path.resolve(prefix, 'include')),
    // Fedora keeps 32-bit libraries in lib, so lib64 goes first.
    libs: [`${lib}64`, lib, ...multiarch].flatMap(withDebians),
  };
}

function placeFromPkgConfig(name, env) {
  const ask = (...args) =>
    spawnSync('pkg-config', [...args, name], { env, encoding: 'utf8' }).stdout ?? '';
  // pkg-config escapes spaces, and leaves the compiler's own folders out of its flags.
  const flags = ask('--cflags-only-I', '--libs-only-L').match(/(\\.|\S)+/g) ?? [];
  const folders = (flag, variable) =>
    [...flags.filter((f) => f.startsWith(flag)).map((f) => f.slice(2)), ask(variable).trim()]
      .filter(Boolean)
      .map((folder) => folder.replace(/\\(.)/g, '$1'));
  return {
    includes: folders('-I', '--variable=includedir'),
    libs: folders('-L', '--variable=libdir'),
  };
}

function usualPrefixes(env) {
  const homebrew = [env.HOMEBREW_PREFIX, '/opt/homebrew', '/home/linuxbrew/.linuxbrew'];
  return ['/usr', '/usr/local', ...homebrew, env.CONDA_PREFIX].filter(Boolean);
}

function lookIn({ includes, libs }, header, names) {
  const filesIn = (folder) => names.map((name) => path.join(folder, `lib${name}${SUFFIX}`));
  const include = includes.find((folder) => fs.existsSync(path.join(folder, header)));
  const files = libs.map(filesIn).find((candidates) => candidates.every(fs.existsSync));
  if (!include || !files) return undefined;
  // The loader looks for the versioned name, which lies beside the link's target.
  const home = path.dirname(fs.realpathSync(files[0]));
  return { include, files, rpath: LOADER_FOLDER.test(home) ? undefined : home };
}

function hdf5In(place) {
  const found = lookIn(place, 'hdf5_hl.h', ['hdf5', 'hdf5_hl']);
  if (!found) return { flaw: `has no hdf5_hl.h, libhdf5${SUFFIX} and libhdf5_hl${SUFFIX}` };
  const header = read(path.join(found.include, 'H5public.h'));
  const version = ['MAJOR', 'MINOR', 'RELEASE']
    .map((part) => header.match(`#define H5_VERS_${part}\\s+(\\d+)`)?.[1] ?? 0)
    .join('.');
  if (version.localeCompare(OLDEST_HDF5, 'en', { numeric: true }) < 0) {
    return { flaw: `has libhdf5 ${version}, and h5lens needs ${OLDEST_HDF5} or later` };
  }
  if (/^#define H5_HAVE_PARALLEL\b/m.test(read(path.join(found.include, 'H5pubconf.h')))) {
    return { flaw: 'has an MPI build of libhdf5, and h5lens needs a serial one' };
  }
  return { found: { ...found, version } };
}

function search(name, env, prefixes, look) {
  let found = look(placeFromPkgConfig(name, env));
  for (const prefix of prefixes) found ??= look(placeAt(prefix));
  return found;
}

/**
 * `{ include, files, rpath, version }`, or undefined. HDF5_ROOT is an order and not a hint: to
 * fall back from it would link a library that the user did not ask for.
 */
function findHdf5(env = process.env, prefixes = usualPrefixes(env)) {
  if (!env.HDF5_ROOT) return search('hdf5', env, prefixes, (place) => hdf5In(place).found);
  const { found, flaw } = hdf5In(placeAt(env.HDF5_ROOT));
  if (found) return found;
  throw new Failure(`HDF5_ROOT is ${env.HDF5_ROOT}, which ${flaw}. Correct it or unset it.`);
}

/**
 * All are optional. `flag` is the macro that a build with one defines, and the variable that leaves
 * it out when it is `off`. One whose header lacks `needs` is too old, and counts as absent.
 */
const CODEC_LIBRARIES = [
  { name: 'libdeflate', flag: 'H5LENS_LIBDEFLATE', header: 'libdeflate.h', link: 'deflate' },
  {
    name: 'libzstd',
    flag: 'H5LENS_LIBZSTD',
    header: 'zstd.h',
    link: 'zstd',
    needs: 'ZSTD_c_checksumFlag',
  },
  { name: 'liblz4', flag: 'H5LENS_LIBLZ4', header: 'lz4.h', link: 'lz4' },
  {
    name: 'blosc',
    flag: 'H5LENS_LIBBLOSC',
    header: 'blosc.h',
    link: 'blosc',
    needs: 'blosc_cbuffer_validate',
  },
];

/** `{ include, files, rpath }`, or undefined. */
function findCodecLibrary(library, env = process.env, prefixes = usualPrefixes(env)) {
  const { name, flag, header, link, needs = '' } = library;
  if (env[flag] === 'off') return undefined;
  return search(name, env, prefixes, (place) => {
    const found = lookIn(place, header, [link]);
    return found && read(path.join(found.include, header)).includes(needs) ? found : undefined;
  });
}

module.exports = { CODEC_LIBRARIES, findCodecLibrary, findHdf5 };
