const { readdirSync } = require('node:fs');
const { inspect } = require('node:util');
const { CompressedRetrieval, Filter, hashKey, StaticMap } = require('burr-ribbon');
const reader = require('burr-ribbon/reader');
const { expectSameInfo } = require('../format/read');
const {
  expectError,
  expectRate,
  expectRejection,
  expectSame,
  expectSameImage,
  inChild,
  scratchDirectory,
  seededRandom,
  sum,
  words,
} = require('../support');
const {
  SHAPES,
  bytesOfKey,
  collidingKeys,
  nameOfValue,
  randomEntries,
} = require('../support/maps');

const scratch = scratchDirectory();
const RATE = { falsePositiveRate: 1e-9 };
const withReader = (map) => [map, reader.StaticMap.fromBuffer(map.toBuffer())];
const entriesOf = (count, valueOf) => words(count).map((key, i) => [key, valueOf(i)]);

function expectToHold(built, entries, others = []) {
  const keys = [...entries.map(([key]) => key), ...others];
  const wanted = [...entries.map(([, value]) => value), ...others.map(() => undefined)];
  const names = wanted.map(nameOfValue);
  const present = wanted.map((value) => +(value !== undefined));
  for (const map of withReader(built)) {
    expectSameInfo(map.info, built.info);
    expect(map.size).toBe(entries.length);
    expectSame(
      keys.map((key) => nameOfValue(map.get(key))),
      names,
    );
    expectSame(map.getMany(keys).map(nameOfValue), names);
    expectSame(
      keys.map((key) => +map.has(key)),
      present,
    );
    expectSame(map.hasMany(keys), present);
    if (!map.info.storesKeys) continue;
    const line = (bytes, value) => `${Buffer.from(bytes).toString('hex')} ${nameOfValue(value)}`;
    const values = [...map.values()];
    const listed = [...map.keyBytes()];
    expectSame(
      listed.map((bytes, i) => line(bytes, values[i])).sort(),
      entries.map(([key, value]) => line(bytesOfKey(key), value)).sort(),
    );
    expectSame(
      [...map.keys()],
      listed.map((bytes) => Buffer.from(bytes).toString()),
    );
  }
}

describe.each([
  ['exact', {}],
  ['with a rate', RATE],
])('a map that is %s', (_, options) => {
  test.each(SHAPES)('equals a Map of %s values', (shape) => {
    for (const [seed, count] of [0, 1, 2, 9, 130, 1500].entries()) {
      const collisions = options === RATE ? 0 : Math.min(count >> 1, 40);
      const { entries, others } = randomEntries(seed, count, shape, { collisions });
      const map = StaticMap.from(entries, options);
      expectToHold(map, entries, others);
      expectSameImage(StaticMap.from([...entries.toReversed(), ...entries], options), map);
    }
  });

  // More values than are kept once from the start, in more than one group of the perfect hash.
  test.each(['shared', 'integers', 'few'])(
    'has the same bytes in any order and within any memory, for many %s values',
    async (shape) => {
      const { entries, others } = randomEntries(7, 80_000, shape, { collisions: 3 });
      if (shape === 'shared')
        for (let i = 70_000; i < 80_000; i++) entries[i][1] = `late ${i >> 2}`;
      const map = StaticMap.from(entries, options);
      expectSame(
        map.getMany([...entries.map(([key]) => key), others[0]]).map(nameOfValue),
        [...entries.map(([, value]) => value), undefined].map(nameOfValue),
      );
      const again = [...entries.toReversed(), ...entries.slice(0, 9000)];
      const limited = { ...options, memoryLimit: 2 ** 20, tempDir: scratch() };
      expectSameImage(await StaticMap.fromAsync(again, limited), map);
      expect(readdirSync(scratch())).toEqual([]);
    },
  );

  test('names a key with two values, even if it can be read only once', async () => {
    const entries = [...entriesOf(5000, String), ['key17', 17]];
    const message = /^key 'key17' has two values: '17' and 17$/;
    const error = expectError(() => StaticMap.from(entries.values(), options), 'CONFLICT', message);
    expect(error.hash).toBe(hashKey('key17'));
    const spilled = StaticMap.fromAsync(entries, { ...options, memoryLimit: 1 });
    await expectRejection(spilled, 'CONFLICT', message);
    const types = [
      ['a\n', 1],
      ['a\n', 1n],
    ];
    expectError(() => StaticMap.from(types, options), 'CONFLICT', /'a\\x0a' .*: 1 and 1n/);
  });

  test('ignores case on request', () => {
    const long = 'Long'.repeat(50_000);
    const entries = [
      ['Ab', 1],
      ['aB', 1],
      ['É', 2],
      [long, 3],
    ];
    const built = StaticMap.from(entries, { ...options, ignoreCase: true });
    for (const map of withReader(built)) {
      const keys = ['AB', Buffer.from('ab'), 'é', 'É', long.toUpperCase()];
      expect(keys.map((key) => map.get(key))).toEqual([1, 1, undefined, 2, 3]);
      expect(map.getMany(keys)).toEqual([1, 1, undefined, 2, 3]);
      if (options !== RATE) expect([...map.keys()]).toContain('ab');
    }
  });

  test('is saved, opened and passed as JSON', async () => {
    const entries = entriesOf(3000, (i) => `value ${i}`);
    const map = StaticMap.from(entries, options);
    expect(await StaticMap.buildFile(entries, scratch('map'), options)).toEqual(map.info);
    expect(map.info).toMatchObject({ kind: 'map', formatVersion: 3, storesKeys: options !== RATE });
    expectSameImage(await StaticMap.openAsync(scratch('map')), map);
    expectSameImage(StaticMap.fromJSON(JSON.stringify(map)), map);
    expect(StaticMap.open(scratch('map')).get('key2999')).toBe('value 2999');
    expect(reader.StaticMap.fromJSON(map.toJSON()).get('key1')).toBe('value 1');
    expectError(() => Filter.open(scratch('map')), 'WRONG_KIND', /load it with StaticMap/);
  });
});

