// Writes the library as ES modules, once for each place in places.ts. dist/esm has the reader, and the
// library for bundlers, which cannot turn a `require` of Node's own modules into an import. dist/web
// is for pages and their workers, and dist/edge for edge runtimes.
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, posix } from 'node:path';
import ts from 'typescript';
import { root } from './cmake';
import { EDGE, globalsOf, NODE, PAGE, resolve, type Place } from './places';
import { workerSource } from './worker-source';

const EMBEDDED = 'engine/wasm/embedded.js';
const embeddedPath = join(root, 'dist', 'lib', EMBEDDED);

const compilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ES2022,
  // A field that the constructor sets need not be declared as well, which makes a page's bundle smaller.
  useDefineForClassFields: false,
};

function write(folder: string, name: string, text: string): void {
  const path = join(root, 'dist', folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** What the library loads late becomes an import too, as a bundle holds it in any case. */
function withoutRequire(code: string): string {
  const imports: string[] = [];
  const body = code.replace(/\brequire\('(\.[^']*)'\)/g, (_, path: string) => {
    if (path.endsWith('embedded.js') && !existsSync(embeddedPath)) return 'undefined';
    const name = `late${imports.length}`;
    imports.push(`import * as ${name} from '${path}';\n`);
    return name;
  });
  return imports.join('') + body;
}

const transpiled = new Map<string, string>();

function codeOf(name: string): string {
  const source = readFileSync(join(root, 'lib', `${name}.ts`), 'utf8');
  const code = transpiled.get(source) ?? ts.transpileModule(source, { compilerOptions }).outputText;
  transpiled.set(source, code);
  return withoutRequire(code);
}

function writeTree(folder: string, place: Place, entries: string[]): void {
  rmSync(join(root, 'dist', folder), { recursive: true, force: true });
  // The set grows as imports are found.
  const modules = new Set(entries);
  for (const name of modules) {
    // A browser needs each import to name a file, and tsc adds no extensions.
    const pathTo = (module: string): string => {
      modules.add(module);
      const path = posix.relative(posix.dirname(name), `${module}.js`);
      return path.startsWith('.') ? path : `./${path}`;
    };
    const code = codeOf(name).replace(/(?<=^(?:import|export) .* from ').*(?=';$)/gm, (path) => {
      if (path.endsWith('embedded.js')) return place === NODE ? `../../../lib/${EMBEDDED}` : path;
      const module = resolve(name, path, place);
      return module ? pathTo(module) : path;
    });
    const globals = globalsOf(name, code, place).map(
      ([global, module]) => `import { ${global} } from '${pathTo(module)}';\n`,
    );
    write(folder, `${name}.js`, globals.join('') + code);
  }
  write(folder, 'package.json', `${JSON.stringify({ type: 'module', sideEffects: false })}\n`);
}

export function writeModules(): void {
  writeTree('esm', NODE, ['reader/index', 'index']);
  // As Node.js gives for the CommonJS entry.
  appendFileSync(join(root, 'dist/esm/index.js'), "export * as default from './index.js';\n");
  write('esm', 'reader/index.d.ts', "export * from '../../lib/reader/index.js';\n");
  writeTree('edge', EDGE, ['index']);
  writeTree('web', PAGE, ['index']);
  if (!existsSync(embeddedPath)) return;
  // The package holds the module once. Only the script of the workers differs.
  const base64 = `export { base64 } from '../../../lib/${EMBEDDED}';`;
  const source = `export const workerSource = ${JSON.stringify(workerSource(PAGE))};`;
  write('web', EMBEDDED, `${base64}\n${source}\n`);
}
