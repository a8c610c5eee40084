// `npm run make-prebuilds [-- TARGET...]` builds what the package ships beside its JavaScript.
//
//   x64, arm64   prebuilds/<platform>-<arch>/ for any CPU of that architecture: the addon, the SQLite
//                extension and the benchmark's addon. On Linux, another architecture than this
//                machine's needs Debian's cross compiler, such as g++-aarch64-linux-gnu.
//   win32-x64    the same for Windows, cross-compiled with MinGW.
//   wasm         the WebAssembly engine. It is made in any case, if emscripten is installed.
//
// The default is this machine's architecture.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import prebuildify from 'prebuildify';
import { cmakeBuild, root } from './cmake';
import { writeModules } from './esm';
import { makeWasm } from './wasm';

const PROCESSORS: Record<string, string> = { x64: 'x86_64', arm64: 'aarch64' };
const WINDOWS = 'win32-x64';
/** For an install from a git URL: this machine's platform, with whatever it has. */
const HERE = 'here';

type Definitions = Record<string, string>;

const linkedWith = (flags: string): Definitions => ({
  CMAKE_SHARED_LINKER_FLAGS: flags,
  CMAKE_MODULE_LINKER_FLAGS: flags,
});

const crossCompiled = (system: string, processor: string, gcc: string): Definitions => ({
  CMAKE_SYSTEM_NAME: system,
  CMAKE_SYSTEM_PROCESSOR: processor,
  CMAKE_C_COMPILER: gcc,
  CMAKE_CXX_COMPILER: gcc.replace('gcc', 'g++'),
});

function definitions(target: string): Definitions {
  if (target === HERE) return {};
  const common = { BURR_SQLITE: 'ON', BURR_REQUIRE_SQLITE: 'ON' };
  if (target === WINDOWS) {
    const compiler = crossCompiled('Windows', 'x86_64', 'x86_64-w64-mingw32-gcc-posix');
    return { ...common, ...compiler, ...linkedWith('-static -Wl,--gc-sections -s') };
  }
  if (process.platform === 'darwin') return { ...common, CMAKE_OSX_DEPLOYMENT_TARGET: '11.0' };
  if (process.platform !== 'linux') return common;
  const linux = { ...common, ...linkedWith('-static-libstdc++ -Wl,--gc-sections -s') };
  if (target === process.arch) return linux;
  const processor = PROCESSORS[target];
  return { ...linux, ...crossCompiled('Linux', processor, `${processor}-linux-gnu-gcc`) };
}

const archOf = (target: string): string =>
  target === HERE ? process.arch : target === WINDOWS ? 'x64' : target;

/** Into ./build. prebuildify calls this in place of node-gyp, with flags that cmake-js rejects. */
function compile(target: string): void {
  const all = Object.entries({ BURR_NATIVE: 'OFF', ...definitions(target) });
  const flags = all.map(([name, value]) => `--CD${name}=${value}`);
  cmakeBuild('--out', join(process.cwd(), 'build'), '--arch', archOf(target), ...flags);
}

export async function prebuild(target: string): Promise<void> {
  const [platform, arch] = [target === WINDOWS ? 'win32' : process.platform, archOf(target)];
  // Apart from build/, so that the checkout's own native build stays as it is.
  const cwd = join(root, `build-prebuild-${target}`);
  const folder = join(root, 'prebuilds', `${platform}-${arch}`);
  mkdirSync(cwd, { recursive: true });
  rmSync(folder, { recursive: true, force: true });
  await promisify(prebuildify)({
    name: target === WINDOWS ? 'burr-ribbon.mingw' : 'burr-ribbon',
    platform,
    arch,
    cwd,
    out: root,
    napi: true,
    tagLibc: platform === 'linux',
    shell: true,
    nodeGyp: `"${process.execPath}" "${__filename}" compile ${target}`,
  });
  const benchAddon = join('bench', 'bench.node');
  cpSync(join(cwd, 'build', 'Release', benchAddon), join(folder, benchAddon));
}

async function main(args: string[]): Promise<void> {
  if (args[0] === 'compile') return compile(args[1]);
  const known = [...Object.keys(PROCESSORS), WINDOWS, 'wasm'];
  const unknown = args.find((target) => !known.includes(target));
  if (unknown) throw new Error(`no such target: ${unknown}; choose among ${known.join(', ')}`);
  for (const target of args.length > 0 ? args : [process.arch]) {
    if (target !== 'wasm') await prebuild(target);
  }
  if (args.includes('wasm') || spawnSync('emcc', ['--version']).status === 0) makeWasm();
  else console.warn('emscripten is missing, so the package will lack its WebAssembly engine.');
  writeModules();
}

if (require.main === module) void main(process.argv.slice(2));
