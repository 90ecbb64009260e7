// npm's `install` step: keeps the prebuilt addon if it loads here, and compiles one otherwise.
// It runs in other people's projects, so it never installs a system package.
const { spawnSync } = require('node:child_process');
const { compileAndTidy } = require('./addon/compile');
const { isCheckout, main, root } = require('./shell');

/** Tried in a child, because a library that does not fit can abort the process. */
function addonLoads() {
  const probe = ['-e', "require('./dist/addon/load').loadAddon()"];
  return spawnSync(process.execPath, probe, { cwd: root, stdio: 'ignore' }).status === 0;
}

main(() => {
  // A checkout is built by the `prepare` step, which follows.
  if (isCheckout) return;
  if (process.env.HDF5_ROOT || !addonLoads()) compileAndTidy();
});
