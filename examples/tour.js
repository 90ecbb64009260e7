// A tour of the accessors: `node examples/tour.js [FOLDER]`, after `npm run build`.
// It saves two plots in FOLDER, by default a new temporary one.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { Dataset, File, registerAccessor } = require('h5lens');
require('h5lens/extensions');

const folder = process.argv[2] ?? fs.mkdtempSync(path.join(os.tmpdir(), 'h5lens-tour-'));

function show(title, result) {
  console.log(`\n=== ${title}\n`);
  console.log(result);
}

async function draw(result, name) {
  await result.plot().save(path.join(folder, name));
  console.log(`Drawn in ${path.join(folder, name)}`);
}

function flow(attrs) {
  const file = File.temporary();
  file.createDataset('x', { data: [1, 2, 3], attrs: { units: 'm' }, makeScale: true });
  file.createDataset('y', { data: [1, 2, 3, 4], attrs: { units: 'm' }, makeScale: true });
  const u = Float64Array.from({ length: 12 }, (_, i) => i + 1);
  const grid = { shape: [4, 3], attrs, attachScales: ['y', 'x'] };
  file.createDataset('u', { ...grid, data: u });
  file.createDataset('v', { ...grid, data: u.toReversed() });
  return file;
}

async function tour() {
  let file = flow({ units: 'm/s', long_name: 'velocity' });
  const vector = file.vector({ xvel: 'u', yvel: 'v' });
  show('1. A vector reads as a bundle', await vector.slice('1:3').read());

  file.close();
  file = File.open(file.filename, 'r+');
  const magnitude = await file.magnitude(['u', 'v'], { name: 'mag' }).slice('1:3, 0:2').read();
  show('2. Its magnitude', magnitude);
  await draw(magnitude, 'magnitude.svg');
  try {
    file.magnitude(['u', file.dataset('v').withUnits('Pa')]);
  } catch (error) {
    console.log(`Units that do not match fail before any read:\n${error.message}`);
  }

  const x = file.dataset('x').normalize({ x_ref: '2 m', phi: 3 });
  show('3. Normalising cancels units', await x.slice(1).read());

  const bare = flow({});
  const profile = await bare
    .dataset('u')
    .normalize({ u_ref: '2 m/s' }, { name: 'uu' })
    .normalizeCoord('x', { x_ref: '2 m', phi: 3 }, { name: 'epsilon' })
    .isel({ y: 0 })
    .read();
  bare.close();
  show('4. Data and a coordinate, both normalised', profile);
  await draw(profile, 'profile.svg');

  const line = file.createGroup('line');
  line.createDataset('x', { data: [1, -4.5, 5.71], attrs: { units: 'm' }, makeScale: true });
  const u = line.createDataset('u', {
    data: [1, -4.5, 5.71],
    attrs: { units: 'm/s' },
    attachScales: ['x'],
  });
  show('5. Other units', await u.toUnits('mm/s', { x: 'mm' }).slice('1:2').read());

  // ORCID publishes this record as its example.
  const person = { orcidId: '0000-0002-1825-0097', firstName: 'Josiah', lastName: 'Carberry' };
  file.onto.createPerson(person);
  show('6. A person, with RDF terms', file.dump());

  class Device {
    constructor(dataset) {
      this.dataset = dataset;
    }
    add(name) {
      this.dataset.attrs.set('device_name', name);
    }
    get name() {
      return this.dataset.attrs.get('device_name');
    }
  }
  registerAccessor('device', Dataset)(Device);
  u.device.add('my device');
  show('7. An accessor of your own', u.device.name);
  file.close();
}

tour();
