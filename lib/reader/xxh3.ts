// XXH3-64 with a seed, after the xxHash specification. Each class of lengths has its own method.
import { above, add, carry, highHalf, multiply, newWord, xorShift, type Word } from './words';

const SECRET_BYTES = 192;

const PRIME32_1 = 0x9e3779b1;
const PRIME64_1_LOW = 0x85ebca87 | 0;
const PRIME64_1_HIGH = PRIME32_1 | 0;
const STRIPE_BYTES = 64;
const STRIPES_PER_BLOCK = 16;

// Where `secretOf` puts what the shorter inputs are xored with, after the seeded secret itself.
const FOR_129_TO_240 = SECRET_BYTES;
const FOR_LAST_OF_240 = FOR_129_TO_240 + 7 * 16;
const FOR_0 = FOR_LAST_OF_240 + 16;
const FOR_1_TO_3 = FOR_0 + 8;
const FOR_4_TO_8 = FOR_1_TO_3 + 8;
const FOR_9_TO_16 = FOR_4_TO_8 + 8;

const imul = Math.imul;

/** As one little-endian integer, so that its first byte comes last. */
const DEFAULT_SECRET =
  '0x' +
  '7e404bbbcafbd7af280416958f3acb45ce31d07ad1b8f88ffca1477d58be162b' +
  '9e68d429265516d349daf0b751dd0d17eb6313faffa081c5c3ebd33483acc5ea' +
  '647378d9c97e9fc83159b4cd4be0518a1d4f0bc7c7bbdcf93f349ce33f76faa8' +
  'd8acdea946ef19384ef90da297486471a32e531b8b65d088cb00c391bb52283c' +
  '4c263a81e69035e08e2443f7744608b82172ffcc7dd05a8278e5c0cc4ee679cb' +
  '1f67b3b7a4a44072db979083e96dd4de1cad21f72c81017cbe4ba423396cfeb8';

const FIRST_LANES = [
  0xc2b2ae3dn,
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x85ebca77n,
  0x27d4eb2f165667c5n,
  0x9e3779b1n,
];

/** All that depends on the seed alone, worked out once. */
export function secretOf(seed: bigint): DataView {
  const base = BigInt(DEFAULT_SECRET);
  // Bits beyond the 64th drop out when a word is stored.
  const read = (at: number): bigint => base >> BigInt(8 * at);
  const words: bigint[] = [];
  const addPair = (at: number): number => words.push(read(at) + seed, read(at + 8) - seed);
  for (let at = 0; at < SECRET_BYTES; at += 16) addPair(at);
  for (let round = 0; round < 7; round++) addPair(3 + 16 * round);
  addPair(119);
  const swappedSeed = BigInt(swapBytes(Number(seed & 0xffff_ffffn)) >>> 0) << 32n;
  words.push(
    seed ^ read(56) ^ read(64),
    ((read(0) ^ read(4)) & 0xffff_ffffn) + seed,
    (read(8) ^ read(16)) - (seed ^ swappedSeed),
    (read(24) ^ read(32)) + seed,
    (read(40) ^ read(48)) - seed,
  );
  const secret = new DataView(new ArrayBuffer(8 * words.length));
  words.forEach((word, i) => secret.setBigUint64(8 * i, word, true));
  return secret;
}

function swapBytes(half: number): number {
  return (half << 24) | ((half & 0xff00) << 8) | ((half >>> 8) & 0xff00) | (half >>> 24);
}

function halfAt(view: DataView, at: number): number {
  return view.getInt32(at, true);
}

/** The hash in the making. */
const hash = newWord();

/** Multiplies two words, given as unsigned halves, and adds the xor of the product's two words. */
function addFolded(a0: number, a1: number, b0: number, b1: number): void {
  // Long multiplication: each half of the product is exact, and what it carries comes from doubles.
  const p0 = imul(a0, b0);
  const p1 = (above(a0 * b0, p0) + imul(a0, b1) + imul(a1, b0)) | 0;
  const middle = a0 * b1 + a1 * b0 + a0 * b0 * 2 ** -32;
  const p2 = (above(middle, p1) + imul(a1, b1)) | 0;
  const p3 = above(a1 * b1 + middle * 2 ** -32, p2);
  const sum = (hash[0] + (p0 ^ p2)) | 0;
  hash[0] = sum;
  hash[1] += (p1 ^ p3) + carry(p0 ^ p2, sum);
}

