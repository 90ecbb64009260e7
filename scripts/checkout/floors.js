// The floors of the code, from the ground up. A file uses its own folder and earlier ones only, so
// no cycle can cross folders. docs/architecture.md says what each is for.
const path = require('node:path');

const FLOORS = {
  lib: [
    ...['builtins', 'errors', 'remote', 'addon', 'values', 'time', 'units'],
    ...['plan/ops', 'plan'],
    ...['store', 'labelled'],
    'conventions',
    ...['read', 'write', 'print', 'table', 'plot'],
    'api',
    ...['index', 'testing', 'bullmq', 'extensions'],
  ],
  native: [
    'hdf5',
    ...['tiles', 'threads', 'kernels', 'codecs', 'chunks', 'nodes', 'work'].map(
      (job) => `engine/${job}`,
    ),
    'binding',
  ],
};

function floorOf(file) {
  const [tree, ...rest] = file.replace(/\.\w+$/, '').split('/');
  const inside = `${rest.join('/')}/`;
  const level = FLOORS[tree]?.findIndex((name) => inside.startsWith(`${name}/`)) ?? -1;
  return { level, name: `${tree}/${FLOORS[tree]?.[level]}` };
}

/** Why `file` may not use `target`, if it may not. Both are paths from the project's root. */
function breach(file, target) {
  const [from, to] = [floorOf(file), floorOf(target)];
  if (from.level < 0 || to.level < 0) {
    return `${from.level < 0 ? file : target} is on no floor. Add it to scripts/checkout/floors.js.`;
  }
  if (from.name === 'lib/extensions' && ![from.name, 'lib/index'].includes(to.name)) {
    return 'Extensions are written on the public API alone.';
  }
  return to.level > from.level ? `${from.name} may not use ${to.name}, which is above it.` : null;
}

/** An ESLint rule for every way to name a module, types included. */
const rule = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const file = path.relative(path.resolve(__dirname, '../..'), context.filename);
    const check = (node) => {
      if (typeof node?.value !== 'string' || !node.value.startsWith('.')) return;
      const message = breach(file, path.join(path.dirname(file), node.value));
      if (message) context.report({ node, message });
    };
    return {
      'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration, ImportExpression': (node) =>
        check(node.source),
      TSImportType: (node) => check(node.source ?? node.argument.literal),
      TSExternalModuleReference: (node) => check(node.expression),
      'CallExpression[callee.name="require"]': (node) => check(node.arguments[0]),
    };
  },
};

/** What is wrong with the includes of a C++ file. */
function nativeBreaches(file, text) {
  return [...text.matchAll(/^#include ["<](.+)[">]/gm)].flatMap(([line, target]) => {
    if (/^(napi|node_api)\.h$/.test(target) && !file.startsWith('native/binding/')) {
      return `${file}: only native/binding uses Node-API.`;
    }
    const message = line.includes('"') && breach(file, `native/${target}`);
    return message ? `${file}: ${message}` : [];
  });
}

module.exports = { nativeBreaches, rule };
