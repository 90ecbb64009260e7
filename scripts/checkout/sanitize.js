// Builds the addon with a sanitizer, in a folder of its own, and runs Mocha on it:
//   node scripts/checkout/sanitize.js <address|thread> <Mocha's arguments>
const { execFileSync, spawnSync } = require('node:child_process');
const { addonPath } = require('../addon/compile');
const { main, runPackage, say } = require('../shell');
const steps = require('./steps');

const RUNTIMES = {
  address: {
    library: 'libasan.so',
    // Node frees little at exit, so leaks are measured by test/host instead. Its own handler of
    // SIGSEGV, for WebAssembly, would end the process without a report.
    ASAN_OPTIONS: 'detect_leaks=0:allocator_may_return_null=1:handle_segv=2',
    UBSAN_OPTIONS: 'print_stacktrace=1',
  },
  thread: {
    library: 'libtsan.so',
    TSAN_OPTIONS: 'halt_on_error=1:ignore_noninstrumented_modules=1',
  },
};

main(([sanitizer, ...mochaArgs]) => {
  steps.systemPackages();
  steps.npmPackages();
  steps.addon(sanitizer);
  steps.typescript();

  const { library, ...options } = RUNTIMES[sanitizer];
  const compiler = process.env.CXX ?? 'g++';
  const env = {
    ...options,
    ...process.env,
    // Node itself is not instrumented, and the runtime has to be loaded before any other library.
    LD_PRELOAD: execFileSync(compiler, [`-print-file-name=${library}`], {
      encoding: 'utf8',
    }).trim(),
    H5LENS_ADDON: addonPath(sanitizer),
    H5LENS_SANITIZER: sanitizer,
  };

  // ThreadSanitizer needs an address space layout that some kernels do not give it.
  const bare = spawnSync(process.execPath, ['-e', ''], { env, encoding: 'utf8' });
  if (sanitizer === 'thread' && bare.status !== 0) {
    return say(`skipped: Node cannot start under ThreadSanitizer here.\n${bare.stderr}`);
  }
  runPackage('mocha', ['--timeout', '300000', ...mochaArgs], { env, stdio: 'inherit' });
});
