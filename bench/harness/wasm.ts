// A second copy of the library on the WebAssembly engine, so that one run can time both.
import { dirname } from 'node:path';
import { hasCode } from '../../lib/core/errors';
import type { Plan } from './plan';

type Library = typeof import('../../lib');

let library: Library | undefined;

function loadAnew(): Library {
  const main = require.resolve('../../lib');
  const loaded = Object.entries(require.cache).filter(([path]) => path.startsWith(dirname(main)));
  const kernel = process.env.BURR_KERNEL ?? '';
  for (const [path] of loaded) delete require.cache[path];
  process.env.BURR_KERNEL = 'wasm';
  try {
    return module.require(main) as Library;
  } finally {
    process.env.BURR_KERNEL = kernel;
    for (const [path, old] of loaded) require.cache[path] = old;
  }
}

/** Undefined if it is not wanted, or has not been built. */
export function wasmLibrary(plan: Plan): Library | undefined {
  try {
    return plan.wants('wasm') ? (library ??= loadAnew()) : undefined;
  } catch (error) {
    if (!hasCode(error, 'NO_ADDON')) throw error;
    plan.skip('wasm', 'the WebAssembly engine has not been built');
    return undefined;
  }
}
