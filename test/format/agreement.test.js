// The reader and the addon, given the same calls, return the same and throw the same.
const burr = require('burr-ribbon');
const reader = require('burr-ribbon/reader');
const { fromEntry } = require('../../dist/lib/core/entries');
const { expectError, expectSame, inChild } = require('../support');
const { randomHashes, seededRandom, validCombinations, words } = require('../support/data');
const { samples } = require('../support/samples');
const { expectSameInfo, read } = require('./read');

const SEEDS = [0, 1, 2 ** 32, 2n ** 63n, 2n ** 64n - 1n, ...randomHashes(3, 7)];
const upTo = (count) => Array.from({ length: count }, (_, i) => i);

function expectSameHashes(keys, seed) {
  const hashes = (library) => keys.map((key) => library.hashKey(key, seed));
  expectSame(hashes(reader), hashes(burr));
}

describe.each(SEEDS)('hashKey under seed %s', (seed) => {
  // Every class of XXH3, the ends of its blocks, and the ends of the reader's scratch space.
  const lengths = [...upTo(330), ...[1024, 2048, 3072].flatMap((n) => [n - 1, n, n + 1]), 70_001];

  test('bytes', () => {
    const bytes = new Uint8Array(randomHashes(9000, 1).buffer);
    const random = lengths.map((length) => bytes.subarray(length % 7, (length % 7) + length));
    const extreme = [0, 255].flatMap((byte) => lengths.map((n) => Buffer.alloc(n, byte)));
    expectSameHashes([...random, ...extreme], seed);
  });

  test.each([0x80, 0x100, 0x900, 0x10000])('strings of code units below %i', (limit) => {
    const random = seededRandom(limit);
    const text = upTo(80_000)
      .map(() => String.fromCharCode(random() * limit))
      .join('');
    expectSameHashes(
      lengths.map((length) => text.slice(length % 999).slice(0, length)),
      seed,
    );
  });

  test('surrogates, the ends of UTF-8 lengths, and integers', () => {
    const units = [
      ...'\0\x7f\x80\u07ff\u0800\ud7ff\ue000\uffff',
      '\ud800',
      '\udbff',
      '\udc00',
      '\udfff',
    ];
    const pairs = units.flatMap((first) => units.map((second) => first + second));
    expectSameHashes(
      [...pairs, '€'.repeat(1024), '€'.repeat(1025), 0, -0, -7, 2 ** 53 - 1, -(2n ** 80n)],
      seed,
    );
  });
});

test.each(upTo(60))('a random filter and retrieval, number %i', (number) => {
  const random = seededRandom(number);
  const below = (limit) => Math.floor(random() * limit);
  const combinations = validCombinations();
  const options = { ...combinations[below(combinations.length)], seed: randomHashes(1, number)[0] };
  const probes = randomHashes(12_000, number);
  const members = probes.subarray(0, 10 ** (4 * random()));

  const fraction = options.layout === 'interleaved' ? below(100) / 100 : 0;
  const most = options.variant === 'homogeneous' ? options.width / 8 : 31;
  const filter = burr.Filter.fromHashes(members, { ...options, bits: 1 + below(most) + fraction });
  expectSameInfo(read(filter.toBuffer()).info, filter.info);
  expectSame(read(filter.toBuffer()).hasHashes(probes), filter.hasHashes(probes));

  if (options.variant === 'homogeneous') return;
  const bits = 1 + below(64);
  const values = members.map((hash) => hash >> BigInt(64 - bits));
  const retrieval = burr.Retrieval.fromHashes(members, values, { ...options, bits });
  const answers = (structure) => structure.getHashes(probes, new BigUint64Array(probes.length));
  expectSame(answers(read(retrieval.toBuffer())), answers(retrieval));
});

test('a large filter, in which the low half of a hash often decides the start', () => {
  const differences = inChild((burr, { randomHashes }) => {
    const hashes = randomHashes(3_000_000);
    const filter = burr.Filter.fromHashes(hashes.subarray(0, 2_500_000));
    const loaded = require('burr-ribbon/reader').Filter.fromBuffer(filter.toBuffer());
    return Buffer.compare(loaded.hasHashes(hashes), filter.hasHashes(hashes));
  });
  expect(differences).toBe(0);
});

test('text that is not UTF-8 decodes as in Node', () => {
  const random = seededRandom(1);
  const edges = [
    0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5,
  ];
  const bytes = Buffer.from(upTo(200_000).map(() => edges[Math.floor(random() * edges.length)]));
  expect(fromEntry(Buffer.concat([Buffer.from('s'), bytes])) === bytes.toString()).toBe(true);
});

