// Overhead as the paper defines it: space beyond log2(1 / rate) bits per key, at the measured rate.
import type { Result } from './results';
import { check } from './timing';

/** Fewer false positives say too little about their rate. */
const LEAST_PASSED = 25;

/** Fills in the space of a filter that let `passed` of `tried` non-members through. */
export function setSpace(result: Result, bytes: number, passed: number, tried: number): void {
  const rate = passed / tried;
  result.bitsPerKey = (8 * bytes) / result.keys;
  result.falsePositiveRate = rate;
  if (passed < LEAST_PASSED || passed === tried) return;
  const least = -Math.log2(rate);
  const ratio = result.bitsPerKey / least;
  result.overhead = ratio - 1;
  result.overheadError = (ratio * Math.sqrt((1 - rate) / passed)) / Math.LN2 / least;
}

/**
 * Catches a filter that does not filter. The bound is loose because tiny filters vary, and because
 * the cuckoo filter stops at 13 bits.
 */
export function checkRate(result: Result, passed: number, tried: number): void {
  const most = Math.min(0.9, 8 * 2 ** -Math.min(result.bits ?? 0, 13));
  check(result, passed <= most * tried + LEAST_PASSED, `passed ${passed} of ${tried} non-members`);
}

/** For answers that are 0 or 1, and start at a multiple of four bytes. */
export function countOnes(answers: Uint8Array): number {
  const words = new Uint32Array(answers.buffer, answers.byteOffset, answers.length >>> 2);
  let count = 0;
  for (let i = 0; i < words.length; i++) count += Math.imul(words[i], 0x01010101) >>> 24;
  for (let i = 4 * words.length; i < answers.length; i++) count += answers[i];
  return count;
}
