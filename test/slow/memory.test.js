// Real peaks of memory, each in a new process. Needs Linux.
const fs = require('node:fs');
const { Filter } = require('burr-ribbon');
const { inChild, randomHashes, scratchDirectory } = require('../support');

const scratch = scratchDirectory();
const MIB = 2 ** 20;

/** Builds and saves from one reused chunk. Returns the peak above the idle process, or a refusal. */
async function peakOfBuild(burr, _, name, count, options, path) {
  const CHUNK = 2 ** 14;
  const halves = new Uint32Array(2 * CHUNK);
  const values = new Uint32Array(CHUNK).map((_, i) =>
    Math.floor(256 ** (((i * 7919) % CHUNK) / CHUNK)),
  );
  async function* hashes(total, side = 0) {
    for (let first = 0; first < total; first += CHUNK) {
      for (let i = 0; i < CHUNK; i++) ((halves[2 * i] = first + i), (halves[2 * i + 1] = side));
      yield halves.buffer;
    }
  }
  async function* valuesFor(total) {
    for (let first = 0; first < total; first += CHUNK) yield values;
  }
  const build = async (total) => {
    const inputs =
      name === 'ExactSet'
        ? [hashes(total / 8), hashes(total, 1)]
        : [hashes(total), ...(name.endsWith('Retrieval') ? [valuesFor(total)] : [])];
    await (await burr[name].fromHashesAsync(...inputs, options)).saveAsync(path);
  };
  await build(1);
  require('node:fs').writeFileSync('/proc/self/clear_refs', '5'); // forgets the peak so far
  const idle = process.memoryUsage.rss();
  const refusal = await build(count).catch((error) => error.code);
  const status = require('node:fs').readFileSync('/proc/self/status', 'utf8');
  return { refusal, peak: 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)[1]) - idle };
}

test.each(
  [
    ['CompressedRetrieval', 8.3e6, 256, {}],
    ['CompressedRetrieval', 16.7e6, 512, {}],
    ['CompressedRetrieval', 1e6, 16, {}],
    ['Filter', 9e6, 256, { variant: 'standard', epsilon: 1, bits: 32 }],
    ['Filter', 8e6, 16, { epsilon: -0.3, bucketSize: 1024 }],
    ['Filter', 8e6, 16, {}],
    ['Filter', 15e6, 256, { threads: 4, width: 128, bits: 32 }],
    ['Filter', 8e6, 128, { threads: 4, epsilon: 1, bucketSize: 16, bits: 32 }],
    ['Filter', 4e6, 16, { variant: 'standard', width: 128 }],
    ['Filter', 8e6, 32, { variant: 'bu1rr' }],
    ['Filter', 4e6, 32, { variant: 'homogeneous' }],
    ['Filter', 8e6, 32, { variant: 'homogeneous', bits: 32 }, 'ERR_BURR_LIMIT'],
    ['Retrieval', 4e6, 16, { bits: 64, width: 128 }],
    ['Retrieval', 7e6, 256, { bits: 64, threads: 4 }],
    ['ExactSet', 4e6, 16, {}],
    ['ExactSet', 3.2e6, 128, {}],
    ['PerfectHash', 4e6, 16, { minimal: true }],
    ['PerfectHash', 3.5e6, 128, { threads: 4 }],
  ].map(([name, count, limit, options, refusal]) => ({ name, count, limit, options, refusal })),
)(
  '$name of $count keys keeps to $limit MiB with $options',
  ({ name, count, limit, options, refusal }) => {
    const all = { ...options, memoryLimit: limit * MIB, tempDir: scratch() };
    const result = inChild(peakOfBuild, { args: [name, count, all, scratch('out')] });
    expect(result.refusal).toBe(refusal);
    expect(result.peak / MIB).toBeLessThan(1.15 * limit);
    expect(result.peak / MIB).toBeGreaterThan(limit / 8);
  },
);

