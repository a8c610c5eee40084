const { once } = require('node:events');
const { Worker } = require('node:worker_threads');
const { Filter } = require('burr-ribbon');
const { ROOT, inChild, scratchDirectory, words } = require('../support');

const scratch = scratchDirectory();

test('workers share one image, by file or by SharedArrayBuffer', async () => {
  const keys = words(50_000);
  const filter = Filter.from(keys);
  filter.save(scratch('filter'));
  const shared = new SharedArrayBuffer(filter.byteLength);
  new Uint8Array(shared).set(filter.toBuffer());
  filter.close();
  const code = `
    const { parentPort, workerData: { root, image, keys } } = require('node:worker_threads');
    const { Filter } = require(root);
    const filter = typeof image === 'string' ? Filter.open(image) : Filter.fromBuffer(image);
    parentPort.postMessage(keys.filter((key) => filter.has(key)).length);`;
  const found = [scratch('filter'), scratch('filter'), shared, shared].map((image) =>
    once(new Worker(code, { eval: true, workerData: { root: ROOT, image, keys } }), 'message'),
  );
  expect((await Promise.all(found)).flat()).toEqual(Array(4).fill(keys.length));
});

test('native memory is freed by close, or by collection while idle', () => {
  const megabytes = inChild(
    async ({ Filter }, { randomHashes }) => {
      const collect = async () => {
        for (let round = 0; round < 3; round++) {
          globalThis.gc();
          await new Promise((resolve) => setTimeout(resolve, 10));
        }
        return process.memoryUsage.rss();
      };
      const filters = [0, 1].map(() => Filter.fromHashes(randomHashes(5e6), { bits: 32 }));
      const both = await collect();
      filters[0].close();
      const one = process.memoryUsage.rss();
      filters.length = 0;
      return [both - one, one - (await collect())].map((bytes) => bytes / 1e6);
    },
    { flags: ['--expose-gc'] },
  );
  expect(Math.min(...megabytes)).toBeGreaterThan(15); // of 20
});