describe('keys that share a hash', () => {
  const numbered = (keys) => keys.map((key, i) => [key, i]);

  test('are told apart by an exact map, under the seed that was asked for', () => {
    const keys = collidingKeys(3000);
    expect(new Set(keys.map((key) => hashKey(key))).size).toBe(1);
    const entries = numbered(keys.slice(0, 2000));
    const map = StaticMap.from(entries.values());
    expect(map.info.seed).toBe(0);
    expectToHold(map, entries, keys.slice(2000));
  });

  test('move a map without keys to the next seed', () => {
    const entries = numbered([...collidingKeys(2), ...collidingKeys(2, 1), 'other']);
    const map = StaticMap.from(entries.values(), RATE);
    expect(map.info.seed).toBe(2);
    expectToHold(map, entries);
  });

  test('under every seed are refused, with the remedy', () => {
    const keys = Array.from({ length: 8 }, (_, seed) => collidingKeys(2, seed)).flat();
    expectError(() => StaticMap.from(numbered(keys), RATE), 'LIMIT', /leave out falsePositiveRate/);
  });
});

describe('space', () => {
  const COUNT = 100_000;
  const random = seededRandom(3);
  const keyBytes = sum(words(COUNT).map((key) => key.length));
  const bytesPerEntry = (valueOf, options) =>
    StaticMap.from(entriesOf(COUNT, valueOf), options).byteLength / COUNT;
  const rate = { falsePositiveRate: 2 ** -20 };

  test.each([8, 60, 400])('values of %i bytes cost at most 4 more, or 3 with a rate', (size) => {
    const valueOf = (i) => String(i).padEnd(size, '.');
    expect(bytesPerEntry(valueOf)).toBeLessThan(keyBytes / COUNT + size + 4);
    expect(bytesPerEntry(valueOf, rate)).toBeLessThan(20 / 8 + size + 3);
  });

  test.each([60, 130, 250, 1000])(
    'keys of %i bytes cost at most 4 more, with two types',
    (size) => {
      const count = 20_000;
      const entryOf = (_, i) => [String(i).padEnd(size, '.'), i % 2 ? `${1e5 + i}` : 2 ** 40 + i];
      const { byteLength } = StaticMap.from(Array.from({ length: count }, entryOf));
      expect(byteLength / count).toBeLessThan(size + 6 + 4);
    },
  );

  test.each([1, 20, 48])('integers of %i bits cost 1 %% more than those and the filter', (bits) => {
    const unsigned = () => Math.floor((random() + random() / 2 ** 32) * 2 ** bits);
    for (const valueOf of [unsigned, () => unsigned() - 2 ** (bits - 1)]) {
      expect(8 * bytesPerEntry(valueOf, rate)).toBeLessThan(1.01 * (bits + 20));
    }
  });

  test.each([
    ['skewed strings', (i) => (i % 10 ? 'free' : `plan ${i % 70}`)],
    ['skewed integers', (i) => (i % 50 ? 200 : 404)],
    ['a thousand strings', (i) => `city ${i % 1000}`],
  ])('%s cost 1 %% more than a filter and a compressed retrieval', (_, valueOf) => {
    const parts =
      Filter.from(words(COUNT), rate).byteLength +
      CompressedRetrieval.from(entriesOf(COUNT, valueOf)).byteLength;
    expect(COUNT * bytesPerEntry(valueOf, rate)).toBeLessThan(1.01 * parts);
  });

  test('a value that many keys share is stored once, however late it comes', () => {
    const page = 'p'.repeat(1000);
    expect(bytesPerEntry(() => page)).toBeLessThan(keyBytes / COUNT + 2.6);
    const late = bytesPerEntry((i) => (i < COUNT / 2 ? String(i).padEnd(10) : page));
    expect(late).toBeLessThan(keyBytes / COUNT + 5 + 3);
  });
});

