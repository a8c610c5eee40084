// What the quick suites, run again with BURR_KERNEL=wasm, do not show of that engine.
const fs = require('node:fs');
const { Filter } = require('burr-ribbon');
const { ROOT, inChild, randomHashes, scratchDirectory } = require('../support');
const { digestsOfEveryCombination } = require('../support/digests');

const scratch = scratchDirectory();
const onWasm = (main, options) => inChild(main, { ...options, env: { BURR_KERNEL: 'wasm' } });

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

test.each(['closed', 'dropped'])(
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
            if (how === 'closed') filter.close();
          }
        }
        return peakMemory() - before;
      },
      { args: [how, scratch()] },
    );
    expect(growth).toBeLessThan(300e6);
  },
);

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
