// The engine's hashing of keys and lines. All of it is copied into a heap first.
import { lengthOf } from '../../core/brands';
import {
  bytesPerInteger,
  LONG_STRING,
  MOST_LONG_UNITS,
  MOST_TEXTS,
  SPAN,
  type Engine,
  type Hashing,
} from '../engine';
import { writeUtf16, writeUtf8 } from '../utf8';
import { SCRATCH_BYTES, type Heap } from './heap';
import { Pool } from './pool';

/** Beyond this, a call into Node is faster than a loop. */
const SHORT_STRING = 48;

/** Strings are joined until they have so many characters. */
const GROUP_UNITS = 2 ** 13;
/** Where the parts of a group lie in the scratch memory, after its ends. */
const HASHES_AT = 4 * MOST_TEXTS;
const UNITS_AT = HASHES_AT + 8 * MOST_TEXTS;
const BYTES_AT = UNITS_AT + 2 * (GROUP_UNITS + LONG_STRING);

const flagsOf = (hashing: Hashing): number => Number(hashing >> 64n);

export function mostBytesOf(key: string | Uint8Array): number {
  if (typeof key !== 'string') return lengthOf(key);
  return 3 * key.length < SCRATCH_BYTES ? 3 * key.length : Buffer.byteLength(key);
}

/** There must be room for `mostBytesOf(key)`. Returns the bytes written. */
export function writeKey(heap: Heap, key: string | Uint8Array, at: number): number {
  const { bytes, data } = heap;
  if (typeof key !== 'string') {
    bytes.set(key, at);
    return lengthOf(key);
  }
  const { length } = key;
  if (length <= SHORT_STRING) {
    let seen = 0;
    let i = 0;
    // Four at a time, since each store is checked against the memory's bounds.
    for (; i + 4 <= length; i += 4) {
      const a = key.charCodeAt(i);
      const b = key.charCodeAt(i + 1);
      const c = key.charCodeAt(i + 2);
      const d = key.charCodeAt(i + 3);
      seen |= a | b | c | d;
      data.setInt32((at + i) | 0, a | (b << 8) | (c << 16) | (d << 24), true);
    }
    for (; i < length; i++) seen |= bytes[at + i] = key.charCodeAt(i);
    if (seen < 0x80) return length;
  }
  return writeUtf8(key, bytes, at, mostBytesOf(key));
}

type Keys = Pick<
  Engine,
  Extract<keyof Engine, `hash${string}`> | 'encodeTexts' | 'splitLines' | 'countLineBreaks'
>;

