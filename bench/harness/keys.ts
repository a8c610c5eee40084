// The keys of one size, and the queries on them. The same flags always give the same keys.
import { allocating } from '../../lib/core/errors';
import { addon } from '../native/addon';
import { LEAST_KEYS } from './timing';

export interface Keys {
  /** Distinct master hashes, in no order. */
  hashes: BigUint64Array;
  /** The first `count` keys as text. */
  strings(count: number): string[];
}

// Parts of the pseudorandom sequence that cannot meet.
const MEMBERS = 0;
export const NON_MEMBERS = 2 ** 40;
const CHOICES = 2 ** 41;

const MOST_QUERIES = 1e7;
const STRING_BYTES = 20;

export function randomHashes(count: number, first: number): BigUint64Array {
  const hashes = allocating('the keys', () => new BigUint64Array(count));
  addon.random(hashes, first);
  return hashes;
}

/** Pseudorandom 32-bit numbers. */
export function randomChoices(count: number): Uint32Array {
  return new Uint32Array(randomHashes(Math.ceil(count / 2), CHOICES).buffer, 0, count);
}

/** Flat strings, as a parser makes them; joined ones would be slower for every contender. */
export function randomStrings(count: number, first: number): string[] {
  const hashes = Buffer.from(randomHashes(count, first).buffer);
  const text = Buffer.alloc(STRING_BYTES, 'key-');
  return Array.from({ length: count }, (_, i) => {
    text.write(hashes.toString('hex', 8 * i, 8 * i + 8), STRING_BYTES - 16, 'latin1');
    return text.toString('latin1');
  });
}

export function randomKeys(count: number): Keys {
  return {
    hashes: randomHashes(count, MEMBERS),
    strings: (wanted) => randomStrings(wanted, MEMBERS),
  };
}

/** `hashes`, cut or repeated to a number that is long enough to time but no longer than needed. */
export function asQueries(hashes: BigUint64Array): BigUint64Array {
  if (hashes.length >= LEAST_KEYS) return hashes.subarray(0, MOST_QUERIES);
  return new BigUint64Array(LEAST_KEYS).map((_, i) => hashes[i % hashes.length]);
}

/** Three sets of equal length. */
export interface Queries {
  members: BigUint64Array;
  nonMembers: BigUint64Array;
  /** At each index that of `members` or that of `nonMembers`, at even odds. */
  mixed: BigUint64Array;
  /** 1 where `mixed` has a member. */
  isMember: Uint8Array;
}

export function makeQueries(hashes: BigUint64Array): Queries {
  const choices = randomChoices(asQueries(hashes).length);
  const members = new BigUint64Array(choices.length);
  const nonMembers = randomHashes(choices.length, NON_MEMBERS);
  const mixed = nonMembers.slice();
  const isMember = new Uint8Array(choices.length);
  for (let i = 0; i < choices.length; i++) {
    members[i] = hashes[(choices[i] >>> 1) % hashes.length];
    isMember[i] = choices[i] & 1;
    if (isMember[i]) mixed[i] = members[i];
  }
  return { members, nonMembers, mixed, isMember };
}
