// Describes the public API from the declaration files. Run as a script, it updates the snapshot.
const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const { root } = require('../shell');

const SNAPSHOT = path.join(root, 'test/install/api.txt');

const printer = ts.createPrinter({ removeComments: true });

const isPrivate = (node) =>
  ts.isClassElement(node) &&
  !ts.isConstructorDeclaration(node) &&
  (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) !== 0;

/** Without comments, private members and file names, none of which can break a user. */
function print(node) {
  return printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/^ +(#private|private (?!constructor).*);\n/gm, '')
    .replace(/^(export )?(declare )?/, '')
    .replace(/^module ['"]\..*['"]/, "module 'h5lens'")
    .replace(/import\(['"]\.[^)]*\)\./g, '');
}

/** The exports of each entry point, then the types that they mention and no entry exports. */
function describeApi(packageRoot) {
  const manifest = JSON.parse(fs.readFileSync(path.join(packageRoot, 'package.json')));
  const entries = Object.entries(manifest.exports)
    .filter(([, target]) => target.types)
    .map(([name, { types }]) => [path.posix.join('h5lens', name), path.join(packageRoot, types)]);
  const files = entries.map(([, file]) => file);
  const program = ts.createProgram(files, { module: ts.ModuleKind.Node16, types: [] });
  const checker = program.getTypeChecker();

  const resolve = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const statementsOf = (symbol) =>
    (resolve(symbol).declarations ?? [])
      .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
      .filter(({ parent }) => parent && ts.isSourceFile(parent))
      .filter(({ parent }) => parent.fileName.startsWith(path.join(packageRoot, 'dist')));

  const exported = new Set();
  const sections = entries.map(([name, file]) => {
    const source = program.getSourceFile(file);
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(source));
    symbols.sort((a, b) => a.name.localeCompare(b.name, 'en'));
    const nodes = [
      ...symbols.flatMap(statementsOf),
      ...source.statements.filter(ts.isModuleDeclaration),
    ];
    const fresh = nodes.filter((node) => !exported.has(node) && exported.add(node));
    const isValue = (symbol) =>
      resolve(symbol).flags & ts.SymbolFlags.Value &&
      !symbol.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
    const list = symbols.map((symbol) => `export ${isValue(symbol) ? '' : 'type '}${symbol.name}`);
    return [`// ${name}`, list.join('\n'), ...fresh.map(print)];
  });

  const reached = new Set(exported);
  const visit = (node) => {
    if (isPrivate(node)) return;
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) statementsOf(symbol).forEach((statement) => reached.add(statement));
    ts.forEachChild(node, visit);
  };
  // A set's loop also visits what is added on the way.
  for (const node of reached) visit(node);
  const mentioned = [...reached].filter((node) => !exported.has(node)).map(print);
  sections.push(['// Mentioned above, and not exported', ...mentioned.sort()]);

  return `${sections.flat().filter(Boolean).join('\n\n')}\n`;
}

if (require.main === module) fs.writeFileSync(SNAPSHOT, describeApi(root));

module.exports = { SNAPSHOT, describeApi };
