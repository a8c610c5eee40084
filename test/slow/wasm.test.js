// What the quick suites, run again with BURR_KERNEL=wasm, do not show of that engine.
const fs = require('node:fs');
const { Filter } = require('burr-ribbon');
const { ROOT, inChild, randomHashes, scratchDirectory } = require('../support');
const { digestsOfEveryCombination } = require('../support/digests');

const scratch = scratchDirectory();
const MIB = 2 ** 20;
const onWasm = (main, options) =>
  inChild(main, {
    flags: ['--expose-gc'],
    ...options,
    env: { BURR_KERNEL: 'wasm', ...options?.env },
  });

test('every golden case, kind and variant builds to the bytes of the addon', () => {
  const golden = (burr) => ({
    isWasm: burr.kernels().active === 'wasm',
    images: require('./test/golden/cases').cases.map(({ Class, input, options }) =>
      require('node:crypto').hash('sha256', Class.from(...input, options).toBuffer()),
    ),
  });
  const native = inChild(golden);
  expect(native.isWasm).toBe(false);
  expect(onWasm(golden)).toEqual({ isWasm: true, images: native.images });
  const { digests } = inChild(digestsOfEveryCombination);
  expect(onWasm(digestsOfEveryCombination)).toEqual({ kernel: 'wasm', digests });
});

test('none of it is loaded beside the addon', () => {
  const loaded = inChild(({ Filter }) => (Filter.from(['a']), Object.keys(require.cache)));
  expect(loaded.filter((path) => path.includes('/engine/wasm/'))).toEqual([]);
  expect(loaded.some((path) => path.includes('/engine/'))).toBe(true);
});

test('what it cannot address is ERR_BURR_LIMIT, after which it still works', () => {
  fs.writeFileSync(scratch('large'), '');
  fs.truncateSync(scratch('large'), 2 ** 32 + 100);
  const result = onWasm(
    ({ Filter }, _, path) => {
      const attempts = [
        () => Filter.open(path),
        () => Filter.fromBuffer(new Uint8Array(2 ** 31)),
        () => Filter.fromHashes(new BigUint64Array(2 ** 28)),
        () => Filter.fromHashes(new BigUint64Array(2 ** 28 - 2 ** 14)),
      ];
      const codes = attempts.map((attempt) => {
        try {
          return attempt();
        } catch (error) {
          return error.code;
        }
      });
      return [...codes, Filter.from(['a']).has('a')];
    },
    { args: [scratch('large')] },
  );
  expect(result).toEqual([...Array(4).fill('ERR_BURR_LIMIT'), true]);
});

test.each(['closed', 'dropped', 'closed or dropped'])(
  'small and large filters, %s in one long loop, take bounded memory',
  (how) => {
    Filter.fromHashes(randomHashes(50_000)).save(scratch('small'));
    Filter.fromHashes(randomHashes(5e6)).save(scratch('large'));
    const growth = onWasm(
      ({ Filter }, { peakMemory }, how, folder) => {
        const before = process.memoryUsage.rss();
        // A gigabyte of each.
        for (const [name, count] of [
          ['small', 20_000],
          ['large', 200],
        ]) {
          const bytes = require('node:fs').readFileSync(`${folder}/${name}`);
          for (let i = 0; i < count; i++) {
            const filter = Filter.fromBuffer(bytes, { verify: false });
            if (how === 'closed' || (how !== 'dropped' && i % 2)) filter.close();
          }
        }
        return peakMemory() - before;
      },
      { args: [how, scratch()] },
    );
    expect(growth).toBeLessThan(300e6);
  },
);

test.each(['closed', 'dropped'])('a small filter does not keep the memory of %s ones', (how) => {
  const { growth, found } = onWasm(
    async ({ Filter }, { randomHashes, settledMemory }, how) => {
      const bytes = Filter.fromHashes(randomHashes(375_000), { bits: 32 }).toBuffer();
      const before = await settledMemory();
      const kept = [];
      for (let i = 0; i < 100; i++) {
        kept.push(Filter.from([i], { bits: 32 }));
        const large = [0, 1, 2].map(() => Filter.fromBuffer(bytes, { verify: false }));
        if (how === 'closed') large.forEach((filter) => filter.close());
      }
      const growth = (await settledMemory()) - before;
      return { growth, found: kept.filter((filter, i) => filter.has(i) && !filter.has(-1)).length };
    },
    { args: [how] },
  );
  expect(found).toBe(100);
  expect(growth).toBeLessThan(32 * MIB); // of 450 MB
});

test('a save goes on while its image is closed and moves to another heap', () => {
  const isSame = onWasm(
    async ({ Filter }, { randomHashes }, path) => {
      const filter = Filter.fromHashes(randomHashes(1.5e6));
      const bytes = filter.toBuffer();
      const saving = filter.saveAsync(path);
      filter.close();
      const other = Filter.fromHashes(randomHashes(1.9e6, 1)).toBuffer();
      for (let i = 0; i < 4; i++) [0, 1].map(() => Filter.fromBuffer(other)).map((f) => f.close());
      await saving;
      return require('node:fs').readFileSync(path).equals(bytes);
    },
    { args: [scratch('saved')] },
  );
  expect(isSame).toBe(true);
});