test('other keys get a value at the rate', () => {
  const map = StaticMap.from(entriesOf(5000, String), { falsePositiveRate: 0.01 });
  expect(map.info.falsePositiveRate).toBeLessThanOrEqual(0.01);
  expectRate(sum(map.hasMany(words(200_000, 'other'))), 200_000, map.info.falsePositiveRate);
  expect(inspect(map)).toMatch(/^StaticMap { 5,000 keys in .* false positives }$/);
});

test('it iterates as a Map does, unless it has no keys', () => {
  const source = new Map(entriesOf(700, (i) => i));
  for (const map of withReader(StaticMap.from(source))) {
    expect(new Map(map)).toEqual(source);
    expect(Object.fromEntries(map.entries())).toEqual(Object.fromEntries(source));
    const seen = new Map();
    map.forEach(function (value, key, whole) {
      if (whole === map) this.set(key, value);
    }, seen);
    expect(seen).toEqual(source);
    expectError(() => map.forEach(), 'INVALID_ARGUMENT', /callback/);
  }
  for (const map of withReader(StaticMap.from(source, RATE))) {
    for (const method of ['keys', 'keyBytes', 'values', 'entries', Symbol.iterator]) {
      expectError(() => map[method](), 'WRONG_KIND', /falsePositiveRate, so it stores no keys/);
    }
  }
});

test('bytes are copied on the way in and out, and outlive close', () => {
  const reused = new Uint8Array(2);
  function* entries() {
    for (let i = 1; i <= 3; i++) yield [reused.fill(i), reused];
  }
  const map = StaticMap.from(entries());
  map.get(Uint8Array.of(2, 2)).fill(9);
  const value = map.get(Uint8Array.of(2, 2).buffer);
  const iterator = map.values();
  map.close();
  expect([[...value], value.buffer.byteLength]).toEqual([[2, 2], 2]);
  for (const use of [
    () => map.get(1),
    () => map.has(1),
    () => map.getMany([1]),
    () => iterator.next(),
  ]) {
    expectError(use, 'CLOSED');
  }
});

test('a source of keys may query the map, and out is filled', () => {
  const map = StaticMap.from(entriesOf(10, (i) => i));
  function* keys() {
    for (let i = 0; i < 3; i++) yield `key${map.getMany([`key${i + 1}`])[0]}`;
  }
  expect(map.getMany(keys(), [7, 7, 7, 7])).toEqual([1, 2, 3, 7]);
  expect([...map.hasMany(['key1', 'no'], new Uint8Array(3).fill(5))]).toEqual([1, 0, 5]);
  expectError(() => map.hasMany(['a', 'b'], new Uint8Array(1)), 'INVALID_ARGUMENT', /at least 2/);
});

