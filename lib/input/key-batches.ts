// Input of keys, or of [key, value] pairs.
import { types } from 'node:util';
import { isTypedArray, lengthOf, type TypedArray } from '../core/brands';
import { assertReadable } from '../core/buffers';
import { coded, wrongType } from '../core/errors';
import { checkCollection, checkKey, hasMethod, isPlainArray } from '../core/keys';
import type { Settings } from '../core/options';
import { show } from '../core/show';
import { FIELDS_PER_ENTRY, hashingOf } from '../engine/engine';
import { AsyncSource } from './async-source';
import type { Batch, Entry, Input, Stored } from './batches';
import { assertDigest } from './digests';
import { isIntegerArray, KeyHasher } from './key-hasher';
import { pushEntry } from './map-entries';
import { Packer } from './packed';
import { ValueColumn, type ValueCodec } from './values';

const BATCH_KEYS = 512;
/** So that a batch of long keys takes no longer than a millisecond or so. */
const BATCH_KEY_BYTES = 2 ** 19;
/** A map copies what it is given, and a piece of this size stays in the cache. */
const BATCH_ENTRY_BYTES = 2 ** 16;

function pairOf(item: unknown): Entry {
  if (!Array.isArray(item) || item.length !== 2) {
    throw wrongType('an entry', 'a [key, value] pair', item);
  }
  return { key: item[0], value: item[1] };
}

const ofKey = (key: unknown): string => `of key ${show(key)}`;

/** Making it takes longer than a small build, so a batcher that has ended leaves its own. */
let spareHashes: Uint8Array | undefined;

class Batcher {
  readonly #hasher: KeyHasher;
  readonly #values: ValueColumn | undefined;
  readonly #codec: ValueCodec | undefined;
  /** For a map, in place of the hasher. */
  readonly #packer: Packer | undefined;
  #keyBytes = 0;
  #limit: number;
  #startedAt = 0;
  /** Keys in the batches taken so far. */
  total = 0;

