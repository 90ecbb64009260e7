// Before the import, so that h5lens cannot keep a real timer from load time.
jest.useFakeTimers();

const { flow } = require('../flow');

const file = flow();
afterAll(() => file.close());

test('a read ends though no timer runs, and leaves none behind', async () => {
  const onProgress = jest.fn();
  const speed = await file.magnitude(['u', 'v']).read({ onProgress });
  expect(speed.toArray()).toEqual([1, 5, 13]);
  expect(onProgress).toHaveBeenCalled();
  expect(jest.getTimerCount()).toBe(0);
});

test('so do blocks', async () => {
  const values = [];
  for await (const block of file.dataset('v').blocks({ maxBytes: 16 }))
    values.push(...block.values);
  expect(values).toEqual([1, 4, 12]);
});

test('the addon can be loaded again and again', () => {
  for (let i = 0; i < 5; i++) {
    jest.isolateModules(() => {
      const again = require('../flow').flow();
      expect(again.dataset('u').readSync().toArray()).toEqual([0, 3, 5]);
      again.close();
    });
  }
});
