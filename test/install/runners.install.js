const assert = require('node:assert/strict');
const { consumer } = require('./support');

describe('Jest with its default set-up', () => {
  function jest(...flags) {
    const project = consumer();
    const cache = ['--cacheDirectory', project.path('.jest')];
    const command = ['npx', '--no', '--', 'jest', '--ci', '--json', ...cache, ...flags];
    const { stdout, output } = project.run(command);
    const report = JSON.parse(stdout);
    assert.equal(report.numPassedTestSuites, 3);
    assert.equal(report.numPassedTests, report.numTotalTests);
    assert.equal(report.snapshot.matched, 2);
    assert.deepEqual(report.openHandles, []);
    assert.doesNotMatch(output, /did not exit|failed to exit/);
  }

  it('passes several files in worker processes', () => jest('--maxWorkers=2', '--no-cache'));

  it('passes several files in one process, and leaves no handle open', () =>
    jest('--runInBand', '--detectOpenHandles'));
});

describe('Mocha', () => {
  for (const flags of [[], ['--parallel', '--jobs=2']]) {
    it(`passes CommonJS and ES module files ${flags.length ? 'in parallel' : 'in series'}`, () => {
      const command = ['npx', '--no', '--', 'mocha', '--timeout=30000', '--reporter=json'];
      const { stats } = JSON.parse(consumer().run([...command, ...flags, 'mocha']).stdout);
      assert.deepEqual([stats.suites, stats.passes], [2, stats.tests]);
    });
  }
});
