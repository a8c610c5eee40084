// A layer's thresholds, which say of each bucket how many of its first starts are bumped.
import type { Header } from './header';

const BUCKETS_PER_RANGE = 16;
const BUCKETS_PER_PAGE = 1024;
const EXCEPTION_STEPS = 64;

export class Thresholds {
  /** The offset after them. It is beyond the image if they do not fit. */
  readonly end: number;
  private readonly codeBits: number;
  /** The threshold of each code. */
  readonly ofCode: number[];
  // These offsets are 0 unless thresholds are 1+-bit.
  private readonly rangeBits: number = 0;
  private readonly pages: number = 0;
  private readonly exceptions: number = 0;

  constructor(
    private readonly data: DataView,
    private readonly header: Header,
    readonly codes: number,
    starts: number,
  ) {
    const { thresholds, bucketShift, lower, upper } = header;
    const size = 1 << bucketShift;
    const buckets = Math.ceil(starts / size);
    const isPlain = thresholds === 'plain';
    this.codeBits = isPlain ? bucketShift : thresholds === '2-bit' ? 2 : 1;
    this.ofCode = isPlain
      ? Array.from({ length: size }, (_, code) => (code === size - 1 ? size : code))
      : [0, lower, upper, size];
    let end = codes + Math.ceil((buckets * this.codeBits) / 8);
    if (thresholds === '1+-bit') {
      this.rangeBits = end;
      this.pages = end += Math.ceil(buckets / (8 * BUCKETS_PER_RANGE));
      this.exceptions = end += 4 * (Math.ceil(buckets / BUCKETS_PER_PAGE) + 1);
      if (end <= data.byteLength) end += 2 * data.getUint32(end - 4, true);
    }
    this.end = end;
  }

  /** Whether the start `64 * block + slot` is bumped. */
  bumps(block: number, slot: number): boolean {
    const { data, codeBits } = this;
    const shift = this.header.bucketShift;
    // The start itself may not fit 32 bits, but its 16th does.
    const bucket = ((block << 2) | (slot >> 4)) >> (shift - 4);
    const position = ((block << 6) | slot) & ((1 << shift) - 1);
    const bit = (bucket & 7) * codeBits;
    // This may reach into the directory, which always follows.
    const codes = data.getInt32(this.codes + (bucket >> 3) * codeBits + (bit >> 3), true);
    const code = (codes >> (bit & 7)) & ((1 << codeBits) - 1);
    return position < (codeBits === 1 && code === 1 ? this.exceptionOf(bucket) : this.ofCode[code]);
  }

  /** The 1+-bit threshold of a bucket whose code is 1. */
  private exceptionOf(bucket: number): number {
    const { data, exceptions } = this;
    const { lower, bucketShift } = this.header;
    const range = (bucket / BUCKETS_PER_RANGE) | 0;
    if (((data.getUint8(this.rangeBits + (range >> 3)) >> (range & 7)) & 1) === 0) return lower;
    // A page of an unverified image may say anything.
    const page = this.pages + 4 * ((bucket / BUCKETS_PER_PAGE) | 0);
    let first = data.getUint32(page, true);
    let count = Math.min(data.getUint32(page + 4, true), (this.end - exceptions) / 2) - first;
    if (count <= 0) return lower;
    const least = (bucket % BUCKETS_PER_PAGE) * EXCEPTION_STEPS;
    for (; count > 1; count -= count >> 1) {
      const middle = first + (count >> 1);
      if (data.getUint16(exceptions + 2 * middle, true) < least + EXCEPTION_STEPS) first = middle;
    }
    const step = data.getUint16(exceptions + 2 * first, true) - least;
    if (step < 0 || step >= EXCEPTION_STEPS) return lower;
    return (step + 1) * Math.max(1, (1 << bucketShift) / EXCEPTION_STEPS);
  }
}
