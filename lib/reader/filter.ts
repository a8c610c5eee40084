import { imageOfJSON, type StructureJSON } from '../core/json';
import type { FilterInfo, LoadOptions } from '../core/types';
import { Membership } from './membership';
import { Ribbon } from './ribbon';
import { load } from './structure';

/** A set whose `has` is true for every member, and for other keys at `info.falsePositiveRate`. */
export class Filter extends Membership<FilterInfo> {
  /** Loads a copy of an image; one in a SharedArrayBuffer is viewed, not copied. */
  static fromBuffer(bytes: Uint8Array | ArrayBufferLike, options?: LoadOptions): Filter {
    return new Filter(load(bytes, options, 'filter', Ribbon));
  }

  /** Loads what `toJSON` returns, or its text. */
  static fromJSON(json: StructureJSON | string, options?: LoadOptions): Filter {
    return Filter.fromBuffer(imageOfJSON(json, 'filter'), options);
  }
}
