const { xxh3 } = require('@node-rs/xxhash');
const fc = require('fast-check');
const { Filter, hashKey, hashKeys } = require('burr-ribbon');
const { expectError, expectSameImage, inChild, words } = require('../support');

const anyUnits = fc
  .array(fc.oneof(fc.nat(0x7f), fc.nat(0xffff), fc.integer({ min: 0xd7fe, max: 0xe001 })), {
    maxLength: 300,
    size: 'max',
  })
  .map((units) => String.fromCharCode(...units));
const anySeed = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n });

describe('hashKey', () => {
  test('is XXH3-64 of the UTF-8 bytes, by an independent implementation', () => {
    fc.assert(
      fc.property(anyUnits, anySeed, (text, seed) => {
        const expected = xxh3.xxh64(Buffer.from(text), seed);
        expect(hashKey(text, seed)).toBe(expected);
        expect(hashKey(Buffer.from(text), seed)).toBe(expected);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  test.each(['a', 'é', '€', '😀', '\ud800', '\0'])('hashes runs of %j of every length', (unit) => {
    for (const length of [...Array(600).keys(), 100_000]) {
      for (const text of [unit.repeat(length), 'x'.repeat(length) + unit]) {
        expect(hashKey(text)).toBe(xxh3.xxh64(Buffer.from(text)));
      }
    }
  });

  test('takes an integer as its decimal text', () => {
    for (const integer of [0, -0, 42, -42, 2 ** 31, 2 ** 53 - 1, 1 - 2 ** 53]) {
      expect(hashKey(integer)).toBe(hashKey(String(integer)));
      expect(hashKey(BigInt(integer))).toBe(hashKey(String(integer)));
    }
    expect(hashKey(-(10n ** 30n))).toBe(hashKey(`-1${'0'.repeat(30)}`));
  });

  test.each([[1.5], [NaN], [Infinity], [2 ** 53], [null], [undefined], [{}], [[]], [true]])(
    'refuses %p',
    (key) => {
      expectError(() => hashKey(key), 'INVALID_ARGUMENT', /key/);
      expectError(() => hashKeys(['a', key]), 'INVALID_ARGUMENT', /key/);
      expectError(() => Filter.from([key]), 'INVALID_ARGUMENT', /key/);
      expectError(() => Filter.from([]).has(key), 'INVALID_ARGUMENT', /key/);
    },
  );

  test.each([-1, 1.5, 2 ** 53, 2n ** 64n, '1', null])('refuses the seed %p', (seed) => {
    expectError(() => hashKey('a', seed), 'INVALID_ARGUMENT', /seed/);
  });
});

describe('hashKeys', () => {
  test.each([0, 1, 255, 256, 257, 1000])('gives 8 bytes for each of %d mixed keys', (count) => {
    const keys = words(count).map(
      (word, i) => [word, i, BigInt(i), word, Buffer.from(word)][i % 5],
    );
    for (const source of [keys, keys.values(), words(count)]) {
      const hashes = new BigUint64Array(hashKeys(source, 7).buffer);
      const expected = (Array.isArray(source) ? source : keys).map((key) => hashKey(key, 7));
      expect([...hashes]).toEqual(expected);
    }
  });

  test('refuses one key in place of a collection', () => {
    for (const bare of ['abc', new String('abc'), Buffer.from('abc'), 5, undefined]) {
      expectError(() => hashKeys(bare), 'INVALID_ARGUMENT', /iterable/);
      expectError(() => Filter.from(bare), 'INVALID_ARGUMENT', /iterable/);
    }
  });

  test('hashes each key of a source that reuses one buffer', () => {
    function* reusing() {
      const buffer = Buffer.alloc(4);
      for (let i = 1000; i < 2000; i++) yield buffer.fill(String(i));
    }
    const keys = Array.from({ length: 1000 }, (_, i) => 1000 + i);
    expect(hashKeys(reusing())).toEqual(hashKeys(keys));
    expectSameImage(Filter.from(reusing()), Filter.from(keys));
  });
});

test('require and named import give the same exports, and no others', () => {
  const names = inChild(async (burr) => {
    const imported = await import('burr-ribbon');
    return Object.keys(burr).filter((name) => imported[name] === burr[name]);
  });
  expect(names.sort()).toEqual([
    'CompressedRetrieval',
    'ExactSet',
    'Filter',
    'PerfectHash',
    'Retrieval',
    'hashKey',
    'hashKeys',
    'kernels',
  ]);
});
