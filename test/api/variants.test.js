const { Filter, Retrieval, kernels } = require('burr-ribbon');
const { allCombinations, makesSense, nameOf, validCombinations } = require('../support/data');
const { digestsOfEveryCombination } = require('../support/digests');
const support = require('../support');

const { expectError, expectRate, expectSame, expectSameImage, inChild, randomHashes, sum } =
  support;
const hashes = randomHashes(1_700_000, 1);
const others = randomHashes(200_000, 2);
const SIZES = [0, 1, 2, 63, 64, 65, 129, 1000, 1025, 4100, 70_000];

/** Loose enough for every variant at that width, but not for one that leaves slots empty. */
function mostBytes(size, bits, { variant, width = 64, bucketSize = 16 }) {
  const spare = variant === 'standard' || variant === 'homogeneous' ? 7 / width : 1 / width;
  const fixed = 100 + 80 * Math.ceil(bits);
  return (size * (bits * (1 + spare) + Math.min(0.3, 8 / bucketSize, 8 / width))) / 8 + fixed;
}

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
        expectRate(sum(filter.hasHashes(others)), others.length, filter.info.falsePositiveRate);
        expect(filter.byteLength).toBeLessThan(mostBytes(size, bits, options));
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
      expect(filter.byteLength).toBeLessThan(mostBytes(members.length, 8, options));
      expectSameImage(Filter.fromHashes(members, { ...options, threads: 3 }), filter);
    });

    test('takes its info back as options', () => {
      for (const size of [5, 3000]) {
        const members = hashes.subarray(0, size);
        const { info } = Filter.fromHashes(members, options);
        const { bits, variant, width, coefficients, layout, thresholds, bucketSize, epsilon } =
          info;
        const again = {
          bits,
          variant,
          width,
          coefficients,
          layout,
          thresholds,
          bucketSize,
          epsilon,
        };
        expect(Filter.fromHashes(members, again).info).toMatchObject(
          JSON.parse(JSON.stringify(again)),
        );
      }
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
    expect(filter.byteLength).toBeLessThan(
      1.3 * size * (1 + Math.max(0, options.epsilon ?? 0)) + 600,
    );
    expect(sum(filter.hasHashes(members))).toBe(size);
    expectRate(sum(filter.hasHashes(others)), others.length, filter.info.falsePositiveRate);
  }
});

test.each([
  {},
  { thresholds: 'plain', bits: 1 },
  { thresholds: '1+-bit' },
  { coefficients: 'sparse' },
])('no overload makes %j half as large again', (options) => {
  for (const bucketSize of [16, 128, 512, 1024]) {
    for (const epsilon of [-0.01, -0.1, -0.15, -0.5]) {
      const filter = Filter.fromHashes(hashes.subarray(0, 1e6), {
        ...options,
        bucketSize,
        epsilon,
      });
      expect(filter.info.bitsPerKey).toBeLessThan(1.5 * filter.info.bits);
    }
  }
});

test.each(['burr', 'bu1rr', 'standard'])(
  'a small %s filter of 4.01 bits knows its rate',
  (variant) => {
    for (const size of [50, 300, 2000, 20_000]) {
      const filter = Filter.fromHashes(hashes.subarray(0, size), { variant, bits: 4.01 });
      expectRate(sum(filter.hasHashes(others)), others.length, filter.info.falsePositiveRate);
    }
  },
);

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
    expect(available.at(-1)).toBe(support.IS_WASM ? 'wasm' : 'portable');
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
    const native = inChild((burr) => burr.kernels().available, { env: { BURR_KERNEL: '' } });
    const lacking = ['avx512', 'avx2', 'neon', 'fast'].filter((name) => !native.includes(name));
    for (const name of lacking) {
      expect(() => inChild(() => 0, { env: { BURR_KERNEL: name } })).toThrow(
        `BURR_KERNEL is '${name}', which this CPU cannot run`,
      );
    }
  });
});
