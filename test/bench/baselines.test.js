const { Filter } = require('burr-ribbon');
const { randomHashes } = require('../../dist/bench/harness/keys');
const { reachedBits, setSpace } = require('../../dist/bench/harness/rate');
const { PUBLISHED_RIVALS } = require('../../dist/bench/tools/published');
const { addon } = require('../../dist/bench/native/addon');
const { BASELINE_TRAITS, BASELINES, RIBBONS, aimOf } = require('../../dist/bench/harness/plan');
const { IS_WASM, inChild, expectRate, expectSame, sum } = require('../support');

const OTHERS = randomHashes(500_000, 2 ** 40);
// The baselines are native, whichever engine the library runs on.
const { active, available } = inChild(
  ({ kernels }) => kernels(),
  IS_WASM ? { env: { BURR_KERNEL: '' } } : {},
);

afterEach(() => addon.useKernel(active));

function answers(hashes, batched = true, threads = 1) {
  const out = new Uint8Array(hashes.length * threads).fill(2);
  addon.query(hashes, out, batched, threads);
  return out;
}

/** Returns the filter's bytes. */
function expectHolds(name, bits, keys) {
  const bytes = addon.build(name, bits, keys, 1, 1);
  const found = [true, false].map((batched) => answers(keys, batched).every((one) => one === 1));
  if (found.includes(false)) throw new Error(`${name} lost one of ${keys.length} at ${bits} bits`);
  return bytes;
}

describe.each(BASELINES)('%s', (name) => {
  const { onlyBits } = BASELINE_TRAITS[name];

  test.each(available)('holds any number of keys at any bits, on %s', (kernel) => {
    addon.useKernel(kernel);
    const sizes = [...Array.from({ length: 70 }, (_, i) => i + 1), 255, 257, 1025, 11_500];
    for (const bits of onlyBits ? [onlyBits] : [1, 2, 5.5, 8, 13, 16, 17, 31, 32]) {
      for (const size of sizes) {
        expect(expectHolds(name, bits, randomHashes(size, 100 * size))).toBeGreaterThan(0);
      }
    }
  });

  test('holds repeated keys, consecutive keys and zero', () => {
    const keysOf = (length, keyAt) => BigUint64Array.from({ length }, (_, i) => BigInt(keyAt(i)));
    const inputs = [
      keysOf(2, () => 0),
      keysOf(256, () => 7),
      keysOf(257, () => 7),
      keysOf(30_000, (i) => i % 3),
      keysOf(30_000, (i) => i >> 1),
      keysOf(30_000, (i) => (i < 257 ? 0 : i)),
      keysOf(30_000, (i) => i),
    ];
    for (const keys of inputs) {
      expectHolds(name, onlyBits ?? 8, keys);
      expect(sum(answers(OTHERS)) / OTHERS.length).toBeLessThan(1.15 * 2 ** -(onlyBits ?? 8));
    }
  });

  test('errs about as often as the harness expects', () => {
    for (const bits of onlyBits ? [onlyBits] : [5, 6.4, 9, 11]) {
      expectHolds(name, bits, randomHashes(50_000, 0));
      const ratio = (sum(answers(OTHERS)) / OTHERS.length) * 2 ** aimOf(name, bits);
      expect(Math.abs(Math.log2(ratio))).toBeLessThan(name === 'morton' ? 0.8 : 0.5);
    }
  });

  // The larger table is one that gets prefetched.
  const cases = [
    [7, 5000],
    [8, 5000],
    [16, 600_000],
  ];
  test.each(onlyBits ? [[onlyBits, 25_000]] : cases)(
    'answers alike singly, in batches and on every kernel: %i bits, %i keys',
    (bits, size) => {
      const keys = randomHashes(size, 0);
      const others = OTHERS.subarray(1);
      expectHolds(name, bits, keys);
      const expected = answers(others, false);
      expect(sum(expected)).toBeGreaterThan(0);
      for (const kernel of available) {
        addon.useKernel(kernel);
        expectHolds(name, bits, keys);
        expectSame(answers(others), expected);
        expectSame(answers(others, false), expected);
      }
    },
  );
});

// Sizes as their papers give them; the cuckoo filter's 11-bit fingerprints fill 95 % of its slots.
test.each([
  ['bloom', 8, 8 / Math.LN2, 2 ** -8],
  ['bloom', 3, 3 / Math.LN2, 2 ** -3],
  ['blocked-bloom', 8, 12.88, 2 ** -8],
  ['cuckoo', 8, 11 / 0.95, (8 * 0.95) / 2047],
  ['xor', 8, 8 * 1.23, 2 ** -8],
  ['xor', 5, 5 * 1.23, 2 ** -5],
  ['binary-fuse', 8, 8 * 1.13, 2 ** -8],
  ['binary-fuse', 11, 11 * 1.13, 2 ** -11],
])('%s at %i bits has its size and rate', (name, bits, bitsPerKey, rate) => {
  const bytes = expectHolds(name, bits, randomHashes(1e6, 0));
  expect((8 * bytes) / 1e6 / bitsPerKey).toBeCloseTo(1, 2);
  expectRate(sum(answers(OTHERS)), OTHERS.length, rate);
});

test.each(PUBLISHED_RIVALS)(
  '%s at %i bits is within a tenth of its published overhead',
  (name, bits, published) => {
    const bytes = expectHolds(name, bits, randomHashes(1e6, 0));
    const result = { contender: name, bits, keys: 1e6 };
    setSpace(result, bytes, sum(answers(OTHERS)), OTHERS.length);
    expect(
      Math.abs((100 * (result.bitsPerKey / reachedBits(result) - 1)) / published - 1),
    ).toBeLessThan(0.1);
  },
);

test.each(Object.entries(RIBBONS))('the addon builds %s as the library does', (name, options) => {
  const keys = randomHashes(20_000, 0);
  const bits = /sparse|contiguous/.test(name) ? 5 : 5.25;
  const filter = Filter.fromHashes(keys, { ...options, bits });
  const kind = Filter.from([], { ...options, bits }).toBuffer();
  expect(addon.build(kind, bits, keys, 3, 2)).toBe(filter.byteLength);

  const others = OTHERS.subarray(0, 10_001);
  const expected = filter.hasHashes(others);
  for (const batched of [true, false]) {
    expectSame(answers(others, batched, 2), Buffer.concat([expected, expected]));
  }
});

test('the addon refuses what it cannot do safely', () => {
  const keys = randomHashes(10, 0);
  addon.release();
  expect(() => answers(keys)).toThrow(/invalid arguments/);
  expect(() => addon.build('golomb', 8, keys, 1, 1)).toThrow(/unknown baseline/);
  expect(() => addon.build('gov', 8, keys, 1, 1)).toThrow(/1 bit only/);
  expect(() => addon.build('xor', 33, keys, 1, 1)).toThrow(/from 1 to 32/);
  expect(() => addon.build('xor', 8, keys.subarray(10), 1, 1)).toThrow(/invalid arguments/);
  expect(() => addon.build('xor', 8, [1n], 1, 1)).toThrow(/invalid arguments/);
  addon.build('xor', 8, keys, 1, 1);
  expect(() => addon.query(keys, new Uint8Array(19), true, 2)).toThrow(/invalid arguments/);
});
