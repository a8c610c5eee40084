// Where the native binaries are. This reads as little as it can, since under Node's permission
// model a process may read nothing but the package itself.
import { existsSync } from 'node:fs';
import { join } from 'node:path';

function exists(path: string): boolean {
  try {
    return existsSync(path);
  } catch {
    return false;
  }
}

/** The addons for this machine that the package holds, the one that was compiled here first. */
export function addonPaths(): string[] {
  const { env, platform, arch } = process;
  const root = env.BURR_RIBBON_PREBUILD || join(__dirname, '..', '..', '..');
  // With its compatibility layer, Alpine would load a binary for glibc and then crash in it.
  const libc = platform !== 'linux' ? '' : exists('/etc/alpine-release') ? '.musl' : '.glibc';
  const paths = [join(root, 'prebuilds', `${platform}-${arch}`, `burr-ribbon${libc}.node`)];
  if (!env.PREBUILDS_ONLY) paths.unshift(join(root, 'build', 'Release', 'burr.node'));
  return paths.filter(exists);
}

export function loadBinary<T>(path: string): T {
  const module = { exports: {} as T };
  process.dlopen(module, path);
  return module.exports;
}
