const assert = require('node:assert/strict');
const { parseTextTime } = require('../../dist/time');

describe('parseTextTime', () => {
  for (const [text, format, expected, microseconds = 0n] of [
    ['2024-03-05T06:07:08.123756', 'YYYY-MM-DDTHH:MM:SS.ffffff', '2024-03-05T06:07:08.123Z', 756n],
    ['2024-03-05T06:07:08+01:00', 'ISO', '2024-03-05T05:07:08Z'],
    ['2024-03-05T06:07:08', '%Y-%m-%dT%H:%M:%S.%f', '2024-03-05T06:07:08Z'],
    ['2024-03-05', '%Y-%d-%m', '2024-05-03T00:00Z'],
    ['20240305060708.5', '%Y%m%d%H%M%S.%f', '2024-03-05T06:07:08.500Z'],
    ['Tuesday, 5 March 24 12:07 AM', '%A, %d %B %y %I:%M %p', '2024-03-05T00:07Z'],
    ['05.03.1969 06:07 -0130', '%d.%m.%Y %R %z', '1969-03-05T07:37Z'],
    ['2024 (366)', '%Y (%j)', '2024-12-31T00:00Z'],
    ['06:07:08', '%T', '1900-01-01T06:07:08Z'],
  ]) {
    it(`reads ${text} as ${format}`, () => {
      assert.deepEqual(
        parseTextTime(text, format),
        1000n * BigInt(Date.parse(expected)) + microseconds,
      );
    });
  }

  it('gives nothing for empty text', () => {
    assert.equal(parseTextTime('', 'iso'), undefined);
  });

  it('refuses text that does not fit, and a format it cannot follow', () => {
    for (const [text, format] of [
      ['yesterday', 'iso'],
      ['30.02.2024', '%d.%m.%Y'],
      ['2023 366', '%Y %j'],
      ['2024-03-05', 'YYYY-DD-MM'],
      ['2024 10', '%Y %U'],
    ]) {
      assert.throws(() => parseTextTime(text, format), { code: 'ERR_UNITS' }, text);
    }
  });
});
