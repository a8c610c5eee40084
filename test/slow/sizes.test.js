// The sizes that the docs promise, at full scale.
const { execFileSync } = require('node:child_process');
const { ExactSet, Filter, PerfectHash } = require('burr-ribbon');
const { ROOT, randomHashes, sum } = require('../support');

const hashes = randomHashes(1e7);

test('the default filter of 10^7 keys is within 0.25 % of a byte each', () => {
  const filter = Filter.fromHashes(hashes);
  expect(filter.byteLength).toBeLessThanOrEqual(1.0025e7);
  expect(sum(filter.hasHashes(hashes))).toBe(1e7);
});

test('every variant and rival is within 1.1 times the published overhead', () => {
  const table = execFileSync('node', ['dist/bench/tools/overhead.js', '1'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  const ratios = [...table.matchAll(/ (\d\.\d\d)$/gm)].map(([, ratio]) => Number(ratio));
  expect(ratios).toHaveLength(60);
  expect(Math.max(...ratios)).toBeLessThanOrEqual(1.1);
});

test('an exact set of 10^5 among 10^7 is within 8 % of log2 C(N, n)', () => {
  const [members, others] = [hashes.subarray(0, 1e5), hashes.subarray(1e5)];
  const set = ExactSet.fromHashes(members, others);
  expect([sum(set.hasHashes(members)), sum(set.hasHashes(others))]).toEqual([1e5, 0]);
  const leastBits = sum(Array.from({ length: 1e5 }, (_, i) => Math.log2((1e7 - i) / (i + 1))));
  expect(8 * set.byteLength).toBeLessThan(1.08 * leastBits);
  expect(set.info.overhead).toBeCloseTo((8 * set.byteLength) / leastBits - 1, 6);
});

test.each([
  [false, 2.05, 1.03e7],
  [true, 2.3, 1e7],
])(
  'a perfect hash of 10^7 keys, minimal %p, takes at most %d bits each',
  (minimal, bits, range) => {
    const hash = PerfectHash.fromHashes(hashes, { minimal });
    expect(8 * hash.byteLength).toBeLessThanOrEqual(bits * 1e7);
    expect(hash.range).toBeLessThanOrEqual(range);
    const seen = new Uint8Array(hash.range);
    for (const index of hash.getHashes(hashes)) seen[index] = 1;
    expect(sum(seen)).toBe(1e7);
  },
);
