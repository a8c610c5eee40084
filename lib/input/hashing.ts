// Keys to master hashes.
import { isAnyArrayBuffer, isUint8Array, lengthOf } from '../core/brands';
import { bytesOf } from '../core/buffers';
import { allocating, outOfRange, wrongType } from '../core/errors';
import type { HostBuffer } from '../core/host-types';
import { checkCollection, checkKey, checkSeed, isPlainArray } from '../core/keys';
import { hashOptionsOf } from '../core/load-options';
import { keyLengthOf } from '../core/options';
import type { HashOptions, Info, Key, PackedOptions } from '../core/types';
import { call, engine } from '../engine';
import { hashingOf, type Hashing } from '../engine/engine';
import { isIntegerArray, KeyHasher, KEYS_PER_CALL } from './key-hasher';

/** The key's master hash: XXH3-64 of its bytes. */
export function hashKey(key: Key, seed?: number | bigint, options?: HashOptions): bigint {
  const checked = checkKey(key);
  return call(() => engine.hashKey(checked, hashingOf(checkSeed(seed), hashOptionsOf(options))));
}

/** A buffer of its own, so that `.buffer` holds the hashes and nothing else. */
const allocate = (count: number): Buffer =>
  allocating('the hashes', () => Buffer.allocUnsafeSlow(8 * count));

function hashPacked(keys: unknown, hashing: Hashing, keyLength: number): Buffer {
  if (!isUint8Array(keys) && !isAnyArrayBuffer(keys)) {
    throw wrongType('with keyLength, keys', 'a Uint8Array or ArrayBuffer', keys);
  }
  const bytes = bytesOf(keys, 'keys');
  const count = bytes.length / keyLength;
  if (!Number.isInteger(count)) {
    throw outOfRange(
      'the byte length of keys',
      `a multiple of keyLength (${keyLength})`,
      bytes.length,
    );
  }
  const hashes = allocate(count);
  call(() => engine.hashPacked(hashes, 0, hashing, count, bytes, keyLength));
  return hashes;
}

/** Makes room for one key more, and returns for how many there is. */
function roomIn(hasher: KeyHasher): number {
  const { hashes, count } = hasher;
  if (8 * count < hashes.length) return hashes.length / 8 - count;
  (hasher.hashes = allocate(2 * count + KEYS_PER_CALL)).set(hashes);
  return count + KEYS_PER_CALL;
}

/** The hashes are at the start of `room`, or of a larger buffer if that has too little. */
function hashCollection(source: Iterable<unknown>, hashing: Hashing, room?: Uint8Array): KeyHasher {
  const isArray = isPlainArray(source);
  const hasIntegers = !isArray && isIntegerArray(source);
  // An array may claim any length, and hold nothing.
  const expected = isArray
    ? Math.min(source.length, 2 ** 24)
    : hasIntegers
      ? lengthOf(source)
      : KEYS_PER_CALL;
  const hasher = new KeyHasher(
    room && room.length >= 8 * expected ? room : allocate(expected),
    hashing,
  );
  if (hasIntegers) {
    hasher.pushIntegers(source, 0, expected, 'keys');
  } else if (isArray) {
    for (let i = 0, free = 0; i < source.length;) {
      const next = hasher.pushFrom(source[i], source, i, (free ||= roomIn(hasher)));
      free -= next - i;
      i = next;
    }
  } else {
    for (const key of source) {
      roomIn(hasher);
      hasher.push(key);
    }
  }
  hasher.flush();
  return hasher;
}

/**
 * The first touch of new memory can cost more than the hashing, so queries share a buffer. The
 * collector may take a large one, but not before the event loop turns: hence it doubles, and has a
 * limit.
 */
let small: Uint8Array | undefined;
/** The starts of `small`, by their count of hashes. Making a view takes as long as two keys. */
const smallViews: Uint8Array[] = [];
let large: WeakRef<Uint8Array> | undefined;
const MOST_SPARE_BYTES = 2 ** 27;
/** The caller's code may make queries meanwhile: an iterator, a Proxy, a subclass's method. */
let isLent = false;

function sharedRoom(source: Iterable<unknown>): Uint8Array {
  const isShort = Array.isArray(source) && source.length <= KEYS_PER_CALL;
  return (isShort ? undefined : large?.deref()) ?? (small ??= new Uint8Array(8 * KEYS_PER_CALL));
}

/** @internal Runs a query by keys with their hashes, which last only until it returns. */
export function withHashes<T>(keys: unknown, info: Info, query: (hashes: Uint8Array) => T): T {
  const source = checkCollection(keys, 'keys');
  const hashing = hashingOf(info.seed === 0 ? 0n : BigInt(info.seed), info);
  const wasLent = isLent;
  isLent = true;
  try {
    const room = wasLent ? undefined : sharedRoom(source);
    const { hashes, count } = hashCollection(source, hashing, room);
    if (room && hashes !== room && count > KEYS_PER_CALL && 8 * count <= MOST_SPARE_BYTES) {
      large = new WeakRef(allocate(2 ** Math.ceil(Math.log2(count))));
    }
    if (hashes !== small) return query(hashes.subarray(0, 8 * count));
    return query((smallViews[count] ??= hashes.subarray(0, 8 * count)));
  } finally {
    isLent = wasLent;
  }
}

/** The master hashes of the keys, 8 little-endian bytes each. */
export function hashKeys(
  keys: Iterable<Key>,
  seed?: number | bigint,
  options?: HashOptions,
): HostBuffer;
/** The same for keys of one length that lie one after another, such as digests or UUIDs. */
export function hashKeys(
  keys: Uint8Array | ArrayBufferLike,
  seed: number | bigint | undefined,
  options: PackedOptions,
): HostBuffer;
export function hashKeys(keys: unknown, seed?: number | bigint, options?: unknown): Buffer {
  const keyLength = keyLengthOf(options);
  const hashing = hashingOf(checkSeed(seed), hashOptionsOf(options));
  if (keyLength !== undefined) return hashPacked(keys, hashing, keyLength);
  const { hashes, count } = hashCollection(checkCollection(keys, 'keys'), hashing);
  if (hashes.length === 8 * count) return hashes as Buffer;
  const exact = allocate(count);
  exact.set(hashes.subarray(0, 8 * count));
  return exact;
}
