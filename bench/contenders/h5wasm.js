const { path, ROWS, serve, WINDOWS, work } = require('./serve');

/** Calls `use` with each step's magnitude. Steps keep h5wasm's heap small, and beat whole arrays. */
function eachStep(file, into, use = () => {}) {
  const datasets = ['u', 'v', 'w'].map((name) => file.get(name));
  const [steps, height, width] = datasets[0].shape;
  const size = height * width;
  const attr = (name) => datasets.map(({ attrs }) => attrs[name]?.value);
  const [[su, sv, sw], [ou, ov, ow], [fu, fv, fw]] = [
    'scale_factor',
    'add_offset',
    '_FillValue',
  ].map(attr);
  for (let t = 0; t < steps; t++) {
    const [u, v, w] = datasets.map((dataset) => dataset.slice([[t, t + 1]]));
    const out = into(t, size);
    if (su === undefined) {
      for (let i = 0; i < size; i++) out[i] = Math.sqrt(u[i] * u[i] + v[i] * v[i] + w[i] * w[i]);
    } else {
      for (let i = 0; i < size; i++) {
        const a = u[i] * su + ou;
        const b = v[i] * sv + ov;
        const c = w[i] * sw + ow;
        out[i] =
          u[i] === fu || v[i] === fv || w[i] === fw ? NaN : 3.6 * Math.sqrt(a * a + b * b + c * c);
      }
    }
    use(out);
  }
  return steps;
}

function magnitude(file) {
  const { shape, dtype } = file.get('u');
  const out = new (dtype === '<d' ? Float64Array : Float32Array)(shape.reduce((a, b) => a * b));
  eachStep(file, (t, size) => out.subarray(t * size, (t + 1) * size));
  return out;
}

const TASKS = {
  magnitude,
  packed: magnitude,
  read: (file) => file.get('u').value,
  mean(file) {
    const [, height, width] = file.get('u').shape;
    const [total, step] = [new Float64Array(height * width), new Float64Array(height * width)];
    const add = () => {
      for (let i = 0; i < total.length; i++) total[i] += step[i];
    };
    const steps = eachStep(file, () => step, add);
    return total.map((sum) => sum / steps);
  },
  series: (file) => file.get('u').slice([[], [300, 301], [200, 201]]),
  strided: (file) => file.get('u').slice([[], [0, 512, 4], [0, 512, 4]]),
  rows(file) {
    // It takes no list, and a slice for each row would inflate its chunks again.
    const dataset = file.get('u');
    const [[length], [, width]] = [dataset.metadata.chunks, dataset.shape];
    const out = new Float32Array(ROWS.length * width);
    let [block, first] = [undefined, -1];
    ROWS.forEach((row, i) => {
      const start = row - (row % length);
      if (start !== first) [block, first] = [dataset.slice([[start, start + length]]), start];
      out.set(block.subarray((row - first) * width, (row - first + 1) * width), i * width);
    });
    return out;
  },
  windows(file) {
    const u = file.get('u');
    return WINDOWS.map(
      ([t, y, x]) =>
        u.slice([
          [t, t + 1],
          [y, y + 8],
          [x, x + 8],
        ])[63],
    );
  },
};

import('h5wasm/node').then(async (h5wasm) => {
  await h5wasm.ready;
  await serve(() => {
    const file = new h5wasm.File(path, 'r');
    try {
      return TASKS[work](file);
    } finally {
      file.close();
    }
  });
});