export function keys(module: object): Keys {
  const pool = new Pool(module, 2 ** 23);

  /** Hashes keys of `width` bytes, a piece at a time. */
  function inPieces(
    out: Uint8Array,
    index: number,
    count: number,
    all: Uint8Array,
    width: number,
    hash: (heap: Heap, keysAt: number, count: number, outAt: number) => void,
  ): void {
    const most = Math.max(1, Math.floor(SCRATCH_BYTES / (8 + width)));
    pool.borrow(most * (8 + width), (heap, at) => {
      for (let done = 0; done < count; done += most) {
        const piece = Math.min(most, count - done);
        heap.bytes.set(all.subarray(width * done, width * (done + piece)), at + 8 * most);
        heap.call(() => hash(heap, at + 8 * most, piece, at));
        out.set(heap.view(at, 8 * piece), 8 * (index + done));
      }
    });
  }

  /** `fill` writes at most `size` bytes of keys, and where each ends. */
  function hashRun(
    out: Uint8Array,
    index: number,
    hashing: Hashing,
    count: number,
    size: number,
    fill: (heap: Heap, keysAt: number, ends: Uint32Array) => void,
  ): void {
    pool.borrow(12 * count + size, (heap, at) => {
      const [endsAt, keysAt] = [at + 8 * count, at + 12 * count];
      fill(heap, keysAt, new Uint32Array(heap.bytes.buffer, endsAt, count));
      heap.call((exports) =>
        exports.hashPacked(keysAt, endsAt, 0, count, hashing, flagsOf(hashing), at),
      );
      out.set(heap.view(at, 8 * count), 8 * index);
    });
  }

  /** Hashes keys that are written one by one. */
  function hashEach(
    out: Uint8Array,
    index: number,
    hashing: Hashing,
    keys: (string | Uint8Array)[],
  ): void {
    const size = keys.reduce((sum, key) => sum + mostBytesOf(key), 0);
    hashRun(out, index, hashing, keys.length, size, (heap, keysAt, ends) => {
      for (let i = 0, end = 0; i < keys.length; i++)
        ends[i] = end += writeKey(heap, keys[i], keysAt + end);
    });
  }

  /**
   * Encodes texts into the scratch memory a group at a time, from `first` up to a long string or another
   * value, and returns where it stopped. Joined, they take one call into Node.js, where each alone would take
   * longer than its hash.
   */
  function inGroups(
    items: unknown[],
    first: number,
    take: (heap: Heap, first: number, count: number) => void,
  ): number {
    const { heap } = pool;
    const { scratch } = heap;
    for (;;) {
      const { data } = heap;
      let joined = '';
      let next = first;
      for (; next < items.length && joined.length < GROUP_UNITS; next++) {
        const item = items[next];
        if (typeof item === 'string' && item.length < LONG_STRING) joined += item;
        else if (Number.isSafeInteger(item)) joined += item as number;
        else break;
        data.setUint32(scratch + 4 * (next - first), joined.length, true);
      }
      const count = next - first;
      if (count === 0) return next;
      writeUtf16(joined, heap.bytes, scratch + UNITS_AT);
      heap.call((exports) =>
        exports.encodeJoined(scratch + UNITS_AT, scratch, count, scratch + BYTES_AT),
      );
      take(heap, first, count);
      first = next;
    }
  }

  function findKeys(hasSpans: boolean): Engine['splitLines'] {
    return (text, rules, hashes, spans) => {
      const { seed, ignoreCase, binary, trim, hex, delimiter = -1 } = rules;
      const { column = 0, valueColumn = 0, maxCells = -1, blanks = false, quotes = false } = rules;
      const capacity = hashes.length;
      const bytesPerKey = 8 + 4 * SPAN.size;
      return pool.borrow(16 + bytesPerKey * capacity + text.length, (heap, at) => {
        const [hashesAt, spansAt, textAt] = [0, 8, bytesPerKey].map(
          (bytes) => at + 16 + bytes * capacity,
        );
        const spansOf = (count: number): Uint32Array =>
          new Uint32Array(heap.bytes.buffer, spansAt, SPAN.size * count);
        heap.bytes.set(text, textAt);
        if (hasSpans) spansOf(capacity).set(spans.subarray(0, SPAN.size * capacity));
        const all = [
          ...[ignoreCase, binary, trim, hex],
          ...[delimiter, column, valueColumn, maxCells, blanks, quotes],
          ...[hasSpans, hashesAt, spansAt, capacity, at],
        ];
        heap.call((exports) => exports.findKeys(textAt, text.length, seed, ...all));
        const { buffer } = heap.bytes;
        const [count, consumed, refused, padded] = new Int32Array(buffer, at, 4);
        hashes.set(new BigUint64Array(buffer, hashesAt, count));
        spans.set(spansOf(count));
        return {
          keys: count,
          consumed,
          refused: refused !== 0,
          firstPadded: padded < 0 ? undefined : padded,
        };
      });
    };
  }

  const one = new BigUint64Array(1);
  const oneBytes = new Uint8Array(one.buffer);

  return {
    hashKey(key, hashing) {
      hashEach(oneBytes, 0, hashing, [typeof key === 'number' ? String(key) : key]);
      return one[0];
    },
    encodeTexts(ends, index, bytes, at, texts) {
      inGroups(texts, 0, (heap, first, count) => {
        const start = at;
        for (let i = 0; i < count; i++) {
          ends[index + first + i] = at = start + heap.data.getUint32(heap.scratch + 4 * i, true);
        }
        bytes.set(heap.view(heap.scratch + BYTES_AT, at - start), start);
      });
    },
    hashTexts(out, index, hashing, items) {
      const flags = flagsOf(hashing);
      const take = (heap: Heap, first: number, count: number): void => {
        const at = heap.scratch;
        heap.call((exports) =>
          exports.hashPacked(at + BYTES_AT, at, 0, count, hashing, flags, at + HASHES_AT),
        );
        out.set(heap.view(at + HASHES_AT, 8 * count), 8 * (index + first));
      };
      for (let next = 0, longUnits = 0; ;) {
        const first = (next = inGroups(items, next, take));
        for (
          let item;
          typeof (item = items[next]) === 'string' && item.length >= LONG_STRING;
          next++
        ) {
          if ((longUnits += item.length) > MOST_LONG_UNITS && next > 0) break;
        }
        if (next === first) return next;
        hashEach(out, index + first, hashing, items.slice(first, next) as string[]);
      }
    },
    hashIntegers: (out, index, hashing, count, all, type) =>
      inPieces(out, index, count, all, bytesPerInteger(type), ({ exports }, keysAt, piece, outAt) =>
        exports.hashIntegers(keysAt, type, piece, hashing, flagsOf(hashing), outAt),
      ),
    hashPacked(out, index, hashing, count, all, ends) {
      if (typeof ends === 'number') {
        return inPieces(out, index, count, all, ends, ({ exports }, keysAt, piece, outAt) =>
          exports.hashPacked(keysAt, 0, ends, piece, hashing, flagsOf(hashing), outAt),
        );
      }
      hashRun(out, index, hashing, count, ends[count - 1], (heap, keysAt, copy) => {
        heap.bytes.set(all.subarray(0, ends[count - 1]), keysAt);
        copy.set(ends.subarray(0, count));
      });
    },
    splitLines: findKeys(false),
    hashSpans: findKeys(true),
    countLineBreaks(text) {
      return pool.borrow(text.length, (heap, at) => {
        heap.bytes.set(text, at);
        return heap.call((exports) => exports.countLineBreaks(at, text.length));
      });
    },
  };
}
