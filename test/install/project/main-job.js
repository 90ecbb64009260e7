const { buildInfo, slice } = require('h5lens');
const { flow } = require('./flow');

async function main() {
  const file = flow();
  const speed = await file
    .magnitude(['u', 'v'])
    .toUnits('km/h')
    .sel({ x: slice(15, 30) })
    .read();
  file.close();
  const { units, dims, coords } = speed;
  const values = speed.toArray().map((value) => Number(value.toFixed(9)));
  const result = { units, dims, x: coords.x.toArray(), values };
  console.log(JSON.stringify({ result, build: buildInfo() }));
}

main();
