const burr = require('burr-ribbon');
const reader = require('burr-ribbon/reader');
const { expectError, expectSame, words } = require('../support');
const { randomHashes } = require('../support/data');
const { samples } = require('../support/samples');

const { ExactSet, Filter, PerfectHash, Retrieval, hashKey, hashKeys } = burr;
const BLIND = { ignoreCase: true };
const folded = (bytes) => bytes.map((byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte));

describe.each([
  ['the package', burr],
  ['the reader', reader],
])('hashKey of %s', (_, library) => {
  const expectFolded = (keys) =>
    expectSame(
      keys.map((key) => library.hashKey(key, 5, BLIND)),
      keys.map((key) => hashKey(folded(Buffer.from(key)), 5)),
    );

  test('changes A to Z and no other byte, wherever it is', () => {
    const every = Array.from({ length: 256 }, (_, byte) => byte);
    expectFolded(every.flatMap((byte) => [Buffer.of(byte), Buffer.alloc(11, byte)]));
    const random = new Uint8Array(randomHashes(9000).buffer);
    const lengths = [...every, 257, 1023, 1024, 1025, 1031, 2048, 3073, 70_000];
    expectFolded(lengths.map((length) => random.subarray(1, 1 + length)));
    expectFolded(lengths.map((length) => ''.padEnd(length, 'AzZ@[`{-ÉxAM')));
    expectFolded(lengths.map((length) => ''.padEnd(length, 'ASCII only')));
  });

  test("leaves the caller's bytes alone", () => {
    const key = Buffer.from('KEY');
    library.hashKey(key, 0, BLIND);
    expect(key.toString()).toBe('KEY');
  });

  test('keeps other letters apart', () => {
    for (const [a, b] of ['Éé', 'İi', '\u212ak']) {
      expect(library.hashKey(a, 0, BLIND)).not.toBe(library.hashKey(b, 0, BLIND));
    }
  });

  test('refuses what would silently do nothing', () => {
    for (const options of [
      true,
      'ignoreCase',
      { ignoreCase: 'yes' },
      { ignorecase: true },
      Filter.from([]),
    ]) {
      expectError(() => library.hashKey('A', 0, options), 'INVALID_ARGUMENT');
    }
    expect(['A'].map(library.hashKey)).toEqual([hashKey('A')]);
  });
});

test('hashKeys folds every type of key', () => {
  const keys = ['Ab', Buffer.from('CD'), -5, 7n, 'É'.repeat(300) + 'X', Buffer.alloc(5000, 'Q')];
  const lower = keys.map((key) => folded(Buffer.from(key.length ? key : String(key))));
  const seed = 2n ** 64n - 1n;
  expect(hashKeys(keys, seed, BLIND)).toEqual(hashKeys(lower, seed));
  expect(hashKeys(Int32Array.of(-5), seed, BLIND)).toEqual(hashKeys([-5], seed));
  const packed = hashKeys(Buffer.from('AbCD'), seed, { keyLength: 2, ...BLIND });
  expect(packed).toEqual(hashKeys(['ab', 'cd'], seed));
});

describe.each([40, 40_000])('%i keys', (count) => {
  const keys = words(count, 'MiXed.Example/');
  const some = keys.slice(0, 300);

  test.each(samples(keys))('$name answers in any case', async (sample) => {
    const { name, Class, input, options, one, oneHash, many } = sample;
    const built = Class.from(...input, { ...options, ...BLIND, seed: 3 });
    expect(built.info).toMatchObject({ ignoreCase: true, formatVersion: 2 });
    const lower = samples(keys.map((key) => key.toLowerCase())).find((each) => each.name === name);
    const later = await Class.fromAsync(...lower.input, { ...options, ...BLIND, seed: 3 });
    expect(later.equals(built)).toBe(true);
    const expected = Array.from(
      Class.from(...lower.input, { ...options, seed: 3 })[many](
        some.map((key) => key.toLowerCase()),
      ),
    );
    const upper = some.map((key) => key.toUpperCase());
    for (const each of [Class, reader[name]].map((Of) => Of.fromBuffer(built.toBuffer()))) {
      for (const queries of [some, upper, upper.map((key) => Buffer.from(key))]) {
        expectSame(each[many](queries), expected);
        expectSame(
          queries.map((key) => each[one](key)).map(String),
          some.map((key) => String(built[one](key))),
        );
      }
      expect(each[oneHash](hashKey(upper[1], each.info.seed, each.info))).toBe(built[one](keys[1]));
    }
  });
});

test('without it, case counts', () => {
  const filter = Filter.from(['Key'], { bits: 32 });
  expect([filter.info.ignoreCase, filter.has('Key'), filter.has('key')]).toEqual([
    false,
    true,
    false,
  ]);
});

test('two spellings are one key', () => {
  expect(Filter.from(['A', 'a'], BLIND).size).toBe(1);
  expect(PerfectHash.from(['A', 'a', 'b'], BLIND).info).toMatchObject({ size: 2, seed: 0 });
  const twoValues = () => Retrieval.from(Object.entries({ Key: 1, KEY: 2 }), BLIND);
  expectError(twoValues, 'CONFLICT', /'KEY', which ignoreCase takes for 'Key', has two values/);
  expectError(() => ExactSet.from(['a'], ['A'], BLIND), 'CONFLICT', /takes for 'a', is among both/);
});
