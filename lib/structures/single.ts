// Single queries, in which every nanosecond counts. All but a key passes through the mailbox.
import { checkKey } from '../core/keys';
import { checkHash } from '../core/queries';
import type { Info } from '../core/types';
import { translate } from '../engine/errors';
import { native } from '../engine/native';
import { imageOf, type Structure } from './structure';

// Constants, so that the optimiser can call them directly.
const { queryKey, queryHash } = native;
const mailboxHash = new BigUint64Array(native.mailbox(), 0, 1);
const answer = new BigUint64Array(native.mailbox(), 8, 1);
const answerHalves = new Uint32Array(native.mailbox(), 8, 2);
const mailboxImage = new Int32Array(native.mailbox(), 16, 1);

function askKey(structure: Structure<Info>, key: unknown): void {
  const checked = typeof key === 'string' ? key : checkKey(key);
  mailboxImage[0] = imageOf(structure).id;
  try {
    queryKey(checked);
  } catch (error) {
    throw translate(error);
  }
}

function askHash(structure: Structure<Info>, hash: unknown): void {
  mailboxHash[0] = checkHash(hash);
  mailboxImage[0] = imageOf(structure).id;
  try {
    queryHash();
  } catch (error) {
    throw translate(error);
  }
}

/** Only a perfect hash's index can need the upper half. */
function answerAsNumber(): number {
  return answerHalves[1] === 0 ? answerHalves[0] : Number(answer[0]);
}

export function booleanOfKey(structure: Structure<Info>, key: unknown): boolean {
  askKey(structure, key);
  return answerHalves[0] !== 0;
}

export function booleanOfHash(structure: Structure<Info>, hash: unknown): boolean {
  askHash(structure, hash);
  return answerHalves[0] !== 0;
}

export function numberOfKey(structure: Structure<Info>, key: unknown): number {
  askKey(structure, key);
  return answerAsNumber();
}

export function numberOfHash(structure: Structure<Info>, hash: unknown): number {
  askHash(structure, hash);
  return answerAsNumber();
}

export function bigintOfKey(structure: Structure<Info>, key: unknown): bigint {
  askKey(structure, key);
  return answer[0];
}