/** The same for a map. Its entries are reused bytes, so that the peak is not the collector's. */
async function peakOfMap({ StaticMap }, { peakMemory }, count, size, sharing, options, path) {
  const entry = [Buffer.alloc(24), Buffer.alloc(size)];
  function* entries(total) {
    for (let i = 0; i < total; i++) {
      entry[0].writeUInt32LE(i);
      entry[1].writeUInt32LE(Math.floor(i / sharing));
      yield entry;
    }
  }
  await StaticMap.buildFile(entries(Math.min(count, 2 ** 20 / size)), path, options);
  require('node:fs').writeFileSync('/proc/self/clear_refs', '5');
  const idle = process.memoryUsage.rss();
  await StaticMap.buildFile(entries(count), path, options);
  const peak = peakMemory() - idle;
  const map = StaticMap.open(path);
  let found = 0;
  for (const [key, value] of entries(count))
    found += +(map.has(key) && (found % 64 > 0 || map.get(key).equals(value)));
  return { peak, found };
}

test.each([
  [1.5e6, 50, 1, 32, {}],
  [1.5e6, 50, 1, 128, { falsePositiveRate: 1e-9 }],
  [6e5, 100, 3, 64, {}],
  [4e4, 5000, 1, 32, {}],
  [600, 300_000, 2, 32, {}],
])(
  'a map of %i values of %i bytes, each of %i keys, keeps to %i MiB with %j',
  (count, size, sharing, limit, options) => {
    const all = { ...options, memoryLimit: limit * MIB, tempDir: scratch() };
    const { peak, found } = inChild(peakOfMap, {
      args: [count, size, sharing, all, scratch('out')],
    });
    expect(found).toBe(count);
    expect(peak / MIB).toBeLessThan(1.15 * limit);
  },
);

describe('images that are replaced again and again', () => {
  beforeEach(() => Filter.fromHashes(randomHashes(8e6), { bits: 32 }).save(scratch('filter')));

  test('do not stay mapped, even without close', () => {
    const most = inChild(
      async ({ Filter }, _, path) => {
        const fs = require('node:fs');
        let most = 0;
        for (let i = 0; i < 60; i++) {
          Filter.open(path, { verify: false });
          await new Promise((resolve) => setTimeout(resolve, 10));
          const maps = fs.readFileSync('/proc/self/maps', 'utf8');
          most = Math.max(most, maps.split(path).length - 1);
        }
        return most;
      },
      { args: [scratch('filter')] },
    );
    expect(most).toBeGreaterThan(0);
    expect(most).toBeLessThan(12);
  });

  test('do not pile up in shared memory', () => {
    const peak = inChild(
      async ({ Filter }, { peakMemory }, path) => {
        const bytes = require('node:fs').readFileSync(path);
        for (let i = 0; i < 100; i++) {
          const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
          shared.set(bytes);
          Filter.fromBuffer(shared).close();
          await new Promise((resolve) => setTimeout(resolve, 1));
        }
        return peakMemory();
      },
      { args: [scratch('filter')] },
    );
    expect(peak).toBeLessThan(500 * MIB);
  });

  test('are freed after the package has been loaded again', () => {
    const growth = inChild(
      async (_, { settledMemory }, path) => {
        const bytes = require('node:fs').readFileSync(path);
        const before = process.memoryUsage.rss();
        for (let i = 0; i < 20; i++) {
          for (const name of Object.keys(require.cache)) delete require.cache[name];
          module.children.length = 0;
          require(process.cwd()).Filter.fromBuffer(bytes);
        }
        return (await settledMemory()) - before;
      },
      { args: [scratch('filter')], flags: ['--expose-gc'] },
    );
    expect(growth).toBeLessThan(2 * fs.statSync(scratch('filter')).size);
  });
});

// A sweep takes milliseconds if many structures are alive, and minor collections are frequent.
test('dropped images are swept away after a full collection, and not after minor ones', () => {
  Filter.fromHashes(randomHashes(100_000)).save(scratch('filter'));
  const mappings = inChild(
    async ({ Filter }, _, path) => {
      const mappingsAfter = async (times, ...options) => {
        for (let i = 0; i < times; i++) {
          globalThis.gc(...options);
          await new Promise((resolve) => setTimeout(resolve, 5));
        }
        return require('node:fs').readFileSync('/proc/self/maps', 'utf8').split(path).length - 1;
      };
      globalThis.kept = Filter.from(['a']);
      await mappingsAfter(4, { type: 'minor' });
      Filter.open(path);
      return [await mappingsAfter(4, { type: 'minor' }), await mappingsAfter(1)];
    },
    { args: [scratch('filter')], flags: ['--expose-gc'] },
  );
  expect(mappings).toEqual([1, 0]);
});
