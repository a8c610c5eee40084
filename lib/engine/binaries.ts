// Where the native binaries are. This reads as little as it can, since under Node's permission
// model a process may read nothing but the package itself.
import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';

function exists(path: string): boolean {
  try {
    return existsSync(path);
  } catch {
    return false;
  }
}

/** Undefined in a bundle, whose own folders may hold some other package's binaries. */
function packageRoot(): string | undefined {
  const isOwnFile =
    typeof __filename === 'string' &&
    __filename.replaceAll('\\', '/').endsWith('/engine/binaries.js');
  return isOwnFile ? join(__filename, '..', '..', '..', '..') : undefined;
}

/** What a prebuilt addon's name must say of it. The wrong one could load, and then crash. */
function tag(): string {
  // Alpine may have a compatibility layer for glibc.
  if (process.platform === 'linux') return exists('/etc/alpine-release') ? '.musl' : '.glibc';
  // MinGW's addon asks for node.exe by name, which Electron and Bun are not.
  return process.execPath.toLowerCase().endsWith('\\node.exe') ? '.mingw' : '';
}

/** The addons for this machine that the package holds, the one that was compiled here first. */
export function addonPaths(): string[] {
  const { env, platform, arch } = process;
  const root = env.BURR_RIBBON_PREBUILD || packageRoot();
  if (root === undefined) return [];
  const folder = join(root, 'prebuilds', `${platform}-${arch}`);
  const paths = [tag(), ''].map((each) => join(folder, `burr-ribbon${each}.node`));
  if (!env.PREBUILDS_ONLY) paths.unshift(join(root, 'build', 'Release', 'burr.node'));
  return [...new Set(paths)].filter(exists);
}

/** Linux maps a library without checking its length, and ends the process if it was cut short. */
function assertWhole(path: string): void {
  const descriptor = openSync(path, 'r');
  try {
    const header = Buffer.alloc(64);
    readSync(descriptor, header);
    // The table of sections comes last in an ELF file, and its offset is at byte 40.
    if (header.readBigUInt64LE(40) < fstatSync(descriptor).size) return;
    throw new Error(`${path} is cut short, or is no library`);
  } finally {
    closeSync(descriptor);
  }
}

export function loadBinary<T>(path: string): T {
  if (process.platform === 'linux') assertWhole(path);
  const module = { exports: {} as T };
  process.dlopen(module, path);
  return module.exports;
}
