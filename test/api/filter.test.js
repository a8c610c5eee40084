const fc = require('fast-check');
const { Filter, hashKey, hashKeys } = require('burr-ribbon');
const support = require('../support');

const { expectError, expectRate, expectSame, expectSameImage, randomHashes, sum, words } = support;
const others = randomHashes(400_000, -1);

describe('from', () => {
  test('holds what a Set holds, for any size, bits and seed', () => {
    const key = fc.oneof(fc.string(), fc.integer(), fc.bigInt());
    fc.assert(
      fc.property(
        fc.array(key, { maxLength: 3000, size: 'max' }),
        fc.integer({ min: 100, max: 3200 }),
        fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }),
        (keys, hundredths, seed) => {
          const filter = Filter.from(keys, { bits: hundredths / 100, seed });
          expect(filter.size).toBe(new Set(keys.map(String)).size);
          expect(filter.info.bits).toBe(hundredths / 100);
          expect(BigInt(filter.info.seed)).toBe(seed);
          expect(keys.every((member) => filter.has(member))).toBe(true);
          expect(sum(filter.hasMany(keys))).toBe(keys.length);
          expectSameImage(
            Filter.fromHashes(hashKeys(keys, seed), { bits: hundredths / 100, seed }),
            filter,
          );
        },
      ),
      { seed: 2, numRuns: 60 },
    );
  });

  test('without keys, holds nothing', () => {
    const filter = Filter.from([], { bits: 1 });
    expect(filter.info).toMatchObject({ size: 0, falsePositiveRate: 0, byteLength: 13 });
    expect(sum(filter.hasHashes(others, new Uint8Array(others.length).fill(1)))).toBe(0);
    expect(filter.has('')).toBe(false);
  });

  test.each([1, 300, 50_000])('gives the same bytes for %d keys ten times over', (count) => {
    const keys = words(count);
    const tenfold = Array(10).fill(keys).flat().reverse();
    expectSameImage(Filter.from(tenfold), Filter.from(new Set(keys)));
  });
});

describe('fromHashes', () => {
  const hashes = randomHashes(5000);
  const expected = Filter.fromHashes(hashes);

  test('takes every form of Hashes, at any alignment, and leaves it as it was', () => {
    const shared = new SharedArrayBuffer(hashes.byteLength);
    new BigUint64Array(shared).set(hashes);
    const odd = Buffer.concat([Buffer.alloc(1), Buffer.from(hashes.buffer)]).subarray(1);
    for (const form of [hashes.buffer, new BigInt64Array(hashes.buffer), shared, odd]) {
      expectSameImage(Filter.fromHashes(form), expected);
      expect(sum(expected.hasHashes(form))).toBe(5000);
    }
    expectSame(hashes, randomHashes(5000));
    for (const form of [hashes.slice(), shared, odd]) {
      expectSameImage(Filter.fromHashes(form, { inPlace: true }), expected);
    }
  });

  test('refuses a length that is no multiple of 8', () => {
    expectError(() => Filter.fromHashes(Buffer.alloc(12)), 'INVALID_ARGUMENT', /multiple of 8/);
    expectError(() => expected.hasHashes(Buffer.alloc(7)), 'INVALID_ARGUMENT', /multiple of 8/);
  });

  test('gives the same bytes on 1, 2 and 7 threads', () => {
    const many = randomHashes(3_000_000);
    const filter = Filter.fromHashes(many, { threads: 1 });
    expect(sum(filter.hasHashes(many))).toBe(many.length);
    expectSameImage(Filter.fromHashes(many, { threads: 2 }), filter);
    expectSameImage(Filter.fromHashes(many, { threads: 7, inPlace: true }), filter);
  });
});

describe('queries', () => {
  test.each([1, 2.5, 7, 8, 8.25, 10, 16, 23.9, 32])('agree with each other at %d bits', (bits) => {
    const filter = Filter.fromHashes(others.subarray(0, 20_000), { bits });
    for (const length of [0, 1, 7, 8, 9, 4095, 4096, 4105, 9000]) {
      const probes = others.subarray(20_000 - (length >> 1)).subarray(0, length);
      expectSame(
        filter.hasHashes(probes),
        Array.from(probes, (hash) => Number(filter.hasHash(hash))),
      );
    }
  });

  test('hasHash takes a hash signed or unsigned, and nothing wider', () => {
    const keys = words(100);
    const filter = Filter.from(keys, { bits: 32, seed: 5 });
    expect(keys.every((key) => filter.hasHash(hashKey(key, 5)))).toBe(true);
    expect(keys.every((key) => filter.hasHash(BigInt.asIntN(64, hashKey(key, 5))))).toBe(true);
    for (const bad of [2n ** 64n, -(2n ** 63n) - 1n, 1, '1']) {
      expectError(() => filter.hasHash(bad), 'INVALID_ARGUMENT', /hash/);
    }
  });

  test('fill the start of out, and return it', () => {
    const out = Buffer.from([9, 9, 9]);
    expect(Filter.from(['a'], { bits: 32 }).hasMany(['a', 'b'], out)).toBe(out);
    expect([...out]).toEqual([1, 0, 9]);
  });
});

