// Hashes keys many to a call, since a call into the engine costs more than a hash. Keys of one type
// wait together in the form that is quickest to hand over.
import {
  isUint8Array,
  lengthOf,
  TYPED_ARRAY,
  typedArrayName,
  type TypedArray,
} from '../core/brands';
import { bytesOf } from '../core/buffers';
import { checkKey } from '../core/keys';
import { engine } from '../engine';
import { bytesPerInteger, INTEGER_ARRAYS, MOST_TEXTS, type Hashing } from '../engine/engine';
import { translate } from '../engine/errors';
import { Packer } from './packed';

export const KEYS_PER_CALL = 256;
/** Waiting keys are hashed once they fill this much, while they are still in the cache. */
const PACKED_BYTES = 2 ** 15;
/** Longer bytes are hashed where they lie. */
const LONG_BYTES = 2 ** 11;
const DOUBLES = INTEGER_ARRAYS.indexOf('Float64Array');
const UNSIGNED = INTEGER_ARRAYS.indexOf('BigUint64Array');

class Integers {
  readonly bytes = new Uint8Array(8 * KEYS_PER_CALL);
  readonly numbers = new Float64Array(this.bytes.buffer);
  readonly bigints = new BigUint64Array(this.bytes.buffer);
  count = 0;
  type = DOUBLES;
}

/** Making them takes longer than hashing a few keys, so a hasher that has none waiting leaves its own. */
let spareIntegers: Integers | undefined;

let randomSeed: bigint | undefined;

/** Random, so that keys cannot be made to collide under it too. No image depends on it. */
export const secondSeed = (): bigint =>
  (randomSeed ??= crypto.getRandomValues(new BigUint64Array(1))[0]);

/** Whether the source's elements can be hashed where they lie. */
export function isIntegerArray(
  source: Iterable<unknown>,
): source is TypedArray & Iterable<unknown> {
  const type = INTEGER_ARRAYS.indexOf(typedArrayName(source) ?? '');
  return type >= 0 && type !== DOUBLES && source[Symbol.iterator] === TYPED_ARRAY[Symbol.iterator];
}

/** `slice` would run the constructor of a subclass. */
const slicesPlainly = (keys: object): boolean => keys.constructor === Array;

/**
 * Writes the hashes to `hashes`, in which the caller sees to it that there is room. Given `checks`,
 * it fills that with a second hash of each key, under another seed.
 */
export class KeyHasher {
  /** Keys taken so far. */
  count = 0;
  // The keys that wait are in at most one of these.
  #texts: (string | number)[] | undefined;
  #packer: Packer | undefined;
  #integers: Integers | undefined;
  /** The characters in `#texts`. */
  #units = 0;
  /** How many of an array's items to offer as texts. An offer that is mostly declined wastes time. */
  #offered = MOST_TEXTS;

  constructor(
    public hashes: Uint8Array,
    private readonly hashing: Hashing,
    private readonly checks?: Uint8Array,
  ) {}

  push(key: unknown): void {
    if (typeof key === 'string') this.#pushText(key);
    else if (Number.isSafeInteger(key)) this.#pushNumber(key as number);
    else if (typeof key === 'bigint') this.#pushBigint(key);
    else this.#pushBytes(checkKey(key) as Uint8Array);
  }

