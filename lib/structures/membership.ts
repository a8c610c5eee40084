import { hashBytes } from '../core/buffers';
import { roomForBooleans } from '../core/queries';
import { hashKeys } from '../input/hashing';
import { call, native } from '../engine/native';
import type { ExactSetInfo, FilterInfo, Hashes, Key } from '../core/types';
import { booleanOfHash, booleanOfKey } from './single';
import { imageOf, Structure } from './structure';

/** The queries of a set. */
export abstract class Membership<I extends FilterInfo | ExactSetInfo> extends Structure<I> {
  /** True for every member. The class says what it is for other keys. */
  has(key: Key): boolean {
    return booleanOfKey(this, key);
  }

  /** As `has`, for `hashKey(key, info.seed)`, signed or unsigned. */
  hasHash(hash: bigint): boolean {
    return booleanOfHash(this, hash);
  }

  /** 1 or 0 for each key. Returns `out`, if given, which may be longer than needed. */
  hasMany(keys: Iterable<Key>, out?: Uint8Array): Uint8Array {
    imageOf(this);
    return this.hasHashes(hashKeys(keys, this.info.seed), out);
  }

  /** As `hasMany`, for hashes. This is the fastest way to query. */
  hasHashes(hashes: Hashes, out?: Uint8Array): Uint8Array {
    const bytes = hashBytes(hashes, 'hashes');
    const answers = roomForBooleans(out, bytes.length / 8);
    call(() => native.queryBatch(imageOf(this).id, bytes, answers));
    return answers;
  }
}