test('bad entries and options are refused by name', () => {
  for (const value of [undefined, null, true, 0.5, 2 ** 53, {}, [1], 10n ** 1000n]) {
    expectError(
      () => StaticMap.from([['k', value]]),
      'INVALID_ARGUMENT',
      /value of key 'k' must be/,
    );
  }
  expectError(() => StaticMap.from(['key']), 'INVALID_ARGUMENT', /\[key, value\] pair/);
  const huge = new Uint8Array(2 ** 28 + 1);
  expectError(() => StaticMap.from([['k', huge]]), 'LIMIT', /value of key 'k' .* 256 MiB/);
  expectError(() => StaticMap.from([[huge, 1]]), 'LIMIT', /256 MiB/);
  expect(StaticMap.from([['k', 1]]).getMany(['k', huge, 'k'])).toEqual([1, undefined, 1]);
  expectError(
    () => StaticMap.from([], { formatVersion: 2 }),
    'INVALID_ARGUMENT',
    /formatVersion 3/,
  );
  expectError(() => StaticMap.from([], { bits: 8 }), 'INVALID_ARGUMENT', /unknown option 'bits'/);
  expectError(() => StaticMap.from([], { falsePositiveRate: 0 }), 'INVALID_ARGUMENT', /at least/);
});

test('a limit that is too low is refused, with one that will do', async () => {
  const shared = entriesOf(260_000, (i) => `https://example.com/${i >> 1}`);
  const key = Buffer.alloc(2 ** 20);
  const longKeys = {
    *[Symbol.iterator]() {
      for (let i = 0; i < 40; i++) yield [key.fill(i), i];
    },
  };
  for (const entries of [shared, longKeys]) {
    const refused = StaticMap.fromAsync(entries, { memoryLimit: 2 ** 22 });
    const { message } = await expectRejection(refused, 'LIMIT', /raise memoryLimit/);
    const memoryLimit = /about (\d+) MiB/.exec(message)[1] * 2 ** 20;
    expect((await StaticMap.fromAsync(entries, { memoryLimit })).size).toBe(entries.length ?? 40);
  }
});

test('a compressed retrieval of mostly distinct values points to a map, once', () => {
  const warnings = inChild(async ({ CompressedRetrieval }, { words }) => {
    const heard = [];
    process.on('warning', ({ message }) => heard.push(message));
    for (const values of [150, 400, 300])
      CompressedRetrieval.from(words(400).map((key, i) => [key, i % values]));
    await new Promise(setImmediate);
    return heard;
  });
  expect(warnings).toEqual([expect.stringMatching(/400 different values.*StaticMap suits/)]);
});

test('an async build reports its progress, and can be aborted in each phase', async () => {
  const entries = entriesOf(150_000, (i) => `value ${i}`);
  const reports = [];
  await StaticMap.fromAsync(entries, { onProgress: (report) => reports.push(report) });
  expect(reports.at(-1)).toEqual({ phase: 'done', keys: 150_000, fraction: 1 });
  for (const stopAt of ['reading', 'sorting']) {
    const stop = new AbortController();
    const onProgress = ({ phase }) => phase === stopAt && stop.abort();
    const build = StaticMap.fromAsync(entries, { signal: stop.signal, onProgress });
    await expect(build).rejects.toMatchObject({ name: 'AbortError' });
  }
});

test.each(SHAPES)(
  'a damaged map of %s values is refused, or answers from within itself',
  (shape) => {
    const random = seededRandom(5);
    const { entries } = randomEntries(1, 60, shape, { collisions: 3 });
    const small = entries.slice(2).filter(([, value]) => !(value.length > 1000));
    const keys = small.map(([key]) => key);
    for (const options of [{}, RATE]) {
      const image = StaticMap.from(small, options).toBuffer();
      for (let round = 0; round < 120; round++) {
        const bytes = Buffer.from(image);
        const at = Math.floor(random() ** 2 * bytes.length);
        bytes[at] ^= 1 + Math.floor(255 * random());
        for (const Class of [StaticMap, reader.StaticMap]) {
          expect(() => Class.fromBuffer(bytes)).toThrow(/image/);
          try {
            const map = Class.fromBuffer(bytes, { verify: false });
            const values = [...map.getMany(keys), ...(map.info.storesKeys ? map.values() : [])];
            if (values.some((value) => value?.length > bytes.length))
              throw new Error('read outside');
          } catch (error) {
            expect(error.code).toMatch(/^ERR_BURR_(CORRUPT|UNSUPPORTED_VERSION|WRONG_KIND)$/);
          }
        }
      }
    }
  },
);
