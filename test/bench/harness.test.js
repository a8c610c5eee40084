const { Filter } = require('burr-ribbon');
const { filterEntry } = require('../../dist/bench/suites/filters');
const { makeQueries, randomHashes, randomStrings } = require('../../dist/bench/harness/keys');
const { Progress } = require('../../dist/bench/harness/progress');
const { checkRate, setSpace } = require('../../dist/bench/harness/rate');
const { alternate, summarize } = require('../../dist/bench/harness/timing');
const { expectRate, sum } = require('../support');

const keys = randomHashes(3000, 0);
const queries = makeQueries(keys);

test('contenders take turns, and the warm-up is not counted', () => {
  const steps = [];
  const entries = ['a', 'b', 'c'].map((contender) => ({
    result: { contender, times: {} },
    run: (time, warmUp) =>
      time('build', 1, () => steps.push(warmUp ? contender.toUpperCase() : contender)),
  }));
  const results = alternate(entries, 2, () => undefined);
  expect(steps.join('')).toBe('ABCbcacab');
  expect(results.map(({ times }) => times.build.samples.length)).toEqual([2, 2, 2]);
});

test('the time left allows for the slower warm-up and for larger sizes to come', () => {
  let now = 0;
  const progress = new Progress([1e6, 3e6], 3, () => now);
  const shown = [];
  for (const scale of [1, 3]) {
    progress.beginStage(10);
    for (let turn = 0; turn < 40; turn++) {
      shown.push(progress.step(turn * scale));
      now += (turn < 10 ? 3 : 1) * scale;
    }
  }
  expect(now).toBe(240);
  expect([0, 1, 20, 40, 70].map((turn) => shown[turn])).toEqual([
    undefined,
    '1 %, about 4 min left',
    '16 %, about 3 min left',
    '24 %, about 3 min left',
    '87 %, about 30 s left',
  ]);
});

test("a large filter's rate is held to twice its aim", () => {
  const result = { contender: 'xor', keys: 1e6, bits: 8.4 };
  expect(() => checkRate(result, 1900, 256_000)).not.toThrow();
  expect(() => checkRate(result, 2100, 256_000)).toThrow('xor passed 2100 of 256000');
});

test('an outlier moves neither the median nor the spread', () => {
  expect(summarize([11, 900, 10, 9, 8])).toMatchObject({ median: 10, spread: 0.1 });
  expect(summarize([30, 10])).toEqual({ median: 20, spread: 0.5, samples: [30, 10] });
});

test('overhead is against the measured rate, and absent if that is unknown', () => {
  const result = { keys: 1000, bits: 16 };
  setSpace(result, 1250, 10_000, 2_560_000);
  expect(result).toMatchObject({ bitsPerKey: 10, falsePositiveRate: 2 ** -8, overhead: 0.25 });
  // One standard error is 100 more false positives.
  expect(result.overheadError).toBeCloseTo(10 / -Math.log2(10_100 / 2_560_000) - 1.25, 4);

  const rare = { keys: 1000 };
  setSpace(rare, 4000, 3, 1e6);
  expect(rare).toEqual({ keys: 1000, bitsPerKey: 32, falsePositiveRate: 3e-6 });
});

test('the sets of queries are what they are called', () => {
  const members = new Set(keys);
  const isMember = (hashes) => Uint8Array.from(hashes, (hash) => Number(members.has(hash)));
  expect(new Set(queries.members)).toEqual(members);
  expect(sum(isMember(queries.nonMembers))).toBe(0);
  expect(Buffer.compare(isMember(queries.mixed), queries.isMember)).toBe(0);
  expectRate(sum(queries.isMember), queries.mixed.length, 0.5);
});

test('random strings are distinct and 20 bytes long', () => {
  const strings = randomStrings(1000, 0);
  expect(new Set(strings).size).toBe(1000);
  expect(new Set(strings.map((text) => Buffer.byteLength(text)))).toEqual(new Set([20]));
});

describe('a contender that answers wrongly fails the run', () => {
  /** `spoil` may change the answers of a sound filter. */
  function runWith(spoil) {
    const filter = Filter.fromHashes(keys);
    const result = { contender: 'faulty', keys: keys.length, bits: 8, times: {} };
    const query = (hashes, out, batched) => spoil(filter.hasHashes(hashes, out), hashes, batched);
    const build = () => ({ bytes: filter.byteLength, query, close: () => undefined });
    return alternate([filterEntry(result, keys, queries, build)], 1, () => undefined);
  }

  test('and a sound one does not', () => {
    expect(runWith(() => undefined)[0].falsePositiveRate).toBeCloseTo(2 ** -8, 3);
  });

  test.each([
    ['lost a key', (out, hashes) => hashes.includes(keys[2999]) && (out[2999] = 0)],
    ['non-members', (out, hashes) => out.fill(1, 0, hashes.length)],
    ['to a member query', (out, hashes, batched) => batched || (out[5] ^= 1)],
    ['to a batchMixed query', (out, hashes) => hashes === queries.mixed && (out[5] ^= 1)],
  ])('%s', (message, spoil) => {
    expect(() => runWith(spoil)).toThrow(message);
  });
});
