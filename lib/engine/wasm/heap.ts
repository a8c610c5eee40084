// One instance of the module in binding/wasm, with its own memory.
import { closeFile, openTemporary, transfer } from './system';

type Pointer = number;

export interface Exports {
  memory: { buffer: ArrayBuffer };
  _initialize(): void;
  stackSave(): number;
  stackRestore(stack: number): void;
  allocate(bytes: number): Pointer;
  release(memory: Pointer): void;

  encodeJoined(units: Pointer, ends: Pointer, count: number, bytes: Pointer): void;
  hashIntegers(
    keys: Pointer,
    type: number,
    count: number,
    seed: bigint,
    flags: number,
    out: Pointer,
  ): void;
  hashPacked(
    keys: Pointer,
    ends: Pointer,
    length: number,
    count: number,
    seed: bigint,
    flags: number,
    out: Pointer,
  ): void;
  findKeys(
    text: Pointer,
    size: number,
    seed: bigint,
    ...rulesAndOutput: (number | boolean)[]
  ): void;
  countLineBreaks(text: Pointer, size: number): number;

  createBuild(options: Pointer, seed: bigint): Pointer;
  reserve(build: Pointer, count: number): void;
  addHashes(build: Pointer, hashes: Pointer, values: Pointer, count: number): void;
  addEntries(build: Pointer, bytes: Pointer, ends: Pointer, count: number): void;
  setDigestLength(build: Pointer, length: number): void;
  addToDictionary(build: Pointer, entry: Pointer, size: number): void;
  finishBuild(build: Pointer): number;
  builtImage(build: Pointer): Pointer;
  closeBuild(build: Pointer): void;

  viewImage(bytes: Pointer, size: number): Pointer;
  closeView(view: Pointer): void;
  verifyImage(bytes: Pointer, size: number): void;
  kindOfImage(view: Pointer): number;
  describeImage(view: Pointer): void;
  dictionaryEntry(view: Pointer, index: number): void;
  queryHash(view: Pointer, word: Pointer): number;
  queryBytes(view: Pointer, word: Pointer, key: Pointer, size: number): number;
  queryNumber(view: Pointer, word: Pointer, key: number): number;
  queryBatch(view: Pointer, hashes: Pointer, count: number, out: Pointer, outBytes: number): void;

  findValue(view: Pointer, image: Pointer, key: Pointer, size: number, out: Pointer): void;
  findLongKey(view: Pointer, image: Pointer, hash: bigint, out: Pointer): void;
  findValues(
    view: Pointer,
    image: Pointer,
    keys: Pointer,
    ends: Pointer,
    count: number,
    out: Pointer,
  ): void;
  listEntries(view: Pointer, image: Pointer, first: number, count: number, out: Pointer): void;
}

/** Node's types leave it out. */
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
};

export const compile = (binary: Uint8Array): object => new WebAssembly.Module(binary);

/** As the addon's errors are: lib/engine/errors.ts makes them anew. */
export function failure(nativeCode: string, message: string, detail = 0n): Error {
  return Object.assign(new Error(message), { nativeCode, detail });
}

export const cancelled = (): Error => failure('CANCELLED', 'the build was cancelled');

/** Arguments and results pass through this much memory at a time, which stays in the cache. */
export const SCRATCH_BYTES = 2 ** 17;

export const newTemporaryName = (): string => `burr-${Math.random().toString(36).slice(2)}`;

export class Heap {
  readonly exports: Exports;
  /** All the memory. Growing it replaces these views. */
  bytes!: Buffer;
  words!: BigUint64Array;
  data!: DataView;
  readonly scratch: Pointer;
  /** The text that the last call gave, one character per byte. */
  reply = '';
  /** The key that `findLongKey` looks for. */
  longKey: Uint8Array | undefined;
  /** Where a build writes how many keys it has placed, and of how many. */
  progress: Float64Array | undefined;
  /**
   * A call is cut off where JavaScript's stack runs out, which runs no C++ clean-up. Only a sound
   * heap may allocate or free.
   */
  state: 'sound' | 'cut off' | 'repaired' = 'sound';
  /** Temporary files are this and a number, for the moment that they have a name. */
  temporaryName = newTemporaryName();
  #files = 0;
  #failure: Error | undefined;
  readonly #stack: number;

  constructor(module: object) {
    const imports = { env: this.#imports(), wasi_snapshot_preview1: WASI };
    try {
      this.exports = new WebAssembly.Instance(module, imports).exports;
    } catch (error) {
      if (!String(error).toLowerCase().includes('memory')) throw error;
      throw failure('OUT_OF_MEMORY', 'out of memory for another WebAssembly instance');
    }
    this.#refresh();
    this.exports._initialize();
    this.#stack = this.exports.stackSave();
    this.scratch = this.allocate(SCRATCH_BYTES);
  }

  #imports(): object {
    const text = (at: Pointer): string =>
      this.bytes.toString('utf8', at, this.bytes.indexOf(0, at));
    return {
      emscripten_notify_memory_growth: () => this.#refresh(),
      fail: (code: Pointer, message: Pointer, detail: bigint) => {
        this.#failure = failure(text(code), text(message), BigInt.asUintN(64, detail));
      },
      reply: (at: Pointer, size: number) => {
        this.reply = this.bytes.toString('latin1', at, at + size);
      },
      compareKey: (at: Pointer, size: number) =>
        Buffer.compare(this.view(at, size), this.longKey as Uint8Array),
      progress: (placed: number, total: number) => this.progress?.set([placed, total]),
      openTemporary: (directory: Pointer) =>
        openTemporary(`${text(directory)}/${this.temporaryName}-${this.#files++}`),
      close: closeFile,
      transfer: (file: number, writing: number, offset: number, at: Pointer, size: number) =>
        transfer(file, writing !== 0, offset, this.view(at, size)),
    };
  }

  #refresh(): void {
    const { buffer } = this.exports.memory;
    this.bytes = Buffer.from(buffer);
    this.words = new BigUint64Array(buffer);
    this.data = new DataView(buffer);
  }

  /** Makes one call, and throws what it reports. */
  call<T>(action: (exports: Exports) => T): T {
    let result: T;
    try {
      result = action(this.exports);
    } catch (error) {
      this.state = 'cut off';
      throw error;
    }
    const reported = this.#failure;
    this.#failure = undefined;
    if (reported) throw reported;
    return result;
  }

  /** Makes a heap that was cut off fit for queries again. Not done at once, for want of stack. */
  repair(): void {
    this.#failure = undefined;
    this.exports.stackRestore(this.#stack);
    this.#refresh();
    this.state = 'repaired';
  }

  /** Whether new work should go to a fresh heap. */
  isSpent(mostBytes: number): boolean {
    return this.bytes.length > mostBytes || this.state !== 'sound';
  }

  allocate(size: number): Pointer {
    return this.call((exports) => exports.allocate(size));
  }

  /** Runs `use` with `size` bytes of memory. */
  borrow<T>(size: number, use: (at: Pointer) => T): T {
    if (size <= SCRATCH_BYTES) return use(this.scratch);
    const at = this.allocate(size);
    try {
      return use(at);
    } finally {
      if (this.state === 'sound') this.call((exports) => exports.release(at));
    }
  }

  view(at: Pointer, size: number): Uint8Array {
    return new Uint8Array(this.bytes.buffer, at, size);
  }
}

/** The C library refers to these, but the core prints nothing and reads no environment. */
const WASI = new Proxy(
  {},
  {
    get: (_, name) => () => {
      throw new Error(`the WebAssembly engine called ${String(name)}`);
    },
  },
);
