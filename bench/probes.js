// What a race of processes cannot show: the event loop during a read, and the time to load.
const { execFileSync } = require('node:child_process');
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { File } = require('h5lens');
require('h5lens/extensions');
const { median } = require('./race');
const { dataFile } = require('./setup');

async function readOnce(path, pick) {
  const start = performance.now();
  const file = File.open(path);
  await pick(file).read();
  file.close();
  return performance.now() - start;
}

async function responsiveness() {
  const [large, other] = [dataFile('compressed'), dataFile('contiguous')];
  const rowOne = () => readOnce(large, (file) => file.magnitude(['u', 'v', 'w']));
  const small = () => readOnce(other, (file) => file.dataset('u').slice('0, :8, :8'));
  await Promise.all([rowOne(), small()]);
  const delay = monitorEventLoopDelay({ resolution: 1 });
  const [whole, beside] = [[], []];
  delay.enable();
  for (let round = 0; round < 15; round++) {
    const running = rowOne();
    await new Promise((resolve) => setTimeout(resolve, 10));
    beside.push(await small());
    whole.push(await running);
  }
  delay.disable();
  return {
    p99: delay.percentile(99) / 1e6,
    small: median(beside),
    slowestSmall: Math.max(...beside),
    whole: median(whole),
  };
}

function loadTimes() {
  const programs = {
    require: "require('h5lens')",
    ready: "require('h5lens/extensions'); require('h5lens').buildInfo()",
    h5wasm: "await (await import('h5wasm/node')).ready",
  };
  const times = Object.fromEntries(Object.keys(programs).map((name) => [name, []]));
  for (let round = 0; round < 15; round++) {
    for (const [name, load] of Object.entries(programs)) {
      const timed = `(async () => { const start = performance.now(); ${load}; console.log(performance.now() - start); })()`;
      times[name].push(Number(execFileSync(process.execPath, ['-e', timed], { cwd: __dirname })));
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, list]) => [name, median(list)]));
}

module.exports = { loadTimes, responsiveness };
