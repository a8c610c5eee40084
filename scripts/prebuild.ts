// `npm run make-prebuilds [-- TARGET...]` builds what the package ships beside its JavaScript: for
// each target a folder in prebuilds/, with the addon and the SQLite extension.
// docs/platforms.md lists the targets. The default is `here`: this machine, with its own compiler.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import prebuildify from 'prebuildify';
import { host } from '../lib/engine/binaries';
import { cmakeBuild, root } from './cmake';
import { writeModules } from './esm';
import { joinModules } from './start-up';
import { glibc, macos, mingw, musl, type Definitions } from './toolchains';
import { makeWasm } from './wasm';

interface Target {
  /** As `host` in lib/engine/binaries.ts names them. */
  folder: string;
  tag: string;
  toolchain(): Definitions;
}

const TARGETS: Record<string, Target> = {
  x64: { folder: 'linux-x64', tag: '.glibc', toolchain: () => glibc('x86_64') },
  arm64: { folder: 'linux-arm64', tag: '.glibc', toolchain: () => glibc('aarch64') },
  'musl-x64': { folder: 'linuxmusl-x64', tag: '.musl', toolchain: () => musl('x86_64') },
  'musl-arm64': { folder: 'linuxmusl-arm64', tag: '.musl', toolchain: () => musl('aarch64') },
  'win32-x64': { folder: 'win32-x64', tag: '.mingw', toolchain: mingw },
  here: {
    ...host(),
    // Visual Studio's addon loads in any host, so it has no tag.
    ...(process.platform === 'win32' && { tag: '' }),
    toolchain: () => ({ CMAKE_OSX_DEPLOYMENT_TARGET: '11.0', BURR_REQUIRE_SQLITE: 'OFF' }),
  },
};

/** Each copy of the benchmark's addon adds 0.4 MB to the tarball, so musl has none. */
const hasBenchmark = (name: string): boolean => !name.startsWith('musl');

const folderFor = (name: string): string => join(root, `build-prebuild-${name}`);

/** Apart from build/, so that the checkout's own native build stays as it is. */
function compile(name: string, toolchain: Definitions): void {
  const all = Object.entries({
    BURR_NATIVE: 'OFF',
    BURR_REQUIRE_SQLITE: 'ON',
    BURR_BENCH: hasBenchmark(name) ? 'ON' : 'OFF',
    CMAKE_UNITY_BUILD: 'ON',
    ...toolchain,
  });
  const flags = all.map(([variable, value]) => `--CD${variable}=${value}`);
  cmakeBuild('--out', join(folderFor(name), 'build'), ...flags);
}

export async function prebuild(name: string): Promise<void> {
  const { folder, tag } = TARGETS[name];
  const [platform, arch] = folder.split('-');
  const cwd = folderFor(name);
  const out = join(root, 'prebuilds', folder);
  mkdirSync(cwd, { recursive: true });
  rmSync(out, { recursive: true, force: true });
  await promisify(prebuildify)({
    name: `burr-ribbon${tag}`,
    platform,
    arch,
    cwd,
    out: root,
    napi: true,
    shell: true,
    // It calls this in place of node-gyp, with flags that cmake-js would reject.
    nodeGyp: `"${process.execPath}" "${__filename}" compile ${name}`,
  });
  const benchAddon = join('bench', 'bench.node');
  if (hasBenchmark(name)) cpSync(join(cwd, 'build', 'Release', benchAddon), join(out, benchAddon));
}

/** These leave nothing in prebuilds/. No test can run the macOS addon on Linux, so none is shipped. */
const OTHERS: Record<string, () => void> = {
  wasm: makeWasm,
  'check-macos': () => compile('macos', macos()),
};

async function main(names: string[]): Promise<void> {
  if (names[0] === 'compile') return compile(names[1], TARGETS[names[1]].toolchain());
  const known = Object.keys({ ...TARGETS, ...OTHERS });
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`no such target: ${unknown}; choose among ${known.join(', ')}`);
  if (names.length === 0) {
    const hasEmscripten = spawnSync('emcc', ['--version']).status === 0;
    if (!hasEmscripten) console.warn('emscripten is missing, so there is no WebAssembly engine.');
    return main(hasEmscripten ? ['here', 'wasm'] : ['here']);
  }
  for (const name of names) {
    if (name in OTHERS) OTHERS[name]();
    else await prebuild(name);
  }
  if (names.includes('wasm')) writeModules();
  // `tsc` has undone this. A mere check runs beside the tests, and must leave dist/ alone.
  if (!names.includes('check-macos')) joinModules();
}

if (require.main === module) void main(process.argv.slice(2));
