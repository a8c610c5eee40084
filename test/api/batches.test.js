// However keys are grouped on their way to the engine, each is hashed as it would be alone.
const {
  CompressedRetrieval,
  ExactSet,
  Filter,
  hashKey,
  hashKeys,
  PatchedFilter,
  Retrieval,
  StaticMap,
} = require('burr-ribbon');
const { expectSame, expectSameImage, seededRandom } = require('../support');

const ENDS = ['', '', '', '\ud83d', '\ude00', 'é', '€', '😀', '\0'];
const random = seededRandom(25);
const below = (limit) => Math.floor(random() * limit);
const pick = (items) => items[below(items.length)];

const MAKERS = {
  ascii: (i) => `Key-${i}`.padEnd(below(40), 'x'),
  unicode: (i) => `${pick(ENDS)}${below(3) ? i : ''}${pick(ENDS)}`,
  long: (i) =>
    `${pick(ENDS)}${i}`.padEnd(pick([63, 64, 255, 256, 1023, 1024, 3000]), pick('aé')) + pick(ENDS),
  empty: () => '',
  number: (i) => (i - 100) * 1_000_003,
  bigint: (i) => BigInt(i - 20) << BigInt(below(70)),
  bytes: (i) => Buffer.alloc(pick([0, 3, 20, 20, 2049]), i),
  ArrayBuffer: (i) => Uint8Array.of(i, 65).buffer,
};
const POOLS = Object.values(MAKERS).map((make) => Array.from({ length: 200 }, (_, i) => make(i)));

/** Runs of one type, whose mean length differs from batch to batch. Long keys are rarer. */
function randomBatch(size) {
  const change = pick([0, 0.002, 0.05, 0.5, 1]);
  const poolOf = () => POOLS[pick([0, 0, 1, 1, below(POOLS.length)])];
  let pool = poolOf();
  return Array.from({ length: size }, () => {
    if (random() < ([POOLS[2], POOLS[6]].includes(pool) ? 0.3 : change)) pool = poolOf();
    return pick(pool);
  });
}

test('every batch size from 0 to 2,100 gives what hashKey gives one by one', () => {
  const options = { seed: 77, ignoreCase: true, bits: 32 };
  const all = POOLS.flat();
  const hashOf = new Map(all.map((key) => [key, hashKey(key, options.seed, { ignoreCase: true })]));
  const valueOf = new Map(all.map((key) => [key, Number(hashOf.get(key) >> 32n)]));
  const retrieval = Retrieval.from(valueOf, options);
  for (let size = 0; size <= 2100; size++) {
    const keys = randomBatch(size);
    const source = size % 5 === 4 ? keys.values() : keys;
    if (size % 2 === 0 || size < 30) {
      const hashes = new BigUint64Array(hashKeys(source, options.seed, retrieval.info).buffer);
      expectSame(
        hashes,
        keys.map((key) => hashOf.get(key)),
      );
    }
    if (size % 2 === 1 || size < 30) {
      expectSame(
        retrieval.getMany(size < 30 ? keys : source),
        keys.map((key) => valueOf.get(key)),
      );
    }
  }
});

test('builds and the batches of every class take the same keys', async () => {
  for (const size of [1, 7, 13, 14, 16, 17, 64, 65, 255, 256, 257, 511, 512, 513, 2100]) {
    const keys = randomBatch(size);
    const filter = Filter.from(keys);
    expectSameImage(filter, Filter.fromHashes(BigUint64Array.from(keys, (key) => hashKey(key))));
    expectSameImage(await Filter.fromAsync(keys), filter);
    const asked = randomBatch(size).map((key, i) => (i % 2 ? key : keys[i]));
    const entries = keys.map((key) => [
      key,
      `\ude00${hashKey(key) % 5n}${hashKey(key) % 2n ? '' : '\ud83d'}`.slice(
        Number(hashKey(key) % 3n),
      ),
    ]);
    const map = StaticMap.from(entries);
    expectSame(
      map.getMany(keys),
      entries.map(([, value]) => value),
    );
    for (const set of [filter, new PatchedFilter(filter).add(asked.at(-1)), map]) {
      expectSame(
        set.hasMany(asked),
        asked.map((key) => +set.has(key)),
      );
    }
    for (const lookup of [map, CompressedRetrieval.from(entries)]) {
      expectSame(
        lookup.getMany(asked),
        asked.map((key) => lookup.get(key)),
      );
    }
  }
});

