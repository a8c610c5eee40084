// A map's queries. The engine says where a value lies in the image, and this reads it from there.
import { allocating } from '../core/errors';
import { areFew, checkCollection, checkKey } from '../core/keys';
import { integerValue, isIntegerType, UTF8, valueOfBytes, type MapValue } from '../core/map-values';
import { call, engine } from '../engine';
import { FOUND } from '../engine/engine';
import { translate } from '../engine/errors';
import type { Handle } from '../engine/handle';
import { isTooLong, pushField } from '../input/map-entries';
import { Packer } from '../input/packed';

const KEYS_PER_CALL = 256;
const BYTES_PER_CALL = 2 ** 15;

const { findValue } = engine;

const offsetIn = (found: Uint32Array, at: number): number =>
  found[at + FOUND.low] + 2 ** 32 * found[at + FOUND.high];

/** A copy of the bytes that the words from `at` on point to. */
export function bytesAt(image: Handle, found: Uint32Array, at: number): Uint8Array {
  const bytes = allocating('a value', () => new Uint8Array(found[at + FOUND.length]));
  if (bytes.length > 0) call(() => engine.readImage(image.id, offsetIn(found, at), bytes));
  return bytes;
}

export function textAt(image: Handle, found: Uint32Array, at: number): string {
  return call(() => engine.readText(image.id, offsetIn(found, at), found[at + FOUND.length]));
}

export function valueAt(image: Handle, found: Uint32Array, at: number): MapValue | undefined {
  const type = found[at + FOUND.type];
  if (type === 0) return undefined;
  if (type === UTF8) return textAt(image, found, at);
  if (isIntegerType(type)) return integerValue(type, found[at + FOUND.low], found[at + FOUND.high]);
  return valueOfBytes(type, bytesAt(image, found, at));
}

/** As the engine's `findValue`, for a key that is still to be checked. */
export function find(image: Handle, key: unknown, withText: boolean): string | Uint32Array {
  const checked = typeof key === 'string' ? key : checkKey(key);
  try {
    return findValue(image.id, typeof checked === 'number' ? String(checked) : checked, withText);
  } catch (error) {
    throw translate(error);
  }
}

/** Making it takes longer than a few queries. A query that is under way has taken it. */
let spare: Uint32Array | undefined;

/** Calls `answer` with each key's words, in order. It must not run the caller's code. */
export function findAll(
  image: Handle,
  keys: unknown,
  answer: (found: Uint32Array, at: number) => void,
): void {
  const source = checkCollection(keys, 'keys');
  if (areFew(source)) {
    for (const key of source) answer(find(image, key, false) as Uint32Array, 0);
    return;
  }
  const packer = Packer.borrow();
  const found = spare ?? new Uint32Array(FOUND.size * KEYS_PER_CALL);
  spare = undefined;
  const flush = (): void => {
    const { bytes, ends } = packer.take();
    call(() => engine.findValues(image.id, bytes, ends, found));
    for (let i = 0; i < ends.length; i++) answer(found, FOUND.size * i);
  };
  for (const key of source) {
    const checked = checkKey(key);
    if (isTooLong(checked)) {
      flush();
      answer(new Uint32Array(FOUND.size), 0);
      continue;
    }
    pushField(packer, checked);
    if (packer.count === KEYS_PER_CALL || packer.size > BYTES_PER_CALL) flush();
  }
  flush();
  packer.release();
  spare = found;
}

/** What `read` makes of each entry, whose key has the words from `at` on, and its value the next. */
export function* listAll<T>(
  image: Handle,
  size: number,
  read: (found: Uint32Array, at: number) => T,
): Generator<T, undefined> {
  const room = new Uint32Array(2 * FOUND.size * Math.min(size, KEYS_PER_CALL));
  for (let first = 0; first < size; first += KEYS_PER_CALL) {
    const found = room.subarray(0, 2 * FOUND.size * (size - first));
    call(() => engine.listEntries(image.id, first, found));
    for (let at = 0; at < found.length; at += 2 * FOUND.size) yield read(found, at);
  }
}