  /**
   * Takes `key`, which is `keys[at]`, and goes on with the short keys after it that can cross in the
   * same form, at most `most` in all. Returns the next index.
   */
  pushFrom(key: unknown, keys: readonly unknown[], at: number, most: number): number {
    const isIdle = !this.#texts && !this.#packer && !this.#integers;
    // The engine checks the items' types: a look at each from here would add a third to the time.
    if (isIdle && typeof key === 'string' && slicesPlainly(keys)) {
      const offer = Array.prototype.slice.call(keys, at, at + Math.min(most, this.#offered));
      const taken = this.#hashTexts(offer, this.count);
      this.#offered = Math.min(2 * taken + 2, MOST_TEXTS);
      this.count += taken;
      if (taken > 0) return at + taken;
    }
    this.push(key);
    const end = Math.min(at + most, keys.length);
    if (this.#integers) return this.#moreIntegers(this.#integers, keys, at + 1, end);
    if (this.#packer) return this.#moreBytes(this.#packer, keys, at + 1, end);
    return at + 1;
  }

  #moreIntegers(integers: Integers, keys: readonly unknown[], from: number, to: number): number {
    const { numbers, bigints, count } = integers;
    const end = Math.min(to, from + KEYS_PER_CALL - count);
    let next = from;
    if (integers.type === DOUBLES) {
      for (let item; next < end && Number.isSafeInteger((item = keys[next])); next++) {
        numbers[count + next - from] = item as number;
      }
    } else {
      for (let item; next < end && typeof (item = keys[next]) === 'bigint'; next++) {
        if (BigInt.asUintN(64, item) !== item) break;
        bigints[count + next - from] = item;
      }
    }
    this.#tookIntegers(integers, next - from);
    return next;
  }

  #moreBytes(packer: Packer, keys: readonly unknown[], from: number, to: number): number {
    const end = Math.min(to, from + KEYS_PER_CALL - packer.count);
    let next = from;
    for (let item; next < end && isUint8Array((item = keys[next])); next++) {
      const length = lengthOf(item);
      // An empty one may be detached, which `push` reports.
      if (length === 0 || length > LONG_BYTES || packer.size > PACKED_BYTES) break;
      packer.pushBytes(item, length);
    }
    this.#packed(packer, next - from);
    return next;
  }

  /** Takes `count` elements, from `first` on, of what `isIntegerArray` accepts. */
  pushIntegers(array: TypedArray, first: number, count: number, name: string): void {
    const type = INTEGER_ARRAYS.indexOf(typedArrayName(array) as string);
    const width = bytesPerInteger(type);
    const keys = bytesOf(array, name).subarray(width * first, width * (first + count));
    this.flush();
    this.count += count;
    this.#hash(count, (...target) => engine.hashIntegers(...target, count, keys, type));
  }

  flush(): void {
    const texts = this.#texts;
    const packer = this.#packer;
    const integers = this.#integers;
    this.#texts = this.#packer = this.#integers = undefined;
    if (texts) {
      this.#units = 0;
      for (let rest = texts; rest.length > 0;) {
        rest = rest.slice(this.#hashTexts(rest, this.count - rest.length));
      }
    } else if (packer) {
      const count = packer.finish();
      this.#hash(count, (out, first, hashing) =>
        engine.hashPacked(out, first, hashing, count, packer.bytes, packer.ends),
      );
      packer.release();
    } else if (integers) {
      const { count, bytes, type } = integers;
      this.#hash(count, (out, first, hashing) =>
        engine.hashIntegers(out, first, hashing, count, bytes, type),
      );
      spareIntegers = integers;
    }
  }

  get #secondHashing(): Hashing {
    return secondSeed() | ((this.hashing >> 64n) << 64n);
  }

  /** Runs `hashInto` for the last `count` keys taken. */
  #hash(count: number, hashInto: (out: Uint8Array, first: number, hashing: Hashing) => void): void {
    try {
      hashInto(this.hashes, this.count - count, this.hashing);
      if (this.checks) hashInto(this.checks, this.count - count, this.#secondHashing);
    } catch (error) {
      throw translate(error);
    }
  }

  #hashTexts(items: unknown[], first: number): number {
    try {
      if (this.checks) engine.hashTexts(this.checks, first, this.#secondHashing, items);
      return engine.hashTexts(this.hashes, first, this.hashing, items);
    } catch (error) {
      throw translate(error);
    }
  }

  #openPacker(): Packer {
    if (this.#packer) return this.#packer;
    this.flush();
    return (this.#packer = Packer.borrow());
  }

  #packed(packer: Packer, count = 1): void {
    this.count += count;
    if (packer.count === KEYS_PER_CALL || packer.size > PACKED_BYTES) this.flush();
  }

  /** Among bytes, a text is packed too: a change of form would cost a call. */
  #pushText(key: string | number): void {
    if (this.#packer) {
      this.#packer.pushText(key);
      return this.#packed(this.#packer);
    }
    if (this.#integers) this.flush();
    this.count++;
    if (typeof key === 'string') this.#units += key.length;
    if ((this.#texts ??= []).push(key) === KEYS_PER_CALL || this.#units > PACKED_BYTES)
      this.flush();
  }

  #pushBytes(key: Uint8Array): void {
    const length = lengthOf(key);
    if (length > LONG_BYTES) {
      this.flush();
      this.count++;
      return this.#hash(1, (...target) =>
        engine.hashPacked(...target, 1, bytesOf(key, 'a key'), length),
      );
    }
    const packer = this.#openPacker();
    packer.pushBytes(key, length);
    this.#packed(packer);
  }

  /** Undefined if other keys wait. An integer then joins them as text: a change would cost a call. */
  #integersOf(type: number): Integers | undefined {
    const waiting = this.#integers;
    if (waiting || this.#texts || this.#packer) return waiting?.type === type ? waiting : undefined;
    const integers = (this.#integers = spareIntegers ?? new Integers());
    spareIntegers = undefined;
    integers.count = 0;
    integers.type = type;
    return integers;
  }

  #tookIntegers(integers: Integers, count: number): void {
    this.count += count;
    if ((integers.count += count) === KEYS_PER_CALL) this.flush();
  }

  #pushNumber(key: number): void {
    const integers = this.#integersOf(DOUBLES);
    if (!integers) return this.#pushText(key);
    integers.numbers[integers.count] = key;
    this.#tookIntegers(integers, 1);
  }

  #pushBigint(key: bigint): void {
    const integers = BigInt.asUintN(64, key) === key ? this.#integersOf(UNSIGNED) : undefined;
    if (!integers) return this.#pushText(key.toString());
    integers.bigints[integers.count] = key;
    this.#tookIntegers(integers, 1);
  }
}
