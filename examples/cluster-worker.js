'use strict';
// One worker of cluster.js. On a real cluster, each machine runs a program like this.
const { startWorker } = require('h5lens/bullmq');

process.once('message', async ({ connection, roots }) => {
  const worker = await startWorker({ connection, roots });
  const leave = () => worker.close().then(() => process.exit());
  process.once('SIGTERM', leave).once('disconnect', leave);
  process.send('ready');
});
