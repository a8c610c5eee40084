// Writes the reader and the library to dist/esm as ES modules: the reader for pages, and the library
// for bundlers, which cannot turn a `require` of Node's own modules into an import.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import ts from 'typescript';
import { root } from './cmake';

const out = join(root, 'dist', 'esm');
const EMBEDDED = 'lib/engine/wasm/embedded.js';

const compilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ES2022,
  // A field that the constructor sets need not be declared as well, which makes a page's bundle smaller.
  useDefineForClassFields: false,
};

function write(name: string, text: string): void {
  mkdirSync(dirname(join(out, name)), { recursive: true });
  writeFileSync(join(out, name), text);
}

/** What the library loads late becomes an import too, as a bundle holds it in any case. */
function withoutRequire(code: string): string {
  const imports: string[] = [];
  const body = code.replace(/\brequire\('(\.[^']*)'\)/g, (_, path: string) => {
    const isEmbedded = path.endsWith('embedded.js');
    if (isEmbedded && !existsSync(join(root, 'dist', EMBEDDED))) return 'undefined';
    const name = `late${imports.length}`;
    imports.push(`import * as ${name} from '${isEmbedded ? `../../../${EMBEDDED}` : path}';\n`);
    return name;
  });
  return imports.join('') + body;
}

export function writeModules(): void {
  rmSync(out, { recursive: true, force: true });
  // The set grows as imports are found.
  const modules = new Set(['reader/index', 'index']);
  for (const name of modules) {
    const source = readFileSync(join(root, 'lib', `${name}.ts`), 'utf8');
    const code = withoutRequire(ts.transpileModule(source, { compilerOptions }).outputText);
    // A browser needs each import to name a file, and tsc adds no extensions.
    const named = code.replace(
      /(?<=^(?:import|export) .* from ')\.[^']*(?<!\.js)(?=';$)/gm,
      (path) => {
        const isFolder = !existsSync(join(root, 'lib', name, '..', `${path}.ts`));
        const file = isFolder ? `${path}/index` : path;
        modules.add(posix.join(name, '..', file));
        return `${file}.js`;
      },
    );
    write(`${name}.js`, named);
  }
  write('reader/index.d.ts', "export * from '../../lib/reader/index.js';\n");
  write('package.json', `${JSON.stringify({ type: 'module', sideEffects: false })}\n`);
}
