// Runs the steps of steps.js that are named, or all of them: `npm run build`.
const { main } = require('../shell');
const steps = require('./steps');

const ALL = ['systemPackages', 'npmPackages', 'addon', 'typescript'];

main((names) => {
  for (const name of names.length > 0 ? names : ALL) steps[name]();
});