function outcomeOf(action) {
  try {
    return { value: action() };
  } catch ({ name, code, message }) {
    return { name, code, message };
  }
}

function detached() {
  const bytes = new Uint8Array(8);
  structuredClone(bytes.buffer, { transfer: [bytes.buffer] });
  return bytes;
}

const KEYS = words(3000);
const ARGUMENTS = [
  ...[undefined, null, true, 1.5, NaN, 2 ** 53, 7, 'key7', {}, Symbol('key'), Object('key')],
  ...[7n, -1n, -(2n ** 63n), -(2n ** 63n) - 1n, 2n ** 64n - 1n, 2n ** 64n],
  ...[[], ['key1', 2, Buffer.from('key3')], ['key', null], new Set(KEYS.slice(0, 50))],
  ...[Buffer.from('key7'), Buffer.from('.key77777').subarray(1), detached(), Int32Array.of(1, 2)],
  ...[randomHashes(20), randomHashes(3).buffer, BigInt64Array.of(-1n), new SharedArrayBuffer(16)],
];
const OUTS = [Uint8Array, Uint32Array, BigUint64Array, Int32Array, Array].flatMap((Out) =>
  [1, 5].map((length) => () => new Out(length)),
);

const wide = {
  ...samples([]).find(({ name }) => name === 'Retrieval'),
  build: () => burr.Retrieval.from(KEYS.map((key, i) => [key, 2 ** 40 + i])),
};

describe.each([...samples(KEYS), ...samples([]), wide])('$name, sample %#', (sample) => {
  const { name, one, oneHash, many, manyHashes, Out } = sample;
  const built = sample.build();
  const bytes = built.toBuffer();
  const loaded = reader[name].fromBuffer(bytes);
  const methods = [one, oneHash, many, manyHashes, 'getBigInt'].filter((method) => built[method]);
  const expectAlike = (action) =>
    expect(outcomeOf(() => action(loaded))).toEqual(outcomeOf(() => action(built)));

  test('answers or refuses any argument alike', () => {
    for (const method of methods) {
      for (const argument of ARGUMENTS) expectAlike((x) => x[method](argument));
    }
    for (const out of [...OUTS, () => null, () => Object.freeze([]), detached]) {
      expectAlike((x) => x[many](KEYS.slice(0, 3), out()));
    }
    expectAlike((x) => x[many](KEYS.values()));
    expectAlike((x) => [x.size, x.byteLength, x.range, Object.isFrozen(x.info)]);
    expectAlike((x) => KEYS.map(x[one]));
  });

  test('fills `out` itself, unless it overlaps the hashes', () => {
    const out = new (sample === wide ? BigUint64Array : Out)(8);
    expect(loaded[manyHashes](randomHashes(2), out)).toBe(out);
    if (Out === Array) return;
    expectError(() => loaded[manyHashes](out.buffer, out), 'INVALID_ARGUMENT', /overlap/);
  });

  test('loads or refuses any source and options alike', () => {
    const load = (x, ...rest) => x.constructor.fromBuffer(...rest).size;
    const unaligned = Buffer.concat([Buffer.alloc(3), bytes]).subarray(3);
    const others = samples(['a']).map(({ build }) => build().toBuffer());
    for (const source of [...ARGUMENTS, ...others, unaligned, new Uint8Array(bytes).buffer]) {
      expectAlike((x) => load(x, source));
    }
    for (const options of [null, [], { verify: 0 }, { verify: undefined }, { check: true }]) {
      expectAlike((x) => load(x, bytes, options));
    }
  });
});

test('an image is copied, unless it is shared', () => {
  const image = burr.Filter.from(KEYS).toBuffer();
  const shared = new Uint8Array(new SharedArrayBuffer(image.length));
  shared.set(image);
  const found = [image, shared].map((bytes) => {
    const filter = reader.Filter.fromBuffer(bytes);
    bytes.fill(0, 64);
    return KEYS.every((key) => filter.has(key));
  });
  expect(found).toEqual([true, false]);
});

test('an image of 1 GiB is beyond the reader', () => {
  const bytes = Buffer.alloc(2 ** 30);
  burr.Filter.from(['a']).toBuffer().copy(bytes);
  bytes.writeUInt32LE(bytes.length, 16);
  expectError(() => reader.Filter.fromBuffer(bytes), 'LIMIT', /1 GiB/);
});
