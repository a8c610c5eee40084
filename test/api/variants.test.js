const { Filter, Retrieval, kernels } = require('burr-ribbon');
const { allCombinations, makesSense, nameOf, validCombinations } = require('../support/data');
const { digestsOfEveryCombination } = require('../support/digests');
const support = require('../support');

const { expectError, expectRate, expectSame, expectSameImage, inChild, randomHashes, sum } =
  support;
const hashes = randomHashes(1_700_000, 1);
const others = randomHashes(200_000, 2);
const SIZES = [0, 1, 2, 63, 64, 65, 129, 1000, 1025, 4100, 70_000];

describe.each(validCombinations().map((options) => [nameOf(options), options]))(
  '%s',
  (_, options) => {
    const narrowHomogeneous = options.variant === 'homogeneous' && options.width === 16;
    const bitCounts = [
      1,
      7,
      8,
      narrowHomogeneous ? 4 : 13,
      options.layout === 'contiguous' ? 3 : 5.5,
    ];

    test('as a filter has every member, and others at its rate', () => {
      SIZES.forEach((size, i) => {
        const members = hashes.subarray(0, size);
        const bits = bitCounts[i % bitCounts.length];
        const built = Filter.fromHashes(members, { ...options, bits, seed: i });
        const filter = Filter.fromBuffer(built.toBuffer());
        expectSameImage(filter, built);
        expect(filter.info).toMatchObject(JSON.parse(JSON.stringify({ ...options, bits, size })));
        expect(sum(filter.hasHashes(members))).toBe(size);
        expect(members.subarray(0, 500).every((hash) => filter.hasHash(hash))).toBe(true);
        const passed = sum(filter.hasHashes(others));
        // A small table has few blocks, so the share of long ones is rounded up by much.
        if (Number.isInteger(bits) || size > 4000) {
          expectRate(passed, others.length, filter.info.falsePositiveRate);
        } else {
          expect(passed).toBeLessThan(1.1 * others.length * filter.info.falsePositiveRate + 1);
        }
      });
    });

    test('meets a requested rate', () => {
      for (const [size, rate] of [
        [5, 0.2],
        [3000, 0.03],
        [50_000, 0.0051],
      ]) {
        const filter = Filter.fromHashes(hashes.subarray(0, size), {
          ...options,
          falsePositiveRate: rate,
        });
        expect(filter.info.falsePositiveRate).toBeLessThanOrEqual(rate);
        expect(filter.info.bits).toBeLessThan(Math.log2(1 / rate) + 2);
        expect(sum(filter.hasHashes(others))).toBeLessThan(1.17 * rate * others.length);
      }
    });

    test('has every member beyond the first segment, on any thread count', () => {
      const members = hashes.subarray(0, options.width === 128 ? 1_700_000 : 1_100_000);
      const filter = Filter.fromHashes(members, { ...options, threads: 1 });
      expect(sum(filter.hasHashes(members))).toBe(members.length);
      expectRate(sum(filter.hasHashes(others)), others.length, filter.info.falsePositiveRate);
      expectSameImage(Filter.fromHashes(members, { ...options, threads: 3 }), filter);
    });

    if (options.variant === 'homogeneous') {
      test('makes no retrieval', () => {
        expectError(() => Retrieval.from([], options), 'INVALID_ARGUMENT', /filters only/);
      });
      return;
    }

    test('as a retrieval returns every value', () => {
      SIZES.forEach((size, i) => {
        const members = hashes.subarray(0, size);
        const bits = [5, 1, 64, 8, 16, 57, 58, 63, 32, 33, 11][i];
        const values = others.slice(0, size).map((value) => BigInt.asUintN(bits, value));
        const built = Retrieval.fromHashes(members, values, { ...options, bits });
        const retrieval = Retrieval.fromBuffer(built.toBuffer());
        expectSame(retrieval.getHashes(members, new BigUint64Array(size)), values);
      });
    });
  },
);

test('every other combination is refused with a reason', () => {
  for (const options of allCombinations().filter((options) => !makesSense(options))) {
    expectError(() => Filter.from([], options), 'INVALID_ARGUMENT', /need|bump nothing/);
  }
  for (const [options, pattern] of [
    [{ width: 16, bucketSize: 128 }, /width\^2/],
    [{ layout: 'contiguous', bits: 7.5 }, /interleaved/],
    [{ variant: 'homogeneous', width: 16, bits: 9 }, /larger width/],
    [{ variant: 'homogeneous', width: 16, falsePositiveRate: 0.001 }, /larger width/],
    [{ variant: 'standard', epsilon: -0.01 }, /overloaded/],
    [{ variant: 'standard', bucketSize: 64 }, /bump nothing/],
  ]) {
    expectError(() => Filter.from([], options), 'INVALID_ARGUMENT', pattern);
  }
});

test.each([
  { bucketSize: 16, width: 128 },
  { bucketSize: 16, thresholds: '1+-bit', epsilon: -0.3 },
  { bucketSize: 64, thresholds: '1+-bit', width: 16 },
  { bucketSize: 4096, thresholds: 'plain', width: 128 },
  { bucketSize: 256, variant: 'bu1rr', width: 32, epsilon: -0.15 },
  { epsilon: -0.5 },
  { epsilon: 1 },
  { variant: 'standard', epsilon: 0.0001 },
  { variant: 'homogeneous', epsilon: 0.0001 },
])('the experiment %j loses no key', (options) => {
  for (const size of [10, 5000, options.variant ? 100_000 : 1_700_000]) {
    const members = hashes.subarray(0, size);
    const filter = Filter.fromHashes(members, options);
    expect(filter.info).toMatchObject(options);
    expect(sum(filter.hasHashes(members))).toBe(size);
    expectRate(sum(filter.hasHashes(others)), others.length, filter.info.falsePositiveRate);
  }
});

test('a homogeneous filter admits to more than 2^-r', () => {
  const filter = Filter.fromHashes(hashes, { variant: 'homogeneous', width: 16, bits: 7 });
  expect(filter.info.falsePositiveRate).toBeGreaterThan(1.2 * 2 ** -7);
  const probes = randomHashes(4_000_000, 9);
  expectRate(sum(filter.hasHashes(probes)), probes.length, filter.info.falsePositiveRate);
});

describe('kernels', () => {
  const { active, available } = kernels();

  test('the fastest is active, unless one is forced', () => {
    expect(active).toBe(process.env.BURR_KERNEL || available[0]);
    expect(available.at(-1)).toBe('portable');
  });

  test('all write the same bytes and give the same answers', () => {
    const expected = digestsOfEveryCombination(
      require('burr-ribbon'),
      require('../support/data'),
    ).digests;
    for (const kernel of available) {
      const result = inChild(digestsOfEveryCombination, { env: { BURR_KERNEL: kernel } });
      expect(result).toEqual({ kernel, digests: expected });
    }
  });

  test('one that this CPU lacks is refused', () => {
    const lacking = ['avx512', 'avx2', 'neon', 'fast'].filter((name) => !available.includes(name));
    for (const name of lacking) {
      expect(() => inChild(() => 0, { env: { BURR_KERNEL: name } })).toThrow(
        `BURR_KERNEL is '${name}', which this CPU cannot run`,
      );
    }
  });
});
