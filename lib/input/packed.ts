// Keys and values as bytes that lie one after another, which an engine takes in one call.
import { lengthOf } from '../core/brands';
import { allocating } from '../core/errors';
import { engine } from '../engine';
import { LONG_STRING, MOST_TEXTS, type Packed } from '../engine/engine';
import { writeUtf8 } from '../engine/utf8';

/** The characters of the longest safe integer, with its sign. */
const MOST_DIGITS = 17;
/** Waiting strings are encoded once they have so many characters. */
const FULL_UNITS = 2 ** 14;
/** A packer that has grown beyond this is not kept for later. */
const SMALL_BYTES = 2 ** 18;

/** Making one takes longer than hashing a few keys. */
let spare: Packer | undefined;

/** Collects fields. Strings wait, so that the engine encodes many in one call. */
export class Packer {
  /** Fields so far. */
  count = 0;
  /** After `finish`, the fields, and where each ends. Both may be longer. */
  bytes = Buffer.allocUnsafeSlow(2 ** 10);
  ends = new Uint32Array(MOST_TEXTS);
  /** The bytes written. */
  #size = 0;
  /** The last fields, which are still to be encoded, and their characters. */
  #texts: (string | number)[] = [];
  #units = 0;

  /** An empty one, which nobody else has until `release`. */
  static borrow(): Packer {
    const packer = spare ?? new Packer();
    spare = undefined;
    return packer;
  }

  /** After `finish`. */
  release(): void {
    if (this.count > 0 || this.bytes.length > SMALL_BYTES) return;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it is the one that is kept
    spare = this;
  }

  /** About so many bytes have been pushed. */
  get size(): number {
    return this.#size + this.#units;
  }

  /** A field of a string in UTF-8, or of a safe integer's digits. */
  pushText(text: string | number): void {
    if (typeof text === 'number' || text.length < LONG_STRING) {
      this.count++;
      this.#units += typeof text === 'number' ? MOST_DIGITS : text.length;
      if (this.#texts.push(text) === MOST_TEXTS || this.#units >= FULL_UNITS) this.#write();
      return;
    }
    const room = 3 * text.length < SMALL_BYTES / 2 ? 3 * text.length : Buffer.byteLength(text);
    this.#begin(room);
    this.#size += writeUtf8(text, this.bytes, this.#size, room);
    this.#end();
  }

  /** A field of bytes, which are copied at once. */
  pushBytes(bytes: Uint8Array, size = lengthOf(bytes)): void {
    this.#begin(size);
    this.bytes.set(bytes, this.#size);
    this.#size += size;
    this.#end();
  }

  /** The same for a part of a buffer. For a few bytes, a loop is faster than making a view. */
  pushPart(from: Buffer, start: number, end: number): void {
    if (end - start > 64) return this.pushBytes(from.subarray(start, end));
    this.#begin(end - start);
    const bytes = this.bytes;
    let size = this.#size;
    for (let at = start; at < end; at++) bytes[size++] = from[at];
    this.#size = size;
    this.#end();
  }

  /** Completes `bytes` and `ends`, and returns the count of fields. The next field is the first. */
  finish(): number {
    if (this.#texts.length > 0) this.#write();
    const { count } = this;
    this.count = this.#size = 0;
    return count;
  }

  /** As `finish`. The fields are valid until the next is pushed. */
  take(): Packed {
    const count = this.finish();
    const size = count === 0 ? 0 : this.ends[count - 1];
    return { bytes: this.bytes.subarray(0, size), ends: this.ends.subarray(0, count) };
  }

  #begin(size: number): void {
    if (this.#texts.length > 0) this.#write();
    this.#reserve(size);
  }

  #end(): void {
    if (++this.count > this.ends.length) this.#growEnds();
    this.ends[this.count - 1] = this.#size;
  }

  #growEnds(): void {
    const full = this.ends;
    (this.ends = new Uint32Array(2 * this.count)).set(full);
  }

  #reserve(more: number): void {
    if (this.#size + more > this.bytes.length) this.#grow(this.#size + more);
  }

  #grow(size: number): void {
    const full = this.bytes;
    const capacity = Math.max(size, Math.min(2 * size, size + SMALL_BYTES / 4), 2 * this.#size);
    this.bytes = allocating('a key or value', () => Buffer.allocUnsafeSlow(capacity));
    this.bytes.set(full.subarray(0, this.#size));
  }

  #write(): void {
    const texts = this.#texts;
    this.#reserve(3 * this.#units);
    if (this.count > this.ends.length) this.#growEnds();
    engine.encodeTexts(this.ends, this.count - texts.length, this.bytes, this.#size, texts);
    this.#size = this.ends[this.count - 1];
    this.#texts = [];
    this.#units = 0;
  }
}
