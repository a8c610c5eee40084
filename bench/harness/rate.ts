// Overhead as the paper defines it: space beyond log2(1 / rate) bits per key, at the measured rate.
import { aimOf } from './plan';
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
 * Catches a filter that does not filter as it should. Tiny filters vary, so they get more leeway.
 * Beyond 13 bits a homogeneous filter's excess can outweigh its rate, so the bound stops there.
 */
export function checkRate(result: Result, passed: number, tried: number): void {
  const { contender, keys, bits = 0 } = result;
  const leeway = keys < 1e4 ? 8 : 2;
  const most = Math.min(0.9, leeway * 2 ** -Math.min(aimOf(contender, bits), 13));
  check(result, passed <= most * tried + LEAST_PASSED, `passed ${passed} of ${tried} non-members`);
}

/**
 * log2(1 / rate) of a filter: what it aims at, unless the measurement rules that out. At 16 bits
 * the measurement's noise is larger than a ribbon's whole overhead.
 */
export function reachedBits(result: Result): number {
  const {
    contender,
    bits = 0,
    bitsPerKey = 0,
    falsePositiveRate,
    overhead,
    overheadError = 0,
  } = result;
  if (falsePositiveRate === 1) return 0;
  const aim = aimOf(contender, bits);
  if (overhead === undefined) return aim;
  const isPlausible = Math.abs(bitsPerKey / aim - 1 - overhead) <= 4 * overheadError;
  return isPlausible ? aim : bitsPerKey / (1 + overhead);
}

/** A rate may be this many times the one asked for, as Bloom and homogeneous filters' are. */
const RATE_TOLERANCE = 1.1;

/**
 * The overhead of a filter to someone who asks for a rate of 2^-bits, and gains nothing by a lower
 * one. Undefined if it misses that rate.
 */
export function overheadAt(result: Result, bits: number): number | undefined {
  const reached = reachedBits(result);
  if (reached < bits - Math.log2(RATE_TOLERANCE)) return undefined;
  return (result.bitsPerKey ?? 0) / Math.min(reached, bits) - 1;
}

/** For answers that are 0 or 1, and start at a multiple of four bytes. */
export function countOnes(answers: Uint8Array): number {
  const words = new Uint32Array(answers.buffer, answers.byteOffset, answers.length >>> 2);
  let count = 0;
  for (let i = 0; i < words.length; i++) count += Math.imul(words[i], 0x01010101) >>> 24;
  for (let i = 4 * words.length; i < answers.length; i++) count += answers[i];
  return count;
}
