import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { Dataset, registerAccessor } from 'h5lens';

const require = createRequire(import.meta.url);

for (const [entry, target] of Object.entries(require('h5lens/package.json').exports)) {
  if (!target.types) continue;
  const specifier = entry.replace('.', 'h5lens');
  const imported = await import(specifier);
  for (const [name, value] of Object.entries(require(specifier))) {
    assert.equal(imported[name], value, `${name} of ${specifier}`);
  }
}

class Probe {}
registerAccessor('probe', Dataset)(Probe);
assert.ok(require('./flow').flow().dataset('u').probe instanceof Probe);

assert.throws(() => require('h5lens/dist/errors'), { code: 'ERR_PACKAGE_PATH_NOT_EXPORTED' });
