// Keys to master hashes.
import { allocating } from '../core/errors';
import type { Key } from '../core/types';
import { checkCollection, checkKey, checkSeed, isPlainArray } from '../core/keys';
import { call, native } from '../engine/native';

const KEYS_PER_CALL = 256;
const LEADING_ARGUMENTS = 3;

/** Random, so that keys cannot be made to collide under it too. No image depends on it. */
let secondSeed: bigint | undefined;

/**
 * Hashes keys into `hashes`, many to a call. Given `checks`, it fills that with a second hash of
 * each key, under another seed.
 */
export class KeyHasher {
  /** Keys taken so far. */
  count = 0;
  readonly #arguments: unknown[] = [undefined, 0, 0n];
  #pending = 0;

  constructor(
    public hashes: Uint8Array,
    private readonly seed: bigint,
    private readonly checks?: Uint8Array,
  ) {}

  /** The caller sees to it that there is room. */
  push(key: unknown): void {
    const checked = typeof key === 'string' ? key : checkKey(key);
    this.#arguments[LEADING_ARGUMENTS + this.#pending++] = checked;
    this.count++;
    // Bytes cannot wait: the source may reuse their buffer for its next key.
    if (this.#pending === KEYS_PER_CALL || typeof checked === 'object') this.flush();
  }

  flush(): void {
    if (this.#pending === 0) return;
    const all = this.#arguments;
    const length = LEADING_ARGUMENTS + this.#pending;
    const list = length === all.length ? all : all.slice(0, length);
    list[1] = this.count - this.#pending;
    this.#pending = 0;
    hashInto(this.hashes, this.seed, list);
    if (this.checks)
      hashInto(
        this.checks,
        (secondSeed ??= crypto.getRandomValues(new BigUint64Array(1))[0]),
        list,
      );
  }
}

function hashInto(out: Uint8Array, seed: bigint, list: unknown[]): void {
  list[0] = out;
  list[2] = seed;
  call(() => void Reflect.apply(native.hashKeys, undefined, list));
}

/** The key's master hash: XXH3-64 of its bytes. */
export function hashKey(key: Key, seed?: number | bigint): bigint {
  const checked = checkKey(key);
  return call(() => native.hashKey(checked, checkSeed(seed)));
}

/** The master hashes of the keys, 8 little-endian bytes each. */
export function hashKeys(keys: Iterable<Key>, seed?: number | bigint): Buffer {
  const source = checkCollection(keys, 'keys');
  const allocate = (count: number): Buffer =>
    allocating('the hashes', () => Buffer.alloc(8 * count));
  let capacity = Array.isArray(source) ? Math.min(source.length, 2 ** 24) : KEYS_PER_CALL;
  let hashes = allocate(capacity);
  const hasher = new KeyHasher(hashes, checkSeed(seed));
  const push = (key: unknown): void => {
    if (hasher.count === capacity) {
      capacity = 2 * capacity + KEYS_PER_CALL;
      hashes = allocate(capacity);
      hashes.set(hasher.hashes);
      hasher.hashes = hashes;
    }
    hasher.push(key);
  };
  if (isPlainArray(source)) for (let i = 0; i < source.length; i++) push(source[i]);
  else for (const key of source) push(key);
  hasher.flush();
  // A buffer of its own size, so that `.buffer` holds the hashes and nothing else.
  if (hasher.count === capacity) return hashes;
  const exact = allocate(hasher.count);
  hashes.copy(exact);
  return exact;
}
