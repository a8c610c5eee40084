// 64-bit arithmetic on pairs of 32-bit integers, as BigInt is many times slower.
//
// A word is an Int32Array: its low half, then its high half. Functions change words in place and
// pass no halves to one another, because a browser boxes a 32-bit argument unless the call is inlined.

export type Word = Int32Array;

const imul = Math.imul;

/** With a buffer of its own, a constant word has an address that the optimiser can rely on. */
export function newWord(): Word {
  return new Int32Array(new ArrayBuffer(8));
}

export function bigintOf(word: Word): bigint {
  return (BigInt(word[1] >>> 0) << 32n) | BigInt(word[0] >>> 0);
}

/**
 * Bits 32 to 63 of an integer, from its exact low half and a double that is near it. A sum of
 * products of halves is off by 2^14 at most, which the rounding removes.
 */
export function above(near: number, low: number): number {
  return ((near - (low >>> 0)) * 2 ** -32 + 0.5) | 0;
}

/** The high half of the product of two unsigned halves. */
export function highHalf(a: number, b: number): number {
  const a0 = a & 0xffff;
  const b0 = b & 0xffff;
  a >>>= 16;
  b >>>= 16;
  const middle = (imul(a, b0) + (imul(a0, b0) >>> 16)) | 0;
  return (imul(a, b) + (middle >>> 16) + ((imul(a0, b) + (middle & 0xffff)) >>> 16)) | 0;
}

/** 1 if adding two halves overflowed, given one of them and the sum. */
export function carry(term: number, sum: number): number {
  return +(sum >>> 0 < term >>> 0);
}

export function add(word: Word, low: number, high: number): void {
  const sum = (word[0] + low) | 0;
  word[0] = sum;
  word[1] += high + carry(low, sum);
}

export function multiply(word: Word, low: number, high: number): void {
  const a = word[0];
  word[0] = imul(a, low);
  word[1] = highHalf(a, low) + imul(a, high) + imul(word[1], low);
}

/** `word ^= word >> bits`, for 1 to 63 bits. */
export function xorShift(word: Word, bits: number): void {
  const high = word[1];
  if (bits < 32) {
    word[0] ^= (word[0] >>> bits) | (high << (32 - bits));
    word[1] = high ^ (high >>> bits);
  } else {
    word[0] ^= high >>> (bits - 32);
  }
}