  /** With `brief`, batches are as long as the source can deliver in about half a millisecond. */
  constructor(
    stored: Stored,
    private readonly settings: Settings,
    private readonly brief: boolean,
    capacity = BATCH_KEYS,
  ) {
    this.#limit = brief ? 1 : capacity;
    if (stored.what === 'entry') this.#packer = Packer.borrow();
    else if (stored.what !== 'nothing') {
      this.#values = new ValueColumn(capacity, stored.what === 'constant' ? stored.value : 0);
    }
    if (stored.what === 'value') this.#codec = stored.codec;
    const checks = stored.what === 'second hash' ? this.#values?.words.buffer : undefined;
    this.#hasher = new KeyHasher(
      spareHashes ?? new Uint8Array(8 * BATCH_KEYS),
      hashingOf(settings.seed, settings),
      checks && new Uint8Array(checks),
    );
    spareHashes = undefined;
  }

  end(): void {
    spareHashes = this.#hasher.hashes;
    this.#packer?.release();
  }

  /** Whether keys need no look at each. */
  get takesKeysAlone(): boolean {
    return !this.#codec && !this.#packer && !this.settings.digestLength;
  }

  /** Returns whether the batch must now be taken. */
  push(item: unknown): boolean {
    if (this.#packer) return this.#pushEntry(this.#packer, pairOf(item));
    let key = item;
    if (this.#codec) {
      const pair = pairOf(item);
      key = pair.key;
      this.#values?.set(this.#hasher.count, this.#codec.encode(pair.value, ofKey, key));
    }
    if (typeof key === 'object') key = checkKey(key);
    if (this.settings.digestLength) assertDigest(checkKey(key), this.settings);
    this.#hasher.push(key);
    return this.#isFullAfter(key);
  }

  /** Counts the key's bytes, and returns whether the batch must now be taken. */
  #isFullAfter(key: unknown): boolean {
    if (typeof key === 'string' || typeof key === 'object')
      this.#keyBytes += (key as string).length;
    return this.#hasher.count === this.#limit || this.#keyBytes > BATCH_KEY_BYTES;
  }

  #pushEntry(packer: Packer, { key, value }: Entry): boolean {
    const checked = checkKey(key);
    if (this.settings.digestLength) assertDigest(checked, this.settings);
    pushEntry(packer, checked, value);
    return packer.count === FIELDS_PER_ENTRY * this.#limit || packer.size > BATCH_ENTRY_BYTES;
  }

  /** Takes items from `from` on until the batch is full, and returns where it stopped. */
  pushFrom(items: readonly unknown[], from: number): number {
    const hasher = this.#hasher;
    while (from < items.length) {
      const item = items[from];
      if (!this.takesKeysAlone) {
        from++;
        if (this.push(item)) break;
        continue;
      }
      const key = typeof item === 'object' ? checkKey(item) : item;
      from = hasher.pushFrom(key, items, from, this.#limit - hasher.count);
      // The keys that are taken with it are short in sum, and need not count towards BATCH_KEY_BYTES.
      if (this.#isFullAfter(key)) break;
    }
    return from;
  }

  /** The same for an array of integers, which needs no look at each. */
  pushIntegers(array: TypedArray, from: number, name: string): number {
    const count = Math.min(this.#limit, lengthOf(array) - from);
    this.#hasher.pushIntegers(array, from, count, name);
    return from + count;
  }

  take(): Batch {
    this.#hasher.flush();
    const hashes = this.#hasher.hashes.subarray(0, 8 * this.#hasher.count);
    const entries = this.#packer?.take();
    this.total += entries ? entries.ends.length / FIELDS_PER_ENTRY : this.#hasher.count;
    this.#hasher.count = this.#keyBytes = 0;
    if (this.brief) {
      const now = performance.now();
      const limit = now - this.#startedAt < 0.5 ? 2 * this.#limit : this.#limit >> 1;
      this.#limit = Math.min(Math.max(limit, 1), BATCH_KEYS);
      this.#startedAt = now;
    }
    return { hashes, values: this.#values?.words, entries };
  }
}

/** How many items a collection holds, where it says so. */
function sizeOf(source: Iterable<unknown>): number {
  if (isPlainArray(source)) return source.length;
  return types.isSet(source) || types.isMap(source) ? source.size : 0;
}

/** A class, since making a generator function for each build would take longer than a small one. */
class KeyInput implements Input {
  readonly size: number;
  readonly entries: Input['entries'];
  #expected: number;

  constructor(
    private readonly source: Iterable<unknown>,
    private readonly name: string,
    private readonly stored: Stored,
  ) {
    this.#expected = sizeOf(source);
    // An array may claim any length, and hold nothing.
    this.size = Math.min(isIntegerArray(source) ? lengthOf(source) : this.#expected, 2 ** 24);
    this.entries = hasMethod(source, 'next') ? undefined : () => this.#entries();
  }

  whole(settings: Settings): Batch | undefined {
    const { source, size } = this;
    if (this.stored.what === 'entry') return undefined;
    if (size === 0 || size > BATCH_KEYS || !isPlainArray(source)) return undefined;
    const batcher = new Batcher(this.stored, settings, false, size);
    if (batcher.pushFrom(source, 0) !== size || source.length !== size) return undefined;
    const batch = batcher.take();
    batcher.end();
    return batch;
  }

  *batches(settings: Settings, brief: boolean): Generator<Batch> {
    const { source, name } = this;
    const batcher = new Batcher(this.stored, settings, brief);
    try {
      if (batcher.takesKeysAlone && isIntegerArray(source)) {
        for (let next = 0; next < lengthOf(source); yield batcher.take()) {
          next = batcher.pushIntegers(source, next, name);
        }
      } else if (isPlainArray(source)) {
        for (let next = 0; next < source.length; yield batcher.take()) {
          next = batcher.pushFrom(source, next);
        }
      } else {
        for (const item of source) if (batcher.push(item)) yield batcher.take();
        yield batcher.take();
      }
    } finally {
      if (isTypedArray(source)) assertReadable(source, name);
    }
    if (batcher.total < this.#expected) {
      const message = `${name} shrank from ${this.#expected} items while it was read; leave it unchanged until the build ends`;
      throw coded('INVALID_ARGUMENT', message);
    }
    this.#expected = batcher.total;
    batcher.end();
  }

  *#entries(): Generator<Entry, boolean> {
    const { stored } = this;
    let count = 0;
    for (const item of this.source) {
      count++;
      if (stored.what === 'value') yield pairOf(item);
      else yield { key: item, value: stored.what === 'constant' ? stored.value : undefined };
    }
    return count === this.#expected;
  }
}

export function keyInput(keys: unknown, name: string, stored: Stored): Input {
  return new KeyInput(checkCollection(keys, name), name, stored);
}

function notKeys(name: string): Error {
  const message = `${name} is a byte stream, whose chunks are not keys; use fromFile, or split it first with readline.createInterface`;
  return coded('INVALID_ARGUMENT', message, TypeError);
}

export function asyncKeyInput(source: unknown, name: string, stored: Stored): Input {
  if (!(source instanceof AsyncSource)) return keyInput(source, name, stored);
  if (source.isByteStream) throw notKeys(name);
  return {
    async *batches(settings) {
      const { signal } = settings;
      const batcher = new Batcher(stored, settings, true);
      for await (const item of source) {
        if (signal?.aborted) return;
        // A web stream does not say what it carries.
        if (source.isWebStream && types.isUint8Array(item)) throw notKeys(name);
        if (batcher.push(item)) yield batcher.take();
      }
      yield batcher.take();
    },
  };
}
