'use strict';
const { spawnSync } = require('node:child_process');
const path = require('node:path');

const interpreter = process.env.H5LENS_PYTHON;

/** `describe`, or `describe.skip` where H5LENS_PYTHON names no Python with requirements.txt. */
exports.describePython = (title, body) =>
  interpreter
    ? describe(title, function () {
        this.timeout(600_000);
        body.call(this);
      })
    : describe.skip(title, () => it('needs H5LENS_PYTHON'));

/**
 * Runs a script of this folder, and returns the JSON that it prints, or undefined if it prints
 * nothing. Text arguments are passed as they are, and any others as JSON.
 */
exports.python = (script, ...parameters) => {
  const texts = parameters.map((each) => (typeof each === 'string' ? each : JSON.stringify(each)));
  const { error, status, signal, stdout, stderr } = spawnSync(
    interpreter,
    ['-B', path.resolve(__dirname, script), ...texts],
    { encoding: 'utf8', maxBuffer: 2 ** 29 },
  );
  if (error) throw error;
  if (status !== 0) throw new Error(`${script} ended with ${status ?? signal}:\n${stderr}`);
  return stdout.trim() === '' ? undefined : JSON.parse(stdout);
};
