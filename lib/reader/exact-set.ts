import { imageOfJSON, type StructureJSON } from '../core/json';
import type { ExactSetInfo, LoadOptions } from '../core/types';
import { describe, type Image } from './image';
import { Membership } from './membership';
import { Parts } from './parts';
import { Ribbon } from './ribbon';
import { load } from './structure';
import type { Word } from './words';

/** By Stirling's series. */
function logFactorial(n: number): number {
  return n < 1 ? 0 : n * Math.log(n) - n + Math.log(2 * Math.PI * n) / 2 + 1 / (12 * n);
}

/** @internal */
export class ExactSetView {
  readonly nonMembers: number;
  readonly usual: boolean;
  readonly filter: Ribbon | undefined;
  readonly exceptions: Ribbon;

  constructor(readonly image: Image) {
    const parts = new Parts(image);
    this.nonMembers = parts.number();
    this.usual = parts.number() !== 0;
    this.filter = parts.number() !== 0 ? new Ribbon(parts.image('filter')) : undefined;
    this.exceptions = parts.retrieval(1);
    parts.expectEnd();
  }

  describe(): ExactSetInfo {
    const { image, nonMembers, filter } = this;
    const logSubsets =
      logFactorial(image.size + nonMembers) - logFactorial(image.size) - logFactorial(nonMembers);
    return describe<ExactSetInfo>(image, logSubsets / Math.LN2, {
      nonMembers,
      filterBits: filter?.header.bits ?? 0,
      layers: (filter?.layers.length ?? 0) + this.exceptions.layers.length,
    });
  }

  has(hash: Word): boolean {
    const isException = (this.filter?.has(hash) ?? true) && this.exceptions.get(hash) === 1;
    return isException !== this.usual;
  }
}

/** A set with no wrong answer for any key of a known universe. `size` counts the members. */
export class ExactSet extends Membership<ExactSetInfo> {
  /** Loads a copy of an image; one in a SharedArrayBuffer is viewed, not copied. */
  static fromBuffer(bytes: Uint8Array | ArrayBufferLike, options?: LoadOptions): ExactSet {
    return new ExactSet(load(bytes, options, 'exact-set', ExactSetView));
  }

  /** Loads what `toJSON` returns, or its text. */
  static fromJSON(json: StructureJSON | string, options?: LoadOptions): ExactSet {
    return ExactSet.fromBuffer(imageOfJSON(json, 'exact-set'), options);
  }
}
