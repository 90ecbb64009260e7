// The processor time and size of plots of large arrays: `node bench/plots.js`, after `npm run build`.
const { DataArray, Vector } = require('h5lens');

const SIDE = 2000;
const RUNS = 5;

const array = (shape, value) =>
  DataArray.from(new Float64Array(shape.reduce((a, b) => a * b)).map(value), { shape });
const noise = array([SIDE, SIDE], Math.random);
const smooth = array([SIDE, SIDE], (_, i) => Math.sin((i % SIDE) / 100) * Math.cos(i / 4e5));

const cases = [
  ['2000 x 2000, smooth', smooth],
  ['2000 x 2000, noise', noise],
  ['2000 x 2000, noise, 4000 pixels wide', noise, { width: 4000 }],
  ['2000 x 2000, arrows', new Vector({ u: noise.toView(), v: smooth.toView() }).readSync()],
  ['line of 10 million, noise', array([1e7], Math.random)],
];

for (const [name, result, options] of cases) {
  let svg;
  const times = Array.from({ length: RUNS }, () => {
    const start = process.cpuUsage();
    svg = result.plot(options).toSVG();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  }).sort((a, b) => a - b);
  const size = (Buffer.byteLength(svg) / 1e6).toFixed(2);
  console.log(`${name.padEnd(38)}${times[(RUNS - 1) / 2].toFixed(0).padStart(5)} ms  ${size} MB`);
}
