const fs = require('node:fs');
const { flow } = require('../flow');

const file = flow();
afterAll(() => file.close());

test('a result has a snapshot', async () => {
  const speed = await file.magnitude(['u', 'v'], { name: 'speed' }).read();
  expect(speed.toArray()).toMatchInlineSnapshot(`
[
  1,
  5,
  13,
]
`);
  expect(speed).toMatchSnapshot();
});

test('a result plots', async () => {
  const speed = await file.magnitude(['u', 'v'], { name: 'speed' }).read();
  await speed.plot().save('jest.svg');
  expect(fs.readFileSync('jest.svg', 'utf8')).toMatch(/<svg[^]*speed[^]*<\/svg>/);
});
