const assert = require('node:assert/strict');
const { runInNewContext } = require('node:vm');
const { timeAxis } = require('../../dist/time');

const at = (whole, fraction = 0) => ({ whole: BigInt(whole), fraction });

describe('TimeAxis.locate', () => {
  const hours = timeAxis('hours since 2020-01-01');

  for (const [label, resolution, start, end] of [
    ['2020', 'year', at(0), at(366 * 24)],
    ['2020-02', 'month', at(31 * 24), at(60 * 24)],
    ['2019-12', 'month', at(-31 * 24), at(0)],
    ['2020-01-02', 'day', at(24), at(48)],
    ['2020-01-01T05', 'hour', at(5), at(6)],
    ['2019-12-31 23:59', 'minute', at(-1, 59 / 60), at(0)],
    ['2020-01-01T05+02:00', 'hour', at(3), at(4)],
  ]) {
    it(`takes ${label} as a whole ${resolution}`, () => {
      assert.deepEqual(hours.locate(label), { start, end, resolution, precisionSeconds: 0.001 });
    });
  }

  it('takes text with seconds, and a Date of any realm, as an instant', () => {
    const expected = { start: at(1, 0.5), resolution: 'instant', precisionSeconds: 0.001 };
    assert.deepEqual(hours.locate('2020-01-01T01:30:00'), expected);
    assert.deepEqual(hours.locate(runInNewContext('new Date("2020-01-01T01:30Z")')), expected);
  });

  it('keeps every nanosecond', () => {
    const found = timeAxis('ns since 1970-01-01').locate('2020-09-13T12:26:40.123456789');
    assert.deepEqual(found.start, at(1600000000123456789n));
    assert.equal(found.precisionSeconds, 1e-9);
  });

  it('gives October 1582 its 21 days', () => {
    assert.deepEqual(timeAxis('days since 1582-10-01').locate('1582-10').end, at(21));
  });

  it('reads a Date by its UTC fields in a model calendar', () => {
    const axis = timeAxis('days since 2020-01-01', '360_day');
    assert.deepEqual(axis.locate(new Date('2020-03-01')).start, at(60));
    assert.deepEqual(axis.locate('2020-02-30').start, at(59));
    assert.throws(() => axis.locate(new Date('2020-01-31')), { code: 'ERR_SELECTION' });
  });

  it('refuses and names what is no date', () => {
    for (const label of ['2021-02-29', '2020-00', '2020-01-01T25', '12', '202001', 'noon']) {
      assert.throws(() => hours.locate(label), { code: 'ERR_SELECTION', message: RegExp(label) });
    }
    assert.throws(() => hours.locate(new Date(NaN)), { code: 'ERR_SELECTION' });
  });
});
