// Builds prebuilds/<platform>-<arch>/ for each architecture given, or else for this machine's:
// the addon, the SQLite extension and the benchmark's addon, for any CPU of the architecture.
// On Linux, another architecture needs Debian's cross compiler, such as g++-aarch64-linux-gnu.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import prebuildify from 'prebuildify';
import { makeWasm } from './wasm';

const root = join(__dirname, '..', '..');
const PROCESSORS: Record<string, string> = { x64: 'x86_64', arm64: 'aarch64' };

function definitions(arch: string): Record<string, string> {
  const common = { BURR_NATIVE: 'OFF', BURR_REQUIRE_SQLITE: 'ON' };
  if (process.platform === 'darwin') return { ...common, CMAKE_OSX_DEPLOYMENT_TARGET: '11.0' };
  if (process.platform !== 'linux') return common;
  const linker = '-static-libstdc++ -Wl,--gc-sections -s';
  const linux = { ...common, CMAKE_SHARED_LINKER_FLAGS: linker, CMAKE_MODULE_LINKER_FLAGS: linker };
  if (arch === process.arch) return linux;
  return {
    ...linux,
    CMAKE_SYSTEM_NAME: 'Linux',
    CMAKE_SYSTEM_PROCESSOR: PROCESSORS[arch],
    CMAKE_C_COMPILER: `${PROCESSORS[arch]}-linux-gnu-gcc`,
    CMAKE_CXX_COMPILER: `${PROCESSORS[arch]}-linux-gnu-g++`,
  };
}

/** Into ./build. prebuildify calls this in place of node-gyp, with flags that cmake-js rejects. */
function compile(arch: string): void {
  const flags = Object.entries(definitions(arch)).map(([name, value]) => `--CD${name}=${value}`);
  const places = ['--directory', root, '--out', join(process.cwd(), 'build'), '--arch', arch];
  execFileSync(
    process.execPath,
    [
      require.resolve('cmake-js/bin/cmake-js'),
      'build',
      '--log-level',
      'error',
      ...places,
      ...flags,
    ],
    {
      stdio: 'inherit',
      env: { CMAKE_BUILD_PARALLEL_LEVEL: String(availableParallelism()), ...process.env },
    },
  );
}

async function prebuild(arch: string): Promise<void> {
  if (!Object.hasOwn(PROCESSORS, arch)) throw new Error(`no such architecture: ${arch}`);
  // Apart from build/, so that the checkout's own native build stays as it is.
  const cwd = join(root, `build-prebuild-${arch}`);
  const target = join(root, 'prebuilds', `${process.platform}-${arch}`);
  mkdirSync(cwd, { recursive: true });
  rmSync(target, { recursive: true, force: true });
  await promisify(prebuildify)({
    name: 'burr-ribbon',
    arch,
    cwd,
    out: root,
    napi: true,
    tagLibc: process.platform === 'linux',
    shell: true,
    nodeGyp: `"${process.execPath}" "${__filename}" compile ${arch}`,
  });
  const benchAddon = join('bench', 'bench.node');
  cpSync(join(cwd, 'build', 'Release', benchAddon), join(target, benchAddon));
}

async function main(args: string[]): Promise<void> {
  if (args[0] === 'compile') return compile(args[1]);
  for (const arch of args.length > 0 ? args : [process.arch])
    if (arch === 'wasm') makeWasm();
    else await prebuild(arch);
}

void main(process.argv.slice(2));
