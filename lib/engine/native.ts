// The addon in binding/node. Images and builds are numbers there, freed when closed or once their
// `owner` has been collected.
import { addonPaths, loadBinary } from './binaries';
import { coded } from '../core/errors';
import type { CheckedKey } from '../core/keys';
import { translate } from './errors';

export type Callback = (error: unknown) => void;

/** As in cpp/text/lines.h. The last three come together or not at all. */
export interface LineRules {
  seed: bigint;
  binary: boolean;
  trim: boolean;
  hex: boolean;
  delimiter?: number;
  column?: number;
  maxCells?: number;
}

interface Addon {
  selectKernel(): string;
  /** A file that is still marked when this thread ends is removed. */
  markFile(path: string, unfinished: boolean): void;

  hashKey(key: CheckedKey, seed: bigint): bigint;
  /** At most 256 keys. */
  hashKeys(out: Uint8Array, index: number, seed: bigint, ...keys: CheckedKey[]): void;

  /** Writes a hash and four offsets for each key. */
  splitLines(
    text: Uint8Array,
    rules: LineRules,
    hashes: BigUint64Array,
    spans: Uint32Array,
  ): { keys: number; consumed: number; refused: boolean; firstPadded?: number };
  countLineBreaks(text: Uint8Array): number;

  createBuild(options: object, owner: object): number;
  /** Returns how many it took: with `brief`, only those that fit without slow work. */
  addHashes(
    build: number,
    hashes: Uint8Array,
    values: BigUint64Array | undefined,
    brief: boolean,
  ): number;
  addToDictionary(build: number, entry: Uint8Array): void;
  finishBuild(build: number, hashesInPlace?: Uint8Array): void;
  finishBuildAsync(build: number, callback: Callback): void;
  makeRoomAsync(build: number, callback: Callback): void;
  discardBuildAsync(build: number, callback: Callback): void;
  buildProgress(build: number): Float64Array;
  cancelBuild(build: number): void;
  takeImage(build: number, owner: object): number;
  closeBuild(build: number): void;

  copyImage(bytes: Uint8Array, owner: object): number;
  shareImage(bytes: Uint8Array, owner: object): number;
  /** Tells the collector of a buffer's size, until it is collected. */
  weighBuffer(buffer: SharedArrayBuffer, size: number): void;
  mapImage(descriptor: number, size: number, owner: object): number;
  retainImage(image: number, owner: object): number;
  verifyImage(image: number, callback?: Callback): void;
  describeImage(image: number): string;
  /** One character per byte. */
  dictionaryEntry(image: number, index: number): string;
  readImage(image: number, offset: number, out: Uint8Array): void;
  closeImage(image: number): void;

  /** Holds the image, hash and answer of a single query: see structures/single.ts. */
  mailbox(): ArrayBuffer;
  queryKey(key: CheckedKey): void;
  queryHash(): void;
  queryBatch(
    image: number,
    hashes: Uint8Array,
    out: Uint8Array | Uint32Array | BigUint64Array,
  ): void;
}

function loadAddon(): Addon {
  try {
    return loadBinary<Addon>(addonPaths()[0]);
  } catch (cause) {
    const message = `burr-ribbon has no native binary that loads on this ${process.platform}-${process.arch} machine; with CMake and a C++17 compiler installed, run \`npm rebuild burr-ribbon\` (in a checkout: \`npm run build\`)`;
    throw Object.assign(coded('NO_ADDON', message), { cause });
  }
}

export const native = loadAddon();

/** Calls the addon, translating its errors. */
export function call<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw translate(error);
  }
}

/** Calls a function of the addon that works in the background. */
export async function callAsync(start: (callback: Callback) => void): Promise<void> {
  const failure = await new Promise((resolve) => call(() => start(resolve)));
  if (failure !== undefined) throw translate(failure);
}

const [active, ...available] = call(() => native.selectKernel()).split(' ');

export type KernelName = 'avx512' | 'avx2' | 'neon' | 'portable';

/**
 * The instruction set in use, and all that this CPU can run, fastest first. The environment
 * variable `BURR_KERNEL` forces one. All give the same bytes and answers.
 */
export function kernels(): { active: KernelName; available: KernelName[] } {
  return { active: active as KernelName, available: [...available] as KernelName[] };
}
