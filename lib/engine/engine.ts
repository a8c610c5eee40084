// What the facade needs of the C++ core, whether that runs as the addon or as WebAssembly. Callers
// have checked their arguments. Images and builds are freed when they are closed, or once their
// `owner` has been collected.
import type { TypedArray } from '../core/brands';
import type { CheckedKey } from '../core/keys';
import type { HashOptions } from '../core/types';

/** An image or a build. Only its engine knows what is behind it. */
export type Id = number | object;
export type Callback = (error: unknown) => void;
export type Answers = Uint8Array | Uint32Array | BigUint64Array;
export type KernelName = 'avx512' | 'avx2' | 'neon' | 'portable' | 'wasm' | 'reader';

/** The typed arrays whose elements are keys, in the order of IntegerType in key_hash.h. */
export const INTEGER_ARRAYS = [
  'Int8Array',
  'Uint8ClampedArray',
  'Int16Array',
  'Uint16Array',
  'Int32Array',
  'Uint32Array',
  'BigInt64Array',
  'BigUint64Array',
  'Float64Array',
];

export const bytesPerInteger = (type: number): number => 1 << Math.min(type >> 1, 3);

/** As in cpp/text/lines.h. Those from `delimiter` on come together or not at all. */
export interface LineRules {
  seed: bigint;
  ignoreCase: boolean;
  binary: boolean;
  trim: boolean;
  hex: boolean;
  delimiter?: number;
  column?: number;
  valueColumn?: number;
  maxCells?: number;
  blanks?: boolean;
  quotes?: boolean;
}

/** Each key has these offsets in `spans`, as in KeySpan. */
export const SPAN = {
  rowStart: 0,
  rowEnd: 1,
  keyStart: 2,
  keyEnd: 3,
  valueStart: 4,
  valueEnd: 5,
  size: 6,
} as const;

/**
 * How keys are hashed: the seed, then bit 64 to ignore case, and above that `digestLength`. One
 * argument is quickest.
 */
export type Hashing = bigint;

export function hashingOf(seed: bigint, { ignoreCase, digestLength = 0 }: HashOptions): Hashing {
  const flags = 2 * digestLength + (ignoreCase ? 1 : 0);
  return flags === 0 ? seed : seed | (BigInt(flags) << 64n);
}

// The next three are as in binding/node/keys.cpp.
/** One call takes at most so many strings. */
export const MOST_TEXTS = 512;
/** A string of so many characters is encoded by itself, as a call's cost no longer counts. */
export const LONG_STRING = 2 ** 10;
/** So that a call of `hashTexts` is brief, its long strings have at most so many characters. */
export const MOST_LONG_UNITS = 2 ** 16;

/** As MapInput::add takes them. */
export const FIELDS_PER_ENTRY = 3;

/** Fields that lie one after another, and where each ends. */
export interface Packed {
  bytes: Uint8Array;
  ends: Uint32Array;
}

export interface Batch {
  hashes: Uint8Array;
  values?: BigUint64Array | undefined;
  /** For a map, which takes no hashes. */
  entries?: Packed | undefined;
}

/**
 * The words that say where a map's key or value lies, as Found in cpp/api/found.h: the letter of its
 * type, or 0 for none; its length; and the halves of its offset in the image, or of an integer.
 */
export const FOUND = { type: 0, length: 1, low: 2, high: 3, size: 4 } as const;

/** Where hashes go: `count` of them, from the `index`th of `out` on. */
type Target = [out: Uint8Array, index: number, hashing: Hashing, count: number];

export interface Engine {
  /** The active kernel, and then all that can run. */
  kernels: KernelName[];
  /** A file that is still marked when this thread ends is removed, if the engine can tell. */
  markFile(path: string, unfinished: boolean): void;

  hashKey(key: CheckedKey, hashing: Hashing): bigint;
  /**
   * Writes short strings as UTF-8, and safe integers as digits, to `bytes` from `at` on, where there is room
   * for three bytes to a character. `ends` gets where each ends, from index `first` on.
   */
  encodeTexts(
    ends: Uint32Array,
    first: number,
    bytes: Uint8Array,
    at: number,
    texts: (string | number)[],
  ): void;
  /**
   * Hashes strings and safe integers, and returns how many. It stops at any other item, and at a string
   * past `MOST_LONG_UNITS` unless that is the first item.
   */
  hashTexts(out: Uint8Array, index: number, hashing: Hashing, items: unknown[]): number;
  /** `type` is an index into `INTEGER_ARRAYS`. */
  hashIntegers(...parameters: [...Target, keys: Uint8Array, type: number]): void;
  /** For keys that lie one after another: where each ends, or the length of all. */
  hashPacked(...parameters: [...Target, keys: Uint8Array, ends: Uint32Array | number]): void;

