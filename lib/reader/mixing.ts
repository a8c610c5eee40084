// The functions of docs/format.md, "Hashing", that follow the master hash.
import { add, carry, highHalf, multiply, wordOf, type Word } from './words';

const imul = Math.imul;

/** `out = mix(x + salt)`. */
export function mix(out: Word, x: Word, salt: Word): void {
  const sum = (x[0] + salt[0]) | 0;
  let high = (x[1] + salt[1] + carry(salt[0], sum)) | 0;
  let low = sum ^ high;
  high = (highHalf(low, 0x1e98df25) + imul(low, 0x9fb21c65) + imul(high, 0x1e98df25)) | 0;
  low = imul(low, 0x1e98df25);
  low ^= (low >>> 29) | (high << 3);
  high ^= high >>> 29;
  out[0] = imul(low, 0x6659fd93);
  out[1] = highHalf(low, 0x6659fd93) + imul(low, 0xd6e8feb8) + imul(high, 0x6659fd93);
}

export function saltOf(seed: bigint, layer: number, attempt: number): Word {
  const mixed = wordOf(seed);
  mix(mixed, mixed, new Int32Array(2));
  const salt = wordOf(BigInt(16 * attempt + layer + 1));
  multiply(salt, 0x7f4a7c15, 0x9e3779b9 | 0);
  add(salt, mixed[0], mixed[1]);
  return salt;
}

/** `out = scramble(x, k)`. */
export function scramble(out: Word, x: Word, k: Word): void {
  const folded = x[0] ^ x[1];
  const low = imul(folded, k[0]);
  const high = (highHalf(folded, k[0]) + imul(folded, k[1]) + imul(x[1], k[0])) | 0;
  out[0] = low ^ ((low >>> 31) | (high << 1));
  out[1] = high ^ (high >>> 31);
}

/** Sets `out` to the product `x * n` without its lowest half, so that `out[1]` is `scale(x, n)`. */
export function scale(out: Word, x: Word, n: number): void {
  const carried = highHalf(x[0], n);
  const fraction = (imul(x[1], n) + carried) | 0;
  out[1] = highHalf(x[1], n) + carry(carried, fraction);
  out[0] = fraction;
}

export function fingerprint(x: Word): number {
  return (highHalf(x[0], 0xed558ccd) + imul(x[0], 0xff51afd7) + imul(x[1], 0xed558ccd)) | 0;
}