/** The same for the words at `first` and `second`, each xored with a word of the secret. */
function addChunk(
  data: DataView,
  first: number,
  second: number,
  secret: DataView,
  at: number,
): void {
  addFolded(
    (halfAt(data, first) ^ halfAt(secret, at)) >>> 0,
    (halfAt(data, first + 4) ^ halfAt(secret, at + 4)) >>> 0,
    (halfAt(data, second) ^ halfAt(secret, at + 8)) >>> 0,
    (halfAt(data, second + 4) ^ halfAt(secret, at + 12)) >>> 0,
  );
}

function startWithLength(length: number): void {
  hash[0] = length;
  hash[1] = 0;
  multiply(hash, PRIME64_1_LOW, PRIME64_1_HIGH);
}

function avalanche(): void {
  const high = hash[1];
  const low = hash[0] ^ (high >>> 5);
  const top =
    (highHalf(low, 0x9e3779f9 | 0) + imul(low, 0x16566791) + imul(high, 0x9e3779f9 | 0)) | 0;
  hash[0] = imul(low, 0x9e3779f9 | 0) ^ top;
  hash[1] = top;
}

function upTo3(data: DataView, length: number, secret: DataView): void {
  const at = length === 0 ? FOR_0 : FOR_1_TO_3;
  hash[0] = halfAt(secret, at);
  hash[1] = halfAt(secret, at + 4);
  if (length > 0) {
    const ends = data.getUint8(length - 1) | (data.getUint8(0) << 16);
    hash[0] ^= ends | (length << 8) | (data.getUint8(length >> 1) << 24);
  }
  xorShift(hash, 33);
  multiply(hash, 0x27d4eb4f, 0xc2b2ae3d | 0);
  xorShift(hash, 29);
  multiply(hash, 0x9e3779f9 | 0, 0x165667b1);
  xorShift(hash, 32);
}

function upTo8(data: DataView, length: number, secret: DataView): void {
  const low = halfAt(data, length - 4) ^ halfAt(secret, FOR_4_TO_8);
  const high = halfAt(data, 0) ^ halfAt(secret, FOR_4_TO_8 + 4);
  // The word, xored with itself rotated left by 49 and by 24.
  hash[0] = low ^ ((high << 17) | (low >>> 15)) ^ ((low << 24) | (high >>> 8));
  hash[1] = high ^ ((low << 17) | (high >>> 15)) ^ ((high << 24) | (low >>> 8));
  multiply(hash, 0x1e98df25, 0x9fb21c65 | 0);
  hash[0] ^= (hash[1] >>> 3) + length;
  multiply(hash, 0x1e98df25, 0x9fb21c65 | 0);
  xorShift(hash, 28);
}

function upTo16(data: DataView, length: number, secret: DataView): void {
  const last = length - 8;
  hash[0] = swapBytes(halfAt(data, 4) ^ halfAt(secret, FOR_9_TO_16 + 4));
  hash[1] = swapBytes(halfAt(data, 0) ^ halfAt(secret, FOR_9_TO_16));
  add(hash, length, 0);
  add(
    hash,
    halfAt(data, last) ^ halfAt(secret, FOR_9_TO_16 + 8),
    halfAt(data, last + 4) ^ halfAt(secret, FOR_9_TO_16 + 12),
  );
  addChunk(data, 0, last, secret, FOR_9_TO_16);
  avalanche();
}