  /** Writes a hash and a span for each key. */
  splitLines(
    text: Uint8Array,
    rules: LineRules,
    hashes: BigUint64Array,
    spans: Uint32Array,
  ): { keys: number; consumed: number; refused: boolean; firstPadded?: number };
  /** The same for keys whose spans are known: as many as `hashes` has room for. */
  hashSpans: Engine['splitLines'];
  countLineBreaks(text: Uint8Array): number;

  /** A sync build of one batch, in one call. With `inPlace`, it may overwrite a filter's hashes. */
  buildWhole(options: object, batch: Batch, inPlace: boolean, owner: object): Id;

  createBuild(options: object, owner: object): Id;
  /** For a sync build that knows how many hashes will come. */
  reserveBuild(build: Id, count: number): void;
  /** Returns how many it took: with `brief`, only those that fit without slow work. */
  addHashes(
    build: Id,
    hashes: Uint8Array,
    values: BigUint64Array | undefined,
    brief: boolean,
  ): number;
  /** A map's entries, as fields. With `brief`, it takes none if that needs slow work. */
  addEntries(build: Id, bytes: Uint8Array, ends: Uint32Array, brief: boolean): boolean;
  /** For input that has turned out to be digests. */
  setDigestLength(build: Id, length: number): void;
  addToDictionary(build: Id, entry: Uint8Array): void;
  finishBuild(build: Id): void;
  finishBuildAsync(build: Id, callback: Callback): void;
  makeRoomAsync(build: Id, callback: Callback): void;
  discardBuildAsync(build: Id, callback: Callback): void;
  buildProgress(build: Id): Float64Array;
  cancelBuild(build: Id): void;
  takeImage(build: Id, owner: object): Id;
  closeBuild(build: Id): void;

  copyImage(bytes: Uint8Array, owner: object): Id;
  shareImage(bytes: Uint8Array, owner: object): Id;
  /** Tells the collector of a buffer's size, until it is collected. */
  weighBuffer(buffer: SharedArrayBuffer, size: number): void;
  /** Undefined if the engine maps nothing. */
  mapImage(descriptor: number, size: number, owner: object): Id | undefined;
  retainImage(image: Id, owner: object): Id;
  verifyImage(image: Id, callback?: Callback): void;
  /** As docs/format.md numbers the kinds. */
  kindOfImage(image: Id): number;
  sizeOfImage(image: Id): number;
  describeImage(image: Id): string;
  /** One character per byte. */
  dictionaryEntry(image: Id, index: number): string;
  readImage(image: Id, offset: number, out: Uint8Array): void;
  closeImage(image: Id): void;

  /** These two return a number, which may have lost the low bits of `lastAnswer()`. */
  queryKey(image: Id, key: CheckedKey | bigint): number;
  queryHash(image: Id, hash: bigint): number;
  lastAnswer(): bigint;
  /** Right after `queryKey`, writes the halves of that key's master hash. */
  lastHash(image: Id, halves: Int32Array): void;
  /** `out` has room for all. `isNew` means that no caller has seen it, and that it is exactly as long. */
  queryBatch(image: Id, hashes: TypedArray, out: Answers, isNew: boolean): void;

  /** A map's `FOUND` words, until the next query. With `withText`, a value in UTF-8 comes itself. */
  findValue(image: Id, key: string | Uint8Array, withText: boolean): string | Uint32Array;
  /** Writes those words for each of at most 256 keys. */
  findValues(image: Id, keys: Uint8Array, ends: Uint32Array, out: Uint32Array): void;
  /** Fills `out` with the words of a key and of its value, for at most 256 entries from `first` on. */
  listEntries(image: Id, first: number, out: Uint32Array): void;
  /** Decodes UTF-8 in the image. */
  readText(image: Id, offset: number, size: number): string;
}
