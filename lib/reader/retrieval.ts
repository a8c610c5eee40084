import { imageOfJSON, type StructureJSON } from '../core/json';
import type { Key, LoadOptions, RetrievalInfo } from '../core/types';
import { masterHash } from './keys';
import { Lookup } from './lookup';
import { Ribbon } from './ribbon';
import { load, Structure } from './structure';

/** A function from keys to unsigned integers. A key that was not stored gets an arbitrary one. */
export class Retrieval extends Lookup<RetrievalInfo> {
  /** Loads a copy of an image; one in a SharedArrayBuffer is viewed, not copied. */
  static fromBuffer(bytes: Uint8Array | ArrayBufferLike, options?: LoadOptions): Retrieval {
    return new Retrieval(load(bytes, options, 'retrieval', Ribbon));
  }

  /** Loads what `toJSON` returns, or its text. */
  static fromJSON(json: StructureJSON | string, options?: LoadOptions): Retrieval {
    return Retrieval.fromBuffer(imageOfJSON(json, 'retrieval'), options);
  }

  /** As `get`, for values of any width. */
  getBigInt(key: Key): bigint {
    const { view, hashing } = Structure.loadedOf<Ribbon>(this);
    const hash = masterHash(key, hashing);
    return (BigInt(view.get(hash, 32)) << 32n) | BigInt(view.get(hash));
  }
}