/** Most keys come here. With `addChunk` written out, V8 compiles this as one piece without calls. */
function upTo128(data: DataView, length: number, secret: DataView): void {
  hash[0] = imul(length, PRIME64_1_LOW);
  hash[1] = ((length * (PRIME64_1_LOW >>> 0) * 2 ** -32) | 0) + imul(length, PRIME64_1_HIGH);
  for (let done = 0; done < length; done += 32) {
    // The masks change nothing, but spare the optimiser a check for overflow at each read.
    const at = done & 127;
    const front = at >> 1;
    const back = (length - front - 16) & 127;
    addFolded(
      (data.getInt32(front, true) ^ secret.getInt32(at, true)) >>> 0,
      (data.getInt32(front + 4, true) ^ secret.getInt32(at + 4, true)) >>> 0,
      (data.getInt32(front + 8, true) ^ secret.getInt32(at + 8, true)) >>> 0,
      (data.getInt32(front + 12, true) ^ secret.getInt32(at + 12, true)) >>> 0,
    );
    addFolded(
      (data.getInt32(back, true) ^ secret.getInt32(at + 16, true)) >>> 0,
      (data.getInt32(back + 4, true) ^ secret.getInt32(at + 20, true)) >>> 0,
      (data.getInt32(back + 8, true) ^ secret.getInt32(at + 24, true)) >>> 0,
      (data.getInt32(back + 12, true) ^ secret.getInt32(at + 28, true)) >>> 0,
    );
  }
  avalanche();
}

function upTo240(data: DataView, length: number, secret: DataView): void {
  startWithLength(length);
  for (let at = 0; at < 128; at += 16) addChunk(data, at, at + 8, secret, at);
  avalanche();
  for (let at = 128; at + 16 <= length; at += 16) {
    addChunk(data, at, at + 8, secret, FOR_129_TO_240 + at - 128);
  }
  addChunk(data, length - 16, length - 8, secret, FOR_LAST_OF_240);
  avalanche();
}

/** The eight accumulators of a long input. */
const lanes = new DataView(new ArrayBuffer(STRIPE_BYTES));

function addToLane(lane: number, low: number, high: number): void {
  const sum = (halfAt(lanes, lane) + low) | 0;
  lanes.setInt32(lane, sum, true);
  lanes.setInt32(lane + 4, halfAt(lanes, lane + 4) + high + carry(low, sum), true);
}

function addStripe(data: DataView, from: number, secret: DataView, at: number): void {
  for (let lane = 0; lane < STRIPE_BYTES; lane += 8) {
    const low = halfAt(data, from + lane);
    const high = halfAt(data, from + lane + 4);
    const a = low ^ halfAt(secret, at + lane);
    const b = high ^ halfAt(secret, at + lane + 4);
    addToLane(lane ^ 8, low, high);
    addToLane(lane, imul(a, b), highHalf(a, b));
  }
}

function scrambleLanes(secret: DataView): void {
  for (let lane = 0; lane < STRIPE_BYTES; lane += 8) {
    const at = SECRET_BYTES - STRIPE_BYTES + lane;
    const high = halfAt(lanes, lane + 4);
    hash[0] = halfAt(lanes, lane) ^ (high >>> 15) ^ halfAt(secret, at);
    hash[1] = high ^ halfAt(secret, at + 4);
    multiply(hash, PRIME32_1 | 0, 0);
    lanes.setInt32(lane, hash[0], true);
    lanes.setInt32(lane + 4, hash[1], true);
  }
}

function long(data: DataView, length: number, secret: DataView): void {
  FIRST_LANES.forEach((word, i) => lanes.setBigUint64(8 * i, word, true));
  // The last stripe, whole or not, is left for the one that ends with the input.
  for (let from = 0, stripe = 0; from + STRIPE_BYTES < length; from += STRIPE_BYTES) {
    addStripe(data, from, secret, 8 * stripe);
    stripe = (stripe + 1) % STRIPES_PER_BLOCK;
    if (stripe === 0) scrambleLanes(secret);
  }
  addStripe(data, length - STRIPE_BYTES, secret, SECRET_BYTES - STRIPE_BYTES - 7);
  startWithLength(length);
  for (let at = 0; at < STRIPE_BYTES; at += 16) addChunk(lanes, at, at + 8, secret, 11 + at);
  avalanche();
}

/** The hash of the first `length` bytes, in a word that the next call overwrites. */
export function xxh3(data: DataView, length: number, secret: DataView): Word {
  if (length > 16) {
    if (length <= 128) upTo128(data, length, secret);
    else if (length <= 240) upTo240(data, length, secret);
    else long(data, length, secret);
  } else if (length > 8) upTo16(data, length, secret);
  else if (length > 3) upTo8(data, length, secret);
  else upTo3(data, length, secret);
  return hash;
}
