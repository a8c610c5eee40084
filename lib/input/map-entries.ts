// A map's entries as three fields each: the key, a letter for the value's type, and the value.
import { isUint8Array, lengthOf } from '../core/brands';
import { assertReadable } from '../core/buffers';
import { isStorableBigint } from '../core/entries';
import { coded, wrongType } from '../core/errors';
import type { CheckedKey } from '../core/keys';
import { show } from '../core/show';
import type { Packer } from './packed';

/** For a key, and for a value. */
export const MOST_MAP_BYTES = 2 ** 28;

export function isTooLong(field: CheckedKey): boolean {
  if (typeof field === 'number') return false;
  if (typeof field !== 'string') return lengthOf(field) > MOST_MAP_BYTES;
  return 3 * field.length > MOST_MAP_BYTES && Buffer.byteLength(field) > MOST_MAP_BYTES;
}

function tooLong(what: string): Error {
  return coded('LIMIT', `${what} is too long: a map's keys and values may have 256 MiB each`);
}

/** A number is written as its digits. */
export function pushField(packer: Packer, field: CheckedKey): void {
  if (typeof field === 'object') packer.pushBytes(field);
  else packer.pushText(field);
}

function pushTyped(packer: Packer, letter: string, field: CheckedKey): void {
  packer.pushText(letter);
  pushField(packer, field);
}

/** A negative integer x is stored as -1 - x, under a letter of its own. */
function pushBigint(packer: Packer, value: bigint): void {
  const magnitude = value < 0 ? ~value : value;
  if (magnitude >> 64n !== 0n) pushTyped(packer, 'b', String(value));
  else pushTyped(packer, value < 0 ? 'M' : 'I', String(magnitude));
}

/** Node.js 20 has this method, which TypeScript's es2023 does not declare. */
const isWellFormed = (text: string): boolean =>
  (text as string & { isWellFormed(): boolean }).isWellFormed();

function pushValue(packer: Packer, value: unknown, key: CheckedKey): void {
  if (typeof value === 'string') {
    const isUtf8 = isWellFormed(value);
    if (isUtf8 ? isTooLong(value) : 2 * value.length > MOST_MAP_BYTES) {
      throw tooLong(`the value of key ${show(key)}`);
    }
    if (isUtf8) pushTyped(packer, 's', value);
    else pushTyped(packer, 'u', Buffer.from(value, 'utf16le'));
  } else if (Number.isSafeInteger(value)) {
    if ((value as number) < 0) pushTyped(packer, 'm', -1 - (value as number));
    else pushTyped(packer, 'i', value as number);
  } else if (typeof value === 'bigint' && isStorableBigint(value)) {
    pushBigint(packer, value);
  } else if (isUint8Array(value)) {
    if (lengthOf(value) === 0) assertReadable(value, `the value of key ${show(key)}`);
    if (isTooLong(value)) throw tooLong(`the value of key ${show(key)}`);
    pushTyped(packer, Buffer.isBuffer(value) ? 'f' : 'y', value);
  } else {
    const expected =
      'a string, a safe integer, a bigint of up to 1000 digits or a Uint8Array (store anything else as its JSON)';
    throw wrongType(`the value of key ${show(key)}`, expected, value);
  }
}

export function pushEntry(packer: Packer, key: CheckedKey, value: unknown): void {
  if (isTooLong(key)) throw tooLong(`key ${show(key)}`);
  pushField(packer, key);
  pushValue(packer, value, key);
}
