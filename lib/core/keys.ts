// What counts as a key, a seed and a collection of keys.
import { isAnyArrayBuffer, isTypedArray, isUint8Array, lengthOf } from './brands';
import { assertReadable, bytesOf } from './buffers';
import { outOfRange, wrongType } from './errors';

/** A key whose type has been checked. A number is a safe integer. */
export type CheckedKey = string | number | Uint8Array;

export function checkKey(key: unknown): CheckedKey {
  if (typeof key === 'string' || Number.isSafeInteger(key)) return key as string | number;
  if (typeof key === 'bigint') return key.toString();
  if (typeof key === 'number') {
    throw outOfRange('a number used as a key', 'a safe integer (or pass a string or bigint)', key);
  }
  if (!isUint8Array(key)) {
    if (isAnyArrayBuffer(key)) return bytesOf(key, 'a key');
    throw wrongType('a key', 'a string, Uint8Array, ArrayBuffer or integer', key);
  }
  if (lengthOf(key) === 0) assertReadable(key, 'a key');
  return key;
}

/** A copy with A to Z as a to z, as `ignoreCase` reads a key. */
export function foldedBytes(key: Uint8Array): Uint8Array {
  return new Uint8Array(key).map((byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte));
}

export function checkSeed(seed: unknown = 0): bigint {
  if (typeof seed !== 'number' && typeof seed !== 'bigint') {
    throw wrongType('seed', 'a number or bigint', seed);
  }
  if ((typeof seed === 'number' && !Number.isSafeInteger(seed)) || seed < 0 || seed >= 2 ** 64) {
    throw outOfRange('seed', 'an integer from 0 to 2^64 - 1, as a bigint from 2^53 on', seed);
  }
  return BigInt(seed);
}

export function hasMethod(value: unknown, name: PropertyKey): boolean {
  return typeof (value as Record<PropertyKey, unknown> | null | undefined)?.[name] === 'function';
}

/** A string or Buffer is iterable too, but as a collection it would be its characters or bytes. */
export function isCollection(value: unknown): value is Iterable<unknown> {
  const isOneKey =
    !Array.isArray(value) &&
    (Object.prototype.toString.call(value) === '[object String]' || isUint8Array(value));
  return !isOneKey && hasMethod(value, Symbol.iterator);
}

export function checkCollection(value: unknown, name: string): Iterable<unknown> {
  if (isCollection(value)) {
    if (isTypedArray(value)) assertReadable(value, name);
    return value;
  }
  const hint = hasMethod(value, Symbol.asyncIterator) ? ' (fromAsync takes async ones)' : '';
  throw wrongType(name, `an array or other iterable${hint}, not one key`, value);
}

/** Such an array can be read by index; its iterator costs as much as hashing. */
export function isPlainArray(source: Iterable<unknown>): source is unknown[] {
  return Array.isArray(source) && source[Symbol.iterator] === Array.prototype[Symbol.iterator];
}

/** Whether these keys are answered sooner one by one than as a batch, which has a cost to start. */
export function areFew(keys: unknown): keys is unknown[] {
  return Array.isArray(keys) && keys.length > 0 && keys.length < 14 && isPlainArray(keys);
}
