const { File } = require('h5lens');
require('h5lens/extensions');

/** A file whose speed is 1, 5 and 13 m/s at x = 10, 20 and 30 m. */
exports.flow = () => {
  const file = File.temporary();
  const x = { data: [10, 20, 30], dtype: 'float64', attrs: { units: 'm' }, makeScale: true };
  file.createDataset('x', x);
  for (const [name, data] of Object.entries({ u: [0, 3, 5], v: [1, 4, 12] })) {
    const options = { dtype: 'float64', attrs: { units: 'm/s' }, compression: 'gzip' };
    file.createDataset(name, { data, attachScales: ['x'], ...options });
  }
  return file;
};
