import assert from 'node:assert/strict';
import fs from 'node:fs';
import { assertClose } from 'h5lens/testing';
import { flow } from '../flow.js';

describe('from an ES module', () => {
  const file = flow();
  after(() => file.close());

  it('has assertClose', () => {
    const u = file.dataset('u');
    assertClose(u.toUnits('km/h').readSync(), u.readSync(), { rtol: 1e-12 });
    assert.throws(() => assertClose(u.readSync(), file.dataset('v').readSync()), /x\D+30/);
  });

  it('plots', async () => {
    const speed = await file.magnitude(['u', 'v'], { name: 'speed' }).read();
    await speed.plot().save('mocha.svg');
    assert.match(fs.readFileSync('mocha.svg', 'utf8'), /<svg[^]*speed[^]*<\/svg>/);
  });
});
