// Compiles the WebAssembly engine with emscripten, and wraps it in a JavaScript module together with
// the source of its worker. A bundle then needs no file beside it.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { delimiter, join } from 'node:path';
import { root } from './cmake';
import { NODE } from './places';
import { workerSource } from './worker-source';

const compiled = join(root, 'dist', 'lib', 'engine', 'wasm');

function compile(): Buffer {
  const folder = join(root, 'build-wasm');
  // Debian's emscripten finds its own JavaScript packages only with this.
  const NODE_PATH = [process.env.NODE_PATH, '/usr/share/nodejs'].filter(Boolean).join(delimiter);
  const run = (command: string, ...args: string[]): unknown =>
    execFileSync(command, args, { stdio: 'inherit', env: { ...process.env, NODE_PATH } });
  const flags = ['-DBURR_NATIVE=OFF', '-DCMAKE_UNITY_BUILD=ON', '--log-level=ERROR'];
  run('emcmake', 'cmake', '-S', root, '-B', folder, ...flags);
  run('cmake', '--build', folder, '--parallel', String(availableParallelism()));
  return readFileSync(join(folder, 'binding', 'wasm', 'burr.wasm'));
}

export function makeWasm(): void {
  const values = Object.entries({
    base64: compile().toString('base64'),
    workerSource: workerSource(NODE),
  });
  const lines = values.map(([name, value]) => `exports.${name} = ${JSON.stringify(value)};\n`);
  writeFileSync(join(compiled, 'embedded.js'), lines.join(''));
}
