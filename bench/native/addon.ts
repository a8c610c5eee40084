// The addon in bench/native, which holds one set of filters at a time.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../lib/core/user-error';
import { call, kernels, packageRoot } from '../../lib/engine/native';

interface Addon {
  useKernel(name: string): void;
  /** Values `first` onwards of a pseudorandom sequence in which none repeats. */
  random(out: BigUint64Array, first: number): void;
  /**
   * Builds `filters` of the named baseline, or of the ribbon filter whose options an image has.
   * Returns the bytes of one.
   */
  build(
    kind: string | Uint8Array,
    bits: number,
    keys: BigUint64Array,
    filters: number,
    threads: number,
  ): number;
  /** Copies a ribbon filter. */
  adopt(image: Uint8Array): void;
  /** `out` takes one thread's answers after another's. */
  query(hashes: BigUint64Array, out: Uint8Array, batched: boolean, threads: number): void;
  release(): void;
  empty(): void;
}

function load(): Addon {
  const folders = [join('prebuilds', `${process.platform}-${process.arch}`)];
  if (!process.env.PREBUILDS_ONLY) folders.unshift(join('build', 'Release'));
  const paths = folders.map((folder) => join(packageRoot, folder, 'bench', 'bench.node'));
  const path = paths.find((candidate) => existsSync(candidate));
  if (path === undefined) {
    throw new UserError(
      `the benchmark's addon has not been built; looked for ${paths.join(' and ')}`,
    );
  }
  const module = { exports: {} as Addon };
  process.dlopen(module, path);
  call(() => module.exports.useKernel(kernels().active));
  return module.exports;
}

export const addon = load();
