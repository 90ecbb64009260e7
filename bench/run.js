// npm run bench [-- NAME...]: times h5lens beside its peers. docs/performance.md gives the method.
const os = require('node:os');
const { buildInfo } = require('h5lens');
const { Failure, main } = require('../scripts/shell');
const { abortTimes, loadTimes, lockShares, responsiveness } = require('./probes');
const { race } = require('./race');
const { remoteJobs } = require('./remote');
const { installPeers } = require('./setup');

const ALL = ['h5wasm', 'h5py', 'xarray', 'h5rdmtoolbox', 'hidefix'];
const WITH_FLOOR = [...ALL, 'floor'];
const PEERS = [...WITH_FLOOR, 'flox'];
const WITH_FORMULAS = ['h5py', 'xarray', 'hidefix'];

const ROWS = {
  1: ['magnitude of 3, float32, shuffle + gzip', 'magnitude', 'compressed', WITH_FLOOR],
  2: ['the same as packed int16, to km/h', 'packed', 'packed', WITH_FLOOR],
  3: ['magnitude of 3, float64, contiguous', 'magnitude', 'contiguous', WITH_FLOOR],
  '4a': ['plain read, compressed', 'read', 'compressed', ALL],
  '4b': ['plain read, contiguous', 'read', 'contiguous', ALL],
  5: ['time-mean of row 1', 'mean', 'compressed', ALL],
  '6a': ["one point's time series", 'series', 'compressed', ALL],
  '6b': ['every 4th point', 'strided', 'compressed', ALL],
  '6c': ['1,000 scattered rows', 'rows', 'table', ALL],
  7: ['10,000 windows of 8x8 by position', 'windows', 'contiguous', ['h5wasm', 'h5py']],
  8: ['10,000 windows of 8x8 by label', 'labels', 'contiguous', ['xarray']],
  9: ['saving with shuffle + gzip', 'save', 'compressed', ['h5py']],
  10: ['a formula of 4, float32, shuffle + gzip', 'energy', 'flow', WITH_FORMULAS],
  11: ['an anomaly from the time-mean', 'anomaly', 'flow', WITH_FORMULAS],
  12: ['monthly means of ten years of days', 'monthly', 'decade', ['xarray', 'flox']],
  13: ['their area means', 'area', 'decade', ['xarray']],
  14: ['their series at 1,000 stations', 'stations', 'decade', ['xarray']],
  '15a': ['row 1 with shuffle + zstd', 'magnitude', 'zstd', ['h5py']],
  '15b': ['row 1 with Blosc-LZ4', 'magnitude', 'blosc', ['h5py']],
  '15c': ['row 1 with bitshuffle-LZ4', 'magnitude', 'bitshuffle', ['h5py']],
  16: [
    '365 requests: open a netCDF file, magnitude at a point',
    'requests',
    'days',
    ['h5py', 'floor'],
  ],
  17: ['concat of 365 netCDF files, and their mean speed', 'joined', 'days', ['h5py', 'floor']],
};

const ms = (time) => `${time < 10 ? time.toFixed(1) : Math.round(time)} ms`;
const mib = (bytes) => (bytes === undefined ? '' : `${Math.round(bytes / 2 ** 20)} MiB`);

/** The ratio is each one's time over that of the first. */
function print(results, labels = results.map(({ peer }) => peer)) {
  results.forEach(({ ms: time, low, high, cpu, peak, size }, i) => {
    const ratio = `${(time / results[0].ms).toFixed(2)}x`;
    const cells = [
      ms(time),
      `${Math.round(low)}-${Math.round(high)}`,
      ratio,
      cpu === undefined ? '' : ms(cpu),
      mib(peak),
    ];
    const file = size ? `  file of ${size} bytes` : '';
    console.log(
      `  ${labels[i].padEnd(26)}${cells.map((cell) => cell.padStart(12)).join('')}${file}`,
    );
  });
}

async function compare(entries) {
  const results = await race(entries.map(([peer, work, data]) => ({ peer, work, data })));
  print(
    results,
    entries.map(([peer, , data]) => `${peer}, ${data}`),
  );
}

