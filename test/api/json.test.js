const { truncateSync, writeFileSync } = require('node:fs');
const { inspect } = require('node:util');
const burr = require('burr-ribbon');
const reader = require('burr-ribbon/reader');
const { imageOfJSON } = require('../../dist/lib/core/json');
const {
  expectError,
  expectSameImage,
  randomHashes,
  scratchDirectory,
  words,
} = require('../support');
const { samples } = require('../support/samples');

const { Filter } = burr;
const scratch = scratchDirectory();
const KEYS = words(1000);

describe.each(samples(KEYS))('$name', ({ name, Class, build, many }) => {
  const built = build();

  test('goes through JSON, as an object or as text', () => {
    const json = built.toJSON();
    expect(json).toEqual({ kind: built.info.kind, image: built.toBuffer().toString('base64') });
    for (const form of [json, JSON.stringify(built), { ...json, note: 'ignored' }]) {
      expectSameImage(Class.fromJSON(form), built);
      expect(reader[name].fromJSON(form)[many](KEYS)).toEqual(built[many](KEYS));
    }
  });

  test('equals its own kind and bytes alone', () => {
    const others = samples(KEYS).map((sample) => sample.build());
    expect(others.map((other) => built.equals(other))).toEqual(
      others.map((other) => other instanceof Class),
    );
  });
});

test('base64 of every length decodes', () => {
  const bytes = Buffer.from(randomHashes(100).buffer);
  for (const length of [0, 1, 2, 3, 4, 5, 798, 799, 800]) {
    const part = bytes.subarray(0, length);
    expect(part.equals(imageOfJSON({ kind: 'filter', image: part.toString('base64') }))).toBe(true);
  }
});

describe.each([
  ['the addon', Filter],
  ['the reader', reader.Filter],
])('fromJSON of %s', (_, Class) => {
  const json = Filter.from(KEYS).toJSON();
  const withImage = (image) => ({ kind: 'filter', image });

  test.each([
    [undefined, 'INVALID_ARGUMENT', /^json must be/],
    ['null', 'INVALID_ARGUMENT', /^json must be/],
    [Buffer.from('{}'), 'INVALID_ARGUMENT', /^json must be/],
    [{ image: '' }, 'INVALID_ARGUMENT', /^json must be/],
    [{ kind: 'toString', image: '' }, 'INVALID_ARGUMENT', /^json must be/],
    [{ kind: 'filter' }, 'INVALID_ARGUMENT', /^json must be/],
    ['{"kind":"filter","ima', 'CORRUPT', /not JSON/],
    ...['AAA', 'AA A', 'AA-_', 'A===', 'AA=A', 'AAAé', '===='].map((image) => [
      withImage(image),
      'CORRUPT',
      /not base64/,
    ]),
    [withImage(''), 'CORRUPT', /empty/],
    [withImage('iUJSUgEA'), 'CORRUPT', /truncated/],
    [{ kind: 'exact-set', image: '' }, 'WRONG_KIND', /load it with ExactSet/],
    [withImage(burr.Retrieval.from([]).toJSON().image), 'WRONG_KIND', /with Retrieval/],
  ])('refuses %j', (value, code, pattern) => {
    expectError(() => Class.fromJSON(value), code, pattern);
  });

  test('takes `verify`', () => {
    const bytes = Buffer.from(json.image, 'base64');
    bytes[100] ^= 1;
    const damaged = withImage(bytes.toString('base64'));
    expectError(() => Class.fromJSON(damaged), 'CORRUPT', /checksum/);
    expect(Class.fromJSON(damaged, { verify: false }).size).toBe(1000);
  });
});

test('toJSON refuses an image that no string can hold', () => {
  // One layer of zeros, in a sparse file.
  const blocks = 7_000_000;
  const length = 64 + 64 * (blocks + 1) + 8;
  const header = Filter.from(['a'], { variant: 'standard' }).toBuffer().subarray(0, 64);
  header.writeUInt32LE(length, 16);
  const path = scratch('large.burr');
  writeFileSync(path, header);
  truncateSync(path, length - 8);
  writeFileSync(path, Uint32Array.of(blocks, 0), { flag: 'a' });
  const filter = Filter.open(path, { verify: false });
  expectError(() => JSON.stringify(filter), 'LIMIT', /too large for a string/);
  filter.close();
});

describe('equals', () => {
  test('finds a difference in any piece', () => {
    const filter = Filter.fromHashes(randomHashes(200_000));
    expect(filter.equals(filter)).toBe(true);
    for (const offset of [8, 65_535, 65_536, filter.byteLength - 1]) {
      const bytes = filter.toBuffer();
      bytes[offset] ^= 1;
      expect(filter.equals(Filter.fromBuffer(bytes, { verify: false }))).toBe(false);
    }
    expect([filter.equals(Filter.from([])), Filter.from([]).equals(filter)]).toEqual([
      false,
      false,
    ]);
  });

  test('refuses what is no structure, and a closed one', () => {
    const [filter, closed] = [Filter.from(KEYS), Filter.from(['a'])];
    closed.close();
    for (const other of [undefined, null, 'a', filter.toBuffer(), filter.toJSON()]) {
      expectError(() => filter.equals(other), 'INVALID_ARGUMENT', /^other must be/);
    }
    expectError(() => filter.equals(closed), 'CLOSED');
    expectError(() => closed.equals(filter), 'CLOSED');
    expectError(() => closed.toJSON(), 'CLOSED');
  });
});

test('console.log shows the kind, size and rate', () => {
  const [filter, retrieval, set] = samples(KEYS).map(({ build }) => build());
  expect(inspect(filter)).toMatch(
    /^Filter { 1,000 keys in [\d,]+ bytes, 0.391 % false positives }$/,
  );
  expect(inspect([retrieval])).toMatch(/^\[ Retrieval { 1,000 keys in [\d,]+ bytes } ]$/);
  expect(inspect(set)).toMatch(/^ExactSet { 62 members in [\d,]+ bytes }$/);
});
