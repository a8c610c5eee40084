// Checks on the caller's buffers. They look at internal slots, not prototypes or properties, so
// that arrays from other realms pass and no getter of the caller's runs.
import { types } from 'node:util';
import { allocating, coded, outOfRange, tooLarge, wrongType } from './errors';

const typedArray = Object.getPrototypeOf(Uint8Array.prototype) as Uint8Array;

function slot<K extends 'buffer' | 'byteOffset' | 'byteLength' | 'length'>(
  array: NodeJS.TypedArray,
  name: K,
): Uint8Array[K] {
  return Reflect.get(typedArray, name, array);
}

function unusable(name: string): Error {
  const message = `${name} cannot be read: its buffer has been detached, transferred or shrunk`;
  return coded('INVALID_ARGUMENT', message, TypeError);
}

/** A detached or out-of-bounds array looks empty; taking it for that would lose keys. */
export function assertReadable(array: NodeJS.TypedArray, name: string): void {
  try {
    typedArray.at.call(array, 0);
  } catch {
    throw unusable(name);
  }
}

/** A view of the bytes as they are now, which does not track a resizable buffer. */
export function bytesOf(value: NodeJS.TypedArray | ArrayBufferLike, name: string): Uint8Array {
  let array: NodeJS.TypedArray;
  try {
    array = types.isTypedArray(value) ? value : new Uint8Array(value);
  } catch (error) {
    throw (error as Error).name === 'RangeError' ? tooLarge(name) : unusable(name);
  }
  assertReadable(array, name);
  return allocating(
    name,
    () =>
      new Uint8Array(slot(array, 'buffer'), slot(array, 'byteOffset'), slot(array, 'byteLength')),
  );
}

export function isHashes(value: unknown): value is NodeJS.TypedArray | ArrayBufferLike {
  return (
    types.isUint8Array(value) ||
    types.isBigUint64Array(value) ||
    types.isBigInt64Array(value) ||
    types.isAnyArrayBuffer(value)
  );
}

/** Any piece of a run of hashes. */
export function hashChunk(value: unknown, name: string): Uint8Array {
  if (isHashes(value)) return bytesOf(value, name);
  throw wrongType(name, 'a Uint8Array, BigUint64Array, BigInt64Array or ArrayBuffer', value);
}

export function notWholeHashes(name: string, byteLength: number): Error {
  return outOfRange(`the byte length of ${name}`, 'a multiple of 8', byteLength);
}

/** Whole hashes. */
export function hashBytes(value: unknown, name: string): Uint8Array {
  const bytes = hashChunk(value, name);
  if (bytes.length % 8 !== 0) throw notWholeHashes(name, bytes.length);
  return bytes;
}

export function assertRoom(out: NodeJS.TypedArray, count: number): void {
  assertReadable(out, 'out');
  const length = slot(out, 'length');
  if (length < count) throw outOfRange('the length of out', `at least ${count}`, length);
}
