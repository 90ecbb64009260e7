'use strict';
// Prints the values or the error of each dataset. libhdf5 reads HDF5_PLUGIN_PATH once, so each
// setting takes a process.
const { File } = require('h5lens');

async function main(filename) {
  const file = File.open(filename);
  const outcomes = {};
  for (const dataset of file.walk()) {
    outcomes[dataset.name] = await dataset.read().then(
      ({ values }) => ({ values: Array.from(values) }),
      ({ code, message }) => ({ code, message }),
    );
  }
  file.close();
  console.log(JSON.stringify(outcomes));
}

main(process.argv[2]);
