const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { CODEC_LIBRARIES, findCodecLibrary, findHdf5 } = require('../../scripts/addon/libraries');
const { which } = require('../../scripts/shell');

const findLibdeflate = (env, prefixes) => findCodecLibrary(CODEC_LIBRARIES[0], env, prefixes);

const SUFFIX = process.platform === 'darwin' ? '.dylib' : '.so';

describe('finding the system libraries', () => {
  let top, env;
  beforeEach(() => {
    top = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'h5lens find ')));
    env = { PATH: process.env.PATH, PKG_CONFIG_LIBDIR: top };
  });
  afterEach(() => fs.rmSync(top, { recursive: true }));

  function write(file, text = '') {
    fs.mkdirSync(path.dirname(path.join(top, file)), { recursive: true });
    fs.writeFileSync(path.join(top, file), text);
  }

  /** Lays out an installation of libhdf5, and returns its prefix. */
  function install(name, { include = 'include', lib = 'lib', version = '1.14.6', mpi } = {}) {
    const parts = version.split('.');
    const macros = ['MAJOR', 'MINOR', 'RELEASE'].map((m, i) => `#define H5_VERS_${m} ${parts[i]}`);
    write(`${name}/${include}/H5public.h`, macros.join('\n'));
    write(`${name}/${include}/H5pubconf.h`, mpi ? '#define H5_HAVE_PARALLEL 1' : '');
    write(`${name}/${include}/hdf5_hl.h`);
    for (const library of ['hdf5', 'hdf5_hl']) write(`${name}/${lib}/lib${library}${SUFFIX}`);
    return path.join(top, name);
  }

  function announce(prefix) {
    const escaped = prefix.replaceAll(' ', '\\ ');
    const flags = `Cflags: -I${escaped}/include\nLibs: -L${escaped}/lib -lhdf5\n`;
    write('hdf5.pc', `Name: hdf5\nDescription: test\nVersion: 1\n${flags}`);
  }

  const LAYOUTS = {
    Debian: { include: 'include/hdf5/serial', lib: 'lib/aarch64-linux-gnu/hdf5/serial' },
    Fedora: { include: 'include', lib: 'lib64' },
    'Homebrew and conda': { include: 'include', lib: 'lib' },
  };

  for (const [name, layout] of Object.entries(LAYOUTS)) {
    it(`knows the layout of ${name}`, () => {
      const prefix = install('prefix', layout);
      const lib = path.join(prefix, layout.lib);
      assert.deepEqual(findHdf5(env, [path.join(top, 'absent'), prefix]), {
        include: path.join(prefix, layout.include),
        files: [`${lib}/libhdf5${SUFFIX}`, `${lib}/libhdf5_hl${SUFFIX}`],
        rpath: lib,
        version: '1.14.6',
      });
    });
  }

  it('takes HDF5_ROOT, then pkg-config, then the usual places', function () {
    if (!which('pkg-config')) this.skip();
    const usual = [install('usual', { version: '1.10.8' })];
    assert.equal(findHdf5(env, usual).version, '1.10.8');
    announce(install('announced', { version: '1.12.2' }));
    assert.equal(findHdf5(env, usual).version, '1.12.2');
    env.HDF5_ROOT = install('chosen', { version: '2.0.0' });
    assert.equal(findHdf5(env, usual).version, '2.0.0');
  });

  it('needs no pkg-config', () => {
    assert.equal(findHdf5({ PATH: top }, [install('usual')]).version, '1.14.6');
  });

  it('passes over an MPI build and one that is too old', () => {
    const unfit = [install('mpi', { mpi: true }), install('old', { version: '1.8.23' })];
    assert.equal(findHdf5(env, unfit), undefined);
    assert.equal(
      findHdf5(env, [...unfit, install('fit', { version: '1.10.3' })]).version,
      '1.10.3',
    );
  });

  it('says what is wrong with HDF5_ROOT, and does not fall back', () => {
    const usual = [install('usual')];
    const from = (HDF5_ROOT) => () => findHdf5({ ...env, HDF5_ROOT }, usual);
    assert.throws(from(top), /has no hdf5_hl\.h/);
    assert.throws(from(install('old', { version: '1.10.2' })), /1\.10\.2.*1\.10\.3 or later/);
    assert.throws(from(install('mpi', { mpi: true })), /MPI/);
  });

  it('finds libdeflate only with its header, and not when it is switched off', () => {
    write(`lib/libdeflate${SUFFIX}`);
    assert.equal(findLibdeflate(env, [top]), undefined);
    write('include/libdeflate.h');
    assert.deepEqual(findLibdeflate(env, [top]).files, [`${top}/lib/libdeflate${SUFFIX}`]);
    assert.equal(findLibdeflate({ ...env, H5LENS_LIBDEFLATE: 'off' }, [top]), undefined);
  });
});