test.each([10, 3e6])('long keys leave no memory, after stack overflows in %d keys', (count) => {
  const { growth, overflows, found } = onWasm(
    async ({ Filter, PatchedFilter }, { settledMemory }, count) => {
      const long = 'K'.repeat(2 ** 20);
      const keys = [long, ...Array(count).keys()];
      const filter = Filter.from(keys, { bits: 16, seed: 2n ** 63n, ignoreCase: true });
      let [overflows, found] = [0, 0];
      const descend = (key) => {
        try {
          descend(key);
        } catch {
          overflows++;
          filter.has(key);
        }
      };
      const before = await settledMemory();
      descend(1);
      descend(long);
      for (let i = 0; i < 200; i++) found += filter.has(long.toLowerCase());
      found += filter.has('x'.repeat(1e8));
      const patched = new PatchedFilter(filter);
      patched.delete(long);
      found += patched.hasMany([long])[0];
      return { growth: (await settledMemory()) - before, overflows, found, keys: keys.length };
    },
    { args: [count] },
  );
  expect(overflows).toBeGreaterThan(2);
  expect(found).toBe(200);
  expect(growth).toBeLessThan(32 * MIB);
});

test('a hundred builds at once share a worker for each core, and end them', () => {
  const { started, running, peak, found } = onWasm(
    async ({ Filter }, { peakMemory, randomHashes, settledMemory }) => {
      let [started, running] = [0, 0];
      process.on('worker', (worker) => {
        started++;
        running++;
        worker.on('exit', () => running--);
      });
      // No source ends before all have given their keys.
      let [read, release] = [0];
      const allRead = new Promise((resolve) => (release = resolve));
      async function* source(seed) {
        yield randomHashes(10_000, seed);
        if (++read === 100) release();
        await allRead;
      }
      const builds = Array.from({ length: 100 }, (_, i) => Filter.fromHashesAsync(source(i)));
      const found = (await Promise.all(builds)).filter(
        (filter, i) => !filter.hasHashes(randomHashes(10_000, i)).includes(0),
      ).length;
      for (let tries = 0; running > 0 && tries < 100; tries++) await settledMemory();
      return { started, running, peak: peakMemory(), found };
    },
    { prefix: ['taskset', '--cpu-list', '0,1'] },
  );
  expect({ running, found }).toEqual({ running: 0, found: 100 });
  expect([1, 2]).toContain(started);
  expect(peak).toBeLessThan(200 * MIB);
});

test('aborting some of the builds that share workers leaves the others right', () => {
  const outcomes = onWasm(async ({ Filter }, { randomHashes }) => {
    const stops = Array.from({ length: 24 }, () => new AbortController());
    const builds = stops.map(async ({ signal }, i) => {
      const hashes = randomHashes(30_000, i);
      const filter = await Filter.fromHashesAsync(hashes, { signal });
      stops
        .slice(i)
        .find((_, after) => after > 0 && (i + after) % 3 === 2)
        ?.abort();
      return filter.equals(Filter.fromHashes(hashes));
    });
    return (await Promise.allSettled(builds)).map(({ value, reason }) => value ?? reason.name);
  });
  expect(outcomes.filter((_, i) => i % 3 !== 2)).toEqual(Array(16).fill(true));
  expect(new Set(outcomes)).toEqual(new Set([true, 'AbortError']));
});

test('a preload in NODE_OPTIONS stays out of its workers', () => {
  fs.writeFileSync(scratch('preload.js'), 'process.chdir(process.cwd());');
  const result = onWasm(
    async ({ Filter }, { randomHashes }) => {
      const errors = [];
      process.on('worker', (worker) => worker.on('error', ({ message }) => errors.push(message)));
      return [(await Filter.fromHashesAsync(randomHashes(200_000))).size, errors];
    },
    { env: { NODE_OPTIONS: `--require ${scratch('preload.js')}` } },
  );
  expect(result).toEqual([200_000, []]);
});

test('a build whose worker dies as it starts is done on the event loop', () => {
  const result = onWasm(async ({ Filter }, { randomHashes }) => {
    let ended = 0;
    process.on('worker', (worker) => void (ended++, worker.terminate()));
    return [(await Filter.fromHashesAsync(randomHashes(200_000))).size, ended];
  });
  expect(result).toEqual([200_000, 1]);
});

test('the event loop turns while a build solves', () => {
  const turns = onWasm(async ({ Filter }, { randomHashes }) => {
    let [phase, turns] = ['', 0];
    const timer = setInterval(() => phase === 'solving' && turns++, 1);
    await Filter.fromHashesAsync(randomHashes(5e6), {
      onProgress: (progress) => ({ phase } = progress),
    });
    clearInterval(timer);
    return turns;
  });
  expect(turns).toBeGreaterThan(3);
});

test('it serves where the permission model allows neither addons nor workers', () => {
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const result = inChild(
    async ({ Filter, kernels }, { words }) => [
      kernels().active,
      (await Filter.fromAsync(words(200_000))).size,
    ],
    { flags: [permission, `--allow-fs-read=${ROOT}/*`] },
  );
  expect(result).toEqual(['wasm', 200_000]);
});
