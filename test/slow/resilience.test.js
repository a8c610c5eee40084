// Failures that the system inflicts. These need Linux, and root to mount a small file system.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { Filter, Retrieval } = require('burr-ribbon');
const { ROOT, inChild, randomHashes, scratchDirectory, sum } = require('../support');

const scratch = scratchDirectory();

/** Tries every way to write `target`, and returns the errors' codes and what is left there. */
async function writeInEveryWay({ Filter }, { words }, disk, elsewhere) {
  const fs = require('node:fs');
  const keys = words(400_000);
  const filter = Filter.from(keys, { bits: 32 });
  const target = `${disk}/target`;
  const attempts = [
    async () => filter.save(target),
    () => filter.saveAsync(target),
    () => Filter.buildFile(keys, target, { bits: 32 }),
    () => Filter.buildFile(keys, `${elsewhere}/target`, { memoryLimit: 1 << 20, tempDir: disk }),
  ];
  const codes = [];
  for (const attempt of attempts) codes.push(await attempt().catch((error) => error.code));
  return { codes, files: fs.readdirSync(disk), content: fs.readFileSync(target, 'utf8') };
}

test.each([
  ['full', 'true', 'ENOSPC'],
  ['read-only', 'mount -o remount,ro "$0"', 'EROFS'],
])('a %s disk gives its error and leaves the target as it was', (_, afterMount, code) => {
  fs.mkdirSync(scratch('disk'));
  fs.writeFileSync(scratch('target'), 'old');
  const script = `mount -t tmpfs -o size=1m none "$0" && printf old > "$0/target" && ${afterMount} && exec "$@"`;
  const result = inChild(writeInEveryWay, {
    args: [scratch('disk'), scratch()],
    prefix: ['unshare', '--mount', 'sh', '-c', script, scratch('disk')],
  });
  expect(result).toEqual({ codes: Array(4).fill(code), files: ['target'], content: 'old' });
  expect(fs.readFileSync(scratch('target'), 'utf8')).toBe('old');
});

test('a failed allocation is an error, after which building works again', () => {
  fs.writeFileSync(scratch('target'), 'old');
  const result = inChild(
    async ({ Filter }, _, target) => {
      const { execFileSync } = require('node:child_process');
      // Made without garbage, which the collector could free after the limit is set.
      const hashes = new BigUint64Array(3e7);
      const halves = new Uint32Array(hashes.buffer);
      for (let i = 0; i < hashes.length; i++) halves[2 * i] = i;
      await Filter.buildFile([], `${target}.warm-up`);
      const status = require('node:fs').readFileSync('/proc/self/status', 'utf8');
      const limit = 1024 * Number(/VmData:\s*(\d+)/.exec(status)[1]) + 100e6;
      execFileSync('prlimit', [`--pid=${process.pid}`, `--data=${limit}`]);
      function* endless() {
        for (let i = 0; i < 1e8; i++) yield i;
      }
      const attempts = [
        async () => Filter.fromHashes(hashes),
        async () => Filter.fromHashes(hashes, { inPlace: true, variant: 'standard' }),
        () => Filter.fromHashesAsync(hashes),
        () => Filter.fromHashesAsync(hashes.subarray(0, 6e6), { variant: 'standard' }),
        () => Filter.buildFile(endless(), target),
      ];
      const codes = [];
      for (const attempt of attempts) codes.push(await attempt().catch((error) => error.code));
      return { codes, size: (await Filter.fromHashesAsync(hashes, { memoryLimit: 2e7 })).size };
    },
    { args: [scratch('target')] },
  );
  expect(result).toEqual({ codes: Array(5).fill('ERR_BURR_OUT_OF_MEMORY'), size: 3e7 });
  expect(fs.readFileSync(scratch('target'), 'utf8')).toBe('old');
});

test('terminating a worker mid-build, 100 times, never crashes', () => {
  const terminated = inChild(
    async (_, { randomHashes }, root, folder) => {
      const { once } = require('node:events');
      const { Worker } = require('node:worker_threads');
      const hashes = new BigUint64Array(new SharedArrayBuffer(8e6));
      hashes.set(randomHashes(1e6));
      const code = `
        const { parentPort, workerData: { root, folder, hashes, mode } } = require('node:worker_threads');
        const { Filter } = require(root);
        const builds = [
          () => Filter.fromHashes(hashes, { threads: 3 }),
          () => Filter.fromHashesAsync(hashes, { threads: 3, onProgress() {} }),
          () => Filter.fromHashesAsync(hashes, { memoryLimit: 1 << 20, tempDir: folder }),
          () => Promise.all([1, 2, 3, 4].map(() => Filter.fromAsync(['a']))),
          () => Promise.resolve().then(() => Filter.from([], { bits: 99 })).catch(() => {}),
        ];
        parentPort.postMessage('building');
        (async () => { for (;;) await builds[mode](); })();`;
      let count = 0;
      for (; count < 100; count++) {
        const workerData = { root, folder, hashes, mode: count % 5 };
        const worker = new Worker(code, { eval: true, workerData });
        await once(worker, 'message');
        await new Promise((resolve) => setTimeout(resolve, count % 37));
        await worker.terminate();
      }
      return count;
    },
    { args: [ROOT, scratch()] },
  );
  expect(terminated).toBe(100);
  expect(fs.readdirSync(scratch())).toEqual([]);
});

test.each(['closed', 'dropped', 'opened and dropped'])(
  '10^5 filters, %s, take bounded memory',
  (how) => {
    Filter.fromHashes(randomHashes(50_000)).save(scratch('filter'));
    const growth = inChild(
      ({ Filter }, { peakMemory, randomHashes }, how, path) => {
        // 800 MB in all, and the event loop never turns.
        const hashes = randomHashes(2000);
        const before = process.memoryUsage.rss();
        for (let i = 0; i < 1e5; i++) {
          const filter = how.startsWith('opened')
            ? Filter.open(path)
            : Filter.fromHashes(hashes, { bits: 32 });
          if (how === 'closed') filter.close();
        }
        return peakMemory() - before;
      },
      { args: [how, scratch('filter')] },
    );
    expect(growth).toBeLessThan(how === 'closed' ? 50e6 : 200e6);
  },
);

test('a file beyond 4 GiB opens and answers from its far end', () => {
  // A sparse file, by docs/format.md: one layer of 64-bit zeros, but for its last 4 MiB.
  const head = Retrieval.from([['a', 1]], { bits: 64, formatVersion: 1 })
    .toBuffer()
    .subarray(0, 64);
  const startBlocks = 2 ** 23 + 2 ** 20;
  const length = 64 + 512 * (startBlocks + 1) + 8;
  head.writeBigUInt64LE(BigInt(length), 16);
  const tail = Buffer.concat([Buffer.from(randomHashes(2 ** 19).buffer), Buffer.alloc(8)]);
  tail.writeUInt32LE(startBlocks, tail.length - 8);
  fs.writeFileSync(scratch('large'), head);
  execFileSync('truncate', [`--size=${length - tail.length}`, scratch('large')]);
  fs.appendFileSync(scratch('large'), tail);

  const retrieval = Retrieval.open(scratch('large'), { verify: false });
  expect(retrieval.byteLength).toBe(length);
  const values = retrieval.getHashes(randomHashes(30_000), new BigUint64Array(30_000));
  const inTail = sum(Array.from(values, (value) => (value === 0n ? 0 : 1)));
  expect(inTail).toBeGreaterThan(10); // 26 expected
  expect(inTail).toBeLessThan(50);
  retrieval.close();
});
