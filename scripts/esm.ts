// Writes the reader, and what it imports, to dist/esm as ES modules. A browser needs each import to
// name a file, and tsc adds no extensions.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import ts from 'typescript';

const root = join(__dirname, '..', '..');
const out = join(root, 'dist', 'esm');

function write(name: string, text: string): void {
  mkdirSync(dirname(join(out, name)), { recursive: true });
  writeFileSync(join(out, name), text);
}

rmSync(out, { recursive: true, force: true });
const compilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ES2022,
  useDefineForClassFields: false,
};
// The set grows as imports are found.
const modules = new Set(['reader/index']);
for (const name of modules) {
  const source = readFileSync(join(root, 'lib', `${name}.ts`), 'utf8');
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  const code = outputText.replace(/(?<=^(?:import|export) .* from ')[^']+(?=';$)/gm, (path) => {
    modules.add(posix.join(name, '..', path));
    return `${path}.js`;
  });
  write(`${name}.js`, code);
}
write('reader/index.d.ts', "export * from '../../lib/reader/index.js';\n");
write('package.json', `${JSON.stringify({ type: 'module', sideEffects: false })}\n`);