const EXTRAS = {
  stream: [
    'time-mean of a magnitude over 4.2 GB, and over a tenth of it',
    () =>
      compare(
        ['long', 'long-tenth'].flatMap((data) => [
          ['h5lens', 'mean', data],
          ['xarray', 'mean', data],
        ]),
      ),
  ],
  'stream-formula': [
    "time-mean of row 10's formula over 5.6 GB, and over a tenth of it",
    () => compare(['long', 'long-tenth'].map((data) => ['h5lens', 'mean-energy', data])),
  ],
  years: [
    'rows 12, 13 and 14 over one year and over ten',
    async () => {
      for (const work of ['monthly', 'area', 'stations']) {
        const entries = ['year', 'decade'].map((data) => ({ peer: 'h5lens', work, data }));
        print(
          await race(entries),
          entries.map(({ data }) => `${work}, ${data}`),
        );
      }
    },
  ],
  chunks: [
    'reading 20,000 and 200,000 small chunks',
    () =>
      compare([
        ['h5lens', 'read', 'chunks-20000'],
        ['h5lens', 'read', 'chunks-200000'],
        ['h5py', 'read', 'chunks-200000'],
      ]),
  ],
  walk: [
    'walk() with each shape, over 1,000 and 10,000 datasets',
    () =>
      compare([
        ['h5lens', 'walk', 'datasets-1000'],
        ['h5lens', 'walk', 'datasets-10000'],
        ['h5py', 'walk', 'datasets-10000'],
      ]),
  ],
  'one-chunk': [
    'a dataset that is one chunk, and the same in 256',
    () =>
      compare([
        ['h5lens', 'read', 'one-chunk'],
        ['h5py', 'read', 'one-chunk'],
        ['h5lens', 'read', 'compressed'],
      ]),
  ],
  remote: ['over HTTP, at 30 ms and 80 MB/s a response, with the opening', remoteJobs],
  loop: [
    'the event loop during row 1',
    async () => {
      const { p99, small, slowestSmall, whole } = await responsiveness();
      console.log(
        `  p99 delay ${p99.toFixed(1)} ms, with a timer of 1 ms; row 1 took ${ms(whole)}`,
      );
      console.log(
        `  a small read from another file took ${ms(small)}, at worst ${ms(slowestSmall)}`,
      );
    },
  ],
  lock: [
    "processor time under libhdf5's lock, and the speed-up that it allows on 32 cores",
    async () => {
      // Amdahl's law.
      const show = (share) =>
        `${(100 * share).toFixed(2)}%, ${(1 / (share + (1 - share) / 32)).toFixed(1)}x`;
      for (const [row, { whole, read }] of Object.entries(await lockShares())) {
        console.log(`  row ${row}: ${show(whole)}; the read alone ${show(read)}`);
      }
    },
  ],
  abort: [
    'the slowest of nine aborts',
    async () => {
      const times = Object.entries(await abortTimes());
      console.log(`  ${times.map(([call, time]) => `${call} ${ms(time)}`).join(', ')}`);
    },
  ],
  load: [
    'loading',
    () => {
      const times = loadTimes();
      console.log(
        `  require('h5lens') ${ms(times.require)}; with the addon and all accessors ${ms(times.ready)}`,
      );
      console.log(`  h5wasm ${ms(times.h5wasm)}`);
    },
  ],
};

main(async (asked) => {
  const rows = Object.keys(ROWS).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const names = [...rows, ...Object.keys(EXTRAS)];
  const only = asked.filter((word) => PEERS.includes(word));
  const unknown = asked.find((word) => !names.includes(word) && !only.includes(word));
  if (unknown)
    throw new Failure(`There is no ${unknown}. Name any of ${[...names, ...PEERS].join(' ')}.`);
  const chosen = names.filter((name) => asked.includes(name) || asked.length === only.length);
  const hasHidefix = installPeers();
  const takesPart = (peer) =>
    (only.length === 0 || only.includes(peer)) && (peer !== 'hidefix' || hasHidefix);

  const { libhdf5, libdeflate, isa, threads } = buildInfo();
  console.log(`${os.cpus()[0].model}, ${threads} threads, ${isa}; Node ${process.versions.node}`);
  console.log(
    `libhdf5 ${libhdf5}, libdeflate ${libdeflate}${hasHidefix ? '' : '; hidefix is not installed'}`,
  );
  console.log(
    ''.padEnd(28) +
      ['median', 'range', 'ratio', 'processor', 'peak'].map((cell) => cell.padStart(12)).join(''),
  );
  for (const name of chosen) {
    console.log(`\n${name}. ${(ROWS[name] ?? EXTRAS[name])[0]}`);
    if (name in EXTRAS) {
      await EXTRAS[name][1]();
      continue;
    }
    const [, work, data, peers] = ROWS[name];
    print(await race(['h5lens', ...peers.filter(takesPart)].map((peer) => ({ peer, work, data }))));
  }
});
