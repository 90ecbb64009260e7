'use strict';
// The mean wind speed over a month of daily files, computed by two worker processes.
//
//     node examples/cluster.js
//
// It needs redis-server on the PATH. It starts that on a free loopback port, and stops it again.
const assert = require('node:assert/strict');
const { fork, spawn } = require('node:child_process');
const { randomUUID } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { concat, File } = require('h5lens');
const { readOnWorkers } = require('h5lens/bullmq');
require('h5lens/extensions');

const children = [];

/** Resolves when `ready` does, and rejects if the child ends first. */
function started(child, name, ready) {
  children.push(child);
  const ended = once(child, 'exit').then(
    ([code]) => Promise.reject(new Error(`${name} ended with code ${code}.`)),
    (error) => Promise.reject(new Error(`Cannot start ${name} (${error.code}). Is it installed?`)),
  );
  return Promise.race([ready, ended]);
}

async function startRedis(folder) {
  const host = '127.0.0.1';
  const probe = net.createServer().listen(0, host);
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');

  // Settings go through standard input, where other users of the machine cannot see the password.
  const password = randomUUID();
  const redis = spawn('redis-server', ['-'], { cwd: folder, stdio: ['pipe', 'pipe', 'inherit'] });
  redis.stdin.on('error', () => undefined);
  redis.stdin.end(`bind ${host}\nport ${port}\nrequirepass ${password}\nsave ""\n`);
  let log = '';
  const ready = new Promise((resolve) => {
    redis.stdout.on('data', (text) => /Ready to accept/.test((log += text)) && resolve());
  });
  await started(redis, 'redis-server', ready);
  return { host, port, password };
}

function startWorker(connection, folder) {
  const worker = fork(path.join(__dirname, 'cluster-worker.js'));
  worker.send({ connection, roots: [folder] });
  return started(worker, 'a worker', new Promise((resolve) => worker.once('message', resolve)));
}

function writeDay(folder, day) {
  const date = `2024-01-${String(day).padStart(2, '0')}`;
  const file = File.open(path.join(folder, `wind-${date}.h5`), 'w');
  const scale = (name, length, label, units) => {
    const data = Float64Array.from({ length }, (_, i) => label(i));
    return file.createDataset(name, { data, attrs: { units }, makeScale: true });
  };
  const attachScales = [
    scale('time', 24, (i) => i, `hours since ${date}`),
    scale('latitude', 20, (i) => 60 - i, 'degrees_north'),
    scale('longitude', 40, (i) => i, 'degrees_east'),
  ];
  const layout = { shape: [24, 20, 40], chunks: [6, 20, 40], compression: 'gzip', attachScales };
  for (const [name, wave] of Object.entries({ u: Math.sin, v: Math.cos })) {
    const data = Float32Array.from(
      { length: 24 * 800 },
      (_, i) => wave(day + i) * (5 + (i % 800) / 90),
    );
    file.createDataset(name, { data, attrs: { units: 'm/s' }, ...layout });
  }
  file.close();
  return file.filename;
}

async function main(folder) {
  const connection = await startRedis(folder);
  await Promise.all([startWorker(connection, folder), startWorker(connection, folder)]);
  console.log(`Redis is on ${connection.host}:${connection.port}, with two workers.`);

  const paths = Array.from({ length: 31 }, (_, i) => writeDay(folder, i + 1));
  const meanSpeed = concat(paths, 'time', (file) => file.magnitude(['u', 'v'], { name: 'speed' }))
    .toUnits('km/h')
    .mean('time');

  const onProgress = ({ fraction }) => {
    if (process.stdout.isTTY) process.stdout.write(`${Math.floor(100 * fraction)}%\r`);
  };
  const result = await readOnWorkers(meanSpeed, { connection, onProgress });
  console.log(result);
  assert.deepEqual(result.values, (await meanSpeed.read()).values);
  console.log(`The workers' mean over ${paths.length} files equals the local result.`);
}

/** The workers go first, so that they can leave their queue. */
async function stop(folder) {
  for (const child of children.reverse()) {
    if (child.kill()) await once(child, 'exit');
  }
  fs.rmSync(folder, { recursive: true, force: true });
}

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'h5lens-cluster-'));
process.once('SIGINT', () => stop(folder).then(() => process.exit(130)));
main(folder)
  .catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  })
  .finally(() => stop(folder));
