// Chooses the engine: the addon if a binary loads, and otherwise WebAssembly.
import { coded } from '../core/errors';
import { addonEngine, INTERFACE_VERSION, type Addon } from './addon';
import { addonPaths, loadBinary } from './binaries';
import type { Callback, Engine, KernelName } from './engine';
import { translate } from './errors';

/** Calls the engine, translating its errors. */
export function call<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw translate(error);
  }
}

/** Calls a function of the engine that works in the background. */
export async function callAsync(start: (callback: Callback) => void): Promise<void> {
  const failure = await new Promise((resolve) => call(() => start(resolve)));
  if (failure !== undefined) throw translate(failure);
}

/** Only now is its code read, which a process with the addon never pays for. */
function loadWasm(cause: unknown): Engine {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- bundlers must see the path
    return (require('./wasm') as typeof import('./wasm')).wasmEngine();
  } catch (reason) {
    const why = (reason as Error).message.split('\n')[0];
    const message = `burr-ribbon has no native binary that loads on this ${process.platform}-${process.arch} machine, and its WebAssembly engine did not start (${why}); in a checkout run \`npm run build\`, for a bundle mark the package as external or set BURR_RIBBON_PREBUILD, and otherwise install it from its git URL, which compiles it`;
    throw Object.assign(coded('NO_ADDON', message), { cause: cause ?? reason });
  }
}

function choose(): Engine {
  const forced = process.env.BURR_KERNEL;
  let failure: unknown;
  for (const path of forced === 'wasm' ? [] : addonPaths()) {
    let addon: Addon;
    try {
      addon = loadBinary<Addon>(path);
      if (addon.interfaceVersion !== INTERFACE_VERSION)
        throw new Error(`${path} is of another release`);
    } catch (error) {
      failure ??= error;
      continue;
    }
    return call(() => addonEngine(addon));
  }
  if (!forced || forced === 'wasm') return loadWasm(failure);
  const message = `BURR_KERNEL is '${forced}', which this CPU cannot run without the native addon; choose wasm`;
  throw Object.assign(coded('INVALID_ARGUMENT', message), { cause: failure });
}

export type { Callback, Id, LineRules } from './engine';

export const engine = choose();

/**
 * The instruction set in use, and all that the engine can run on this CPU, fastest first. The
 * environment variable `BURR_KERNEL` forces one, or `'wasm'`. All give the same bytes and answers.
 */
export function kernels(): { active: KernelName; available: KernelName[] } {
  const [active, ...available] = engine.kernels;
  return { active, available };
}