test('long strings in a row are all taken, however many calls that needs', () => {
  const lengths = [1024, 30_000, 5, 30_000, 30_000, 70_000, 5, 400_000, 1023, 2 ** 16, 1024];
  const keys = lengths.map((length, i) => `${i}`.padEnd(length, i % 2 ? 'a' : '€'));
  const expected = keys.map((key) => hashKey(Buffer.from(key)));
  for (const source of [keys, keys.values()]) {
    expectSame(new BigUint64Array(hashKeys(source).buffer), expected);
  }
  const set = ExactSet.from(keys.slice(0, 6), keys.slice(6));
  expectSame(
    keys.map((key) => set.has(key)),
    keys.map((_, i) => i < 6),
  );
});

test.each([20, 300, 2048])('Buffers of %d bytes in a row hash as they do alone', (length) => {
  const keys = Array.from({ length: 1500 }, (_, i) =>
    Buffer.from(`${i}`.padEnd(length + (i % 400 === 399), '.').slice(i === 600 ? length : 0)),
  );
  const hashes = BigUint64Array.from(keys, (key) => hashKey(key));
  expectSame(new BigUint64Array(hashKeys(keys).buffer), hashes);
  expectSameImage(Filter.from(keys), Filter.fromHashes(hashes));
});

test('a detached key among Buffers is refused, and not taken for an empty one', () => {
  const keys = Array.from({ length: 40 }, (_, i) => Uint8Array.of(i));
  structuredClone(keys[20].buffer, { transfer: [keys[20].buffer] });
  expect(() => hashKeys(keys)).toThrow(/detached/);
  expect(() => Filter.from(keys)).toThrow(/detached/);
});

test.each([1.5, 2 ** 53, -(2 ** 53), NaN, Infinity, null, undefined, Object('a'), Symbol('a')])(
  '%p among strings is refused',
  (key) => {
    const keys = [...POOLS[0], key, ...POOLS[0]];
    expect(() => hashKeys(keys)).toThrow(/key/);
  },
);

test('neither the constructor of an array’s subclass is run, nor its own slice', () => {
  class Names extends Array {
    constructor({ names }) {
      super(...names);
    }
  }
  expect(hashKeys(new Names({ names: POOLS[0] }))).toEqual(hashKeys(POOLS[0]));
  expect(hashKeys(Object.assign([...POOLS[0]], { slice: () => ['x'] }))).toEqual(
    hashKeys(POOLS[0]),
  );
});

test('a few hashes give the same answers in every type of array', () => {
  const keys = POOLS[0].slice(0, 70);
  const filter = Filter.from(keys.filter((_, i) => i % 3 === 0));
  const retrieval = Retrieval.from(keys.map((key) => [key, Number(hashKey(key) >> 32n)]));
  for (let count = 0; count <= keys.length; count++) {
    const some = keys.slice(0, count);
    const { buffer } = hashKeys(some);
    for (const Type of [Uint8Array, BigUint64Array, BigInt64Array]) {
      const hashes = new Type(buffer);
      expect([...filter.hasHashes(hashes)]).toEqual(some.map((key) => +filter.has(key)));
      expect([...retrieval.getHashes(hashes)]).toEqual(some.map((key) => retrieval.get(key)));
    }
  }
});

test('a getter in the array may run a batch of its own', () => {
  const keys = randomBatch(600);
  const filter = Filter.from(keys, { bits: 32 });
  const asked = [...keys];
  const get = () => filter.hasMany(POOLS[0]) && keys[300];
  Object.defineProperty(asked, 300, { get });
  expect(filter.hasMany(asked).includes(0)).toBe(false);
});
