#!/usr/bin/env node
// The `h5lens` command, which ERR_ADDON names.
const { addonPath, compile, compileAndTidy } = require('./addon/compile');
const { Failure, isCheckout, main, say } = require('./shell');

main((args) => {
  if (args.join(' ') !== 'build') {
    throw new Failure('The one command is `h5lens build`: it compiles the addon for this machine.');
  }
  if (isCheckout) compile();
  else compileAndTidy();
  say(`built ${addonPath()}`);
});
