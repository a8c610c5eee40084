// A map's image: its filter or its keys, and its values in whichever layout it has.
import { integerValue, isIntegerType, valueOfBytes, type MapValue } from '../core/map-values';
import type { MapInfo } from '../core/types';
import { CompressedView } from './compressed-retrieval';
import { EliasFano } from './elias-fano';
import { describe, readNumber, type Image } from './image';
import type { KeyBytes } from './keys';
import { expectIntact, Parts } from './parts';
import { PerfectHashView } from './perfect-hash';
import { Ribbon } from './ribbon';
import type { Word } from './words';

const [KEYS_AND_RECORDS, RECORDS, INTEGERS, FEW_VALUES] = [0, 1, 2, 3];
const TYPES = 'IMbfimrsuy';
const REFERENCE = 'r'.charCodeAt(0);

/** The letter of a value's type, and its bytes in the image. */
export interface Stored {
  type: number;
  bytes: Uint8Array;
}

/** Four bytes from `from` on, the lowest first, with zeros after the end. */
export const halfOf = (bytes: Uint8Array, from: number): number =>
  (bytes[from] | (bytes[from + 1] << 8) | (bytes[from + 2] << 16) | (bytes[from + 3] << 24)) >>> 0;

export function valueOf({ type, bytes }: Stored): MapValue {
  if (isIntegerType(type)) return integerValue(type, halfOf(bytes, 0), halfOf(bytes, 4));
  return valueOfBytes(type, bytes.slice());
}

function compare(stored: Uint8Array, { bytes, length }: KeyBytes): number {
  for (let i = 0; i < stored.length && i < length; i++) {
    const order = stored[i] - bytes.getUint8(i);
    if (order !== 0) return order;
  }
  return stored.length - length;
}

const integer = new DataView(new ArrayBuffer(8));

/** @internal */
export class MapView {
  private readonly filter: Ribbon | undefined;
  private readonly types: Uint8Array;
  private readonly lookup: PerfectHashView | Ribbon | CompressedView;
  private readonly shared: number = 0;
  /** 2 to the power of the check bits below each offset. They only save time, so go unread here. */
  private readonly checks: number = 1;
  private readonly offsets: EliasFano | undefined;
  /** The records, or else the image of the values. */
  private readonly bytes: Uint8Array;

  constructor(readonly image: Image) {
    const parts = new Parts(image);
    const layout = parts.number();
    expectIntact(layout <= FEW_VALUES);
    if (layout !== KEYS_AND_RECORDS) this.filter = new Ribbon(parts.image('filter'));
    const types = (this.types = parts.bytes(parts.number()).slice());
    expectIntact(types.length > 0 && types.length <= TYPES.length);
    expectIntact(types.every((type) => TYPES.includes(String.fromCharCode(type))));
    if (layout > RECORDS) {
      this.lookup =
        layout === INTEGERS
          ? new Ribbon(parts.image('retrieval'))
          : new CompressedView(parts.image('compressed-retrieval'));
      this.bytes = this.lookup.image.bytes;
    } else {
      this.lookup = new PerfectHashView(parts.image('perfect-hash'));
      this.shared = parts.number();
      const checkBits = parts.number();
      const lowBits = parts.number();
      this.checks = 2 ** checkBits;
      expectIntact(checkBits < lowBits && lowBits <= 30 && this.lookup.image.size <= image.size);
      this.offsets = new EliasFano(parts, image.size + this.shared + 1, lowBits);
      this.bytes = parts.bytes(parts.number());
    }
    parts.expectEnd();
  }

  describe(): MapInfo {
    const { image, filter } = this;
    const rate = filter?.header.rate ?? 0;
    const filterBits = rate > 0 ? -Math.log2(rate) * image.size : 0;
    return describe<MapInfo>(image, filterBits + 8 * this.bytes.length, {
      storesKeys: !filter,
      falsePositiveRate: rate,
    });
  }

  /** `key` has the bytes that were hashed. The result is valid until the next call. */
  find(hash: Word, key: KeyBytes): Stored | undefined {
    const { filter, lookup, types } = this;
    if (filter && !filter.has(hash)) return undefined;
    if (lookup instanceof Ribbon) return this.integerAt(lookup, hash);
    if (lookup instanceof CompressedView) {
      const entry = lookup.entryOf(hash);
      if (!entry || !types.includes(entry[0])) return undefined;
      return this.resolved({ type: entry[0], bytes: entry.subarray(1) });
    }
    let record = this.record(lookup.get(hash));
    if (filter || (record && compare(record.key, key) === 0)) return this.resolved(record);
    // The keys that share a hash with another are in order.
    for (let low = lookup.image.size, high = this.image.size; low < high;) {
      const middle = Math.floor((low + high) / 2);
      record = this.record(middle);
      const order = record ? compare(record.key, key) : -1;
      if (order === 0) return this.resolved(record);
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return undefined;
  }

  /** Undefined where the image is damaged. */
  record(index: number): (Stored & { key: Uint8Array }) | undefined {
    const { offsets, bytes, types, checks } = this;
    if (!offsets || index >= this.image.size + this.shared) return undefined;
    const cursor = { bytes, at: Math.floor(offsets.at(index) / checks) };
    const end = Math.floor(offsets.at(index + 1) / checks);
    if (cursor.at < 0 || end > bytes.length) return undefined;
    const header = this.filter && types.length === 1 ? 0 : readNumber(cursor);
    const keyEnd = cursor.at + Math.floor(header / types.length);
    if (keyEnd > end) return undefined;
    return {
      key: bytes.subarray(cursor.at, keyEnd),
      type: types[header % types.length],
      bytes: bytes.subarray(keyEnd, end),
    };
  }

  /** The value itself, if this refers to a shared one. */
  resolved(stored: Stored | undefined): Stored | undefined {
    if (stored?.type !== REFERENCE) return stored;
    const { bytes } = stored;
    const shared = this.record(this.image.size + halfOf(bytes, 0) + 2 ** 32 * halfOf(bytes, 4));
    return shared?.type === REFERENCE ? undefined : shared;
  }

  private integerAt(words: Ribbon, hash: Word): Stored | undefined {
    const count = this.types.length;
    // The word is divided by the count of types a half at a time.
    const high = words.header.bits > 32 ? words.get(hash, 32) >>> 0 : 0;
    const low = (high % count) * 2 ** 32 + (words.get(hash) >>> 0);
    const type = this.types[low % count];
    integer.setUint32(0, low / count, true);
    integer.setUint32(4, high / count, true);
    return isIntegerType(type) ? { type, bytes: new Uint8Array(integer.buffer) } : undefined;
  }
}
