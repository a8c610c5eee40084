import { types } from 'node:util';
import { assertRoom, hashBytes } from '../core/buffers';
import { allocating, coded, wrongType } from '../core/errors';
import { hashKeys } from '../input/hashing';
import { call, native } from '../engine/native';
import type { Hashes, Info, Key, PerfectHashInfo, RetrievalInfo } from '../core/types';
import { numberOfHash, numberOfKey } from './single';
import { imageOf, Structure } from './structure';

/** @internal */
export function numbersOfHashes(
  structure: Structure<Info>,
  hashes: Hashes,
  out?: Uint32Array | BigUint64Array,
): Uint32Array | BigUint64Array {
  const bytes = hashBytes(hashes, 'hashes');
  const count = bytes.length / 8;
  if (out !== undefined && !types.isUint32Array(out) && !types.isBigUint64Array(out)) {
    throw wrongType('out', 'a Uint32Array or BigUint64Array', out);
  }
  const answers = out ?? allocating('the answers', () => new Uint32Array(count));
  assertRoom(answers, count);
  call(() => native.queryBatch(imageOf(structure).id, bytes, answers));
  return answers;
}

function tooWide(instead: string): Error {
  return coded('LIMIT', `this structure's values have more than 32 bits; ${instead}`);
}

/** The queries of a structure that maps keys to integers. */
export abstract class Lookup<I extends RetrievalInfo | PerfectHashInfo> extends Structure<I> {
  /** The key's integer. The class says what it is for a key that was not stored. */
  get(key: Key): number {
    const value = numberOfKey(this, key);
    if (this.#hasWideValues) throw tooWide('use getBigInt');
    return value;
  }

  /** As `get`, for `hashKey(key, info.seed)`, signed or unsigned. */
  getHash(hash: bigint): number {
    const value = numberOfHash(this, hash);
    if (this.#hasWideValues) throw tooWide('use getHashes with a BigUint64Array as out');
    return value;
  }

  /** The integer of each key. Returns `out`, if given, which may be longer than needed. */
  getMany(keys: Iterable<Key>, out?: Uint32Array): Uint32Array;
  getMany(keys: Iterable<Key>, out: BigUint64Array): BigUint64Array;
  getMany(keys: Iterable<Key>, out?: Uint32Array | BigUint64Array): Uint32Array | BigUint64Array {
    imageOf(this);
    return this.getHashes(hashKeys(keys, this.info.seed), out as Uint32Array);
  }

  /** As `getMany`, for hashes. This is the fastest way to query. */
  getHashes(hashes: Hashes, out?: Uint32Array): Uint32Array;
  getHashes(hashes: Hashes, out: BigUint64Array): BigUint64Array;
  getHashes(hashes: Hashes, out?: Uint32Array | BigUint64Array): Uint32Array | BigUint64Array {
    imageOf(this);
    const { info } = this;
    const wide = info.kind === 'retrieval' ? info.bits > 32 : info.range > 2 ** 32;
    if (wide && !types.isBigUint64Array(out)) throw tooWide('pass a BigUint64Array as out');
    return numbersOfHashes(this, hashes, out);
  }

  // A perfect hash of any range fits a number.
  readonly #hasWideValues = this.info.kind === 'retrieval' && this.info.bits > 32;
}