describe('false positives', () => {
  test.each([1, 1.5, 3, 6.3, 8, 11, 12.75])('come at the stated rate with %d bits', (bits) => {
    const filter = Filter.fromHashes(randomHashes(200_000, bits), { bits });
    const whole = Math.floor(bits);
    // Each layer rounds its share of long blocks up.
    const share = filter.info.falsePositiveRate / (2 ** -whole * (1 - (bits - whole) / 2));
    expect(share).toBeLessThanOrEqual(1 + 1e-12);
    expect(share).toBeGreaterThanOrEqual(bits === whole ? 1 : 0.999);
    expectRate(sum(filter.hasHashes(others)), others.length, filter.info.falsePositiveRate);
  });

  const count = 1 << 17;
  const hashesOf = (hash) => BigUint64Array.from({ length: 4 * count }, (_, i) => hash(BigInt(i)));
  // Members and others alternate, so that each has close neighbours of the other kind.
  const patterns = {
    counters: () => hashesOf((i) => i),
    'counters in the top bits': () => hashesOf((i) => i << 45n),
    'counters in both halves': () => hashesOf((i) => (i << 32n) | i),
    'multiples of 2^29': () => hashesOf((i) => i << 29n),
    'one bit apart': () => hashesOf((i) => others[i >> 2n] ^ (1n << ((i * 21n) % 64n))),
    'shared prefixes': () => new BigUint64Array(hashKeys(words(4 * count, 'x'.repeat(99))).buffer),
  };
  test.each(Object.keys(patterns))('come at that rate for structured keys: %s', (name) => {
    const all = patterns[name]();
    const members = all.filter((_, i) => i % 4 === 0);
    for (const bits of [2, 8, 14]) {
      const filter = Filter.fromHashes(members, { bits });
      expect(sum(filter.hasHashes(members))).toBe(count);
      expectRate(sum(filter.hasHashes(all)) - count, 3 * count, 2 ** -bits);
      expect(filter.byteLength).toBeLessThan(1.01 * (count / 8) * bits + 400);
    }
  });

  test('of one seed are independent of those of another', () => {
    const hashes = randomHashes(50_000);
    const [a, b] = [1, 2].map((seed) =>
      Filter.fromHashes(hashes, { bits: 3, seed }).hasHashes(others),
    );
    expectRate(sum(a.map((passes, i) => passes & b[i])), others.length, 1 / 64);
  });
});

describe('size', () => {
  const hashes = randomHashes(2_000_000, 3);

  test('at 8 bits is at most 1.0025 n + 400 bytes', () => {
    for (let n = 0; n < hashes.length; n += n < 2200 ? 1 : Math.ceil(n / 16)) {
      const { byteLength } = Filter.fromHashes(hashes.subarray(0, n));
      if (byteLength > 1.0025 * n + 400) throw new Error(`${byteLength} bytes for ${n} keys`);
    }
  });

  test.each([0.5, 0.4, 0.36, 0.25, 0.1, 0.01, 2 ** -8, 1e-3, 1e-4, 1e-6, 3e-8, 1e-9])(
    'for a falsePositiveRate of %d is close to log2(1 / rate)',
    (rate) => {
      const filter = Filter.fromHashes(hashes.subarray(0, 1e6), { falsePositiveRate: rate });
      expect(filter.info.falsePositiveRate).toBeLessThanOrEqual(rate);
      expect(filter.info.bitsPerKey).toBeLessThanOrEqual(1.02 * Math.log2(1 / rate) + 0.09);
      expectRate(sum(filter.hasHashes(others)), others.length, filter.info.falsePositiveRate);
    },
  );
});

describe('options', () => {
  test.each([
    [{ bit: 8 }, TypeError, /unknown option 'bit'/],
    [{ signal: new AbortController().signal }, TypeError, /async/],
    [{ bits: '8' }, TypeError, /bits must be a number/],
    [{ bits: 0.9 }, RangeError, /bits must be from 1 to 32/],
    [{ bits: 33 }, RangeError, /bits/],
    [{ bits: NaN }, RangeError, /bits/],
    [{ falsePositiveRate: 0 }, RangeError, /falsePositiveRate/],
    [{ falsePositiveRate: 1 }, RangeError, /falsePositiveRate/],
    [{ falsePositiveRate: NaN }, RangeError, /falsePositiveRate/],
    [{ bits: 8, falsePositiveRate: 0.1 }, RangeError, /not both/],
    [{ threads: 0 }, RangeError, /threads/],
    [{ width: 48 }, RangeError, /width must be one of 16, 32, 64, 128/],
    [{ variant: 'bloom' }, RangeError, /variant/],
    [{ bucketSize: 100 }, RangeError, /power of two/],
    [{ epsilon: -1 }, RangeError, /epsilon/],
    [{ epsilon: NaN }, RangeError, /epsilon/],
    [{ inPlace: 1 }, TypeError, /inPlace/],
    [8, TypeError, /options/],
    [null, TypeError, /options/],
  ])('%j is refused', (options, Class, pattern) => {
    const error = expectError(() => Filter.from(['a'], options), 'INVALID_ARGUMENT', pattern);
    expect(error).toBeInstanceOf(Class);
  });

  test('that are undefined are not', () => {
    expectSameImage(Filter.from(['a'], { bits: undefined, other: undefined }), Filter.from(['a']));
  });

  test('of a class instance are read, getters too', () => {
    class Options {
      get bits() {
        return 12;
      }
    }
    expect(Filter.from(['a'], new Options()).info.bits).toBe(12);
  });
});
