// The tarball's binaries on the oldest glibc that Node.js runs on, and on musl.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const { join } = require('node:path');
const burr = require('burr-ribbon');
const { cases } = require('../golden/cases');
const { ROOT, childCommand } = require('../support');
const data = require('../support/data');
const { digestsOfEveryCombination } = require('../support/digests');
const { bunOnMusl, nodeOnOldGlibc } = require('../support/linux');
const { installedIn, run } = require('../support/package');

const { digests } = digestsOfEveryCombination(burr, data);
// Built afresh, as the golden files are of releases that chose other thresholds.
const images = Object.fromEntries(
  cases.map(({ name, Class, input, options }) => {
    const image = Class.from(...input, options).toBuffer();
    return [name, createHash('sha256').update(image).digest('hex')];
  }),
);
const LARGE = 2_200_000; // three segments, so that threads share the work

let project;
beforeAll(() => {
  project = installedIn('project');
  // There the cases take their classes from the tarball.
  for (const name of ['golden', 'support'])
    fs.cpSync(join(ROOT, 'test', name), join(project, name), { recursive: true });
  burr.Filter.fromHashes(data.randomHashes(LARGE), { threads: 1 }).save(join(project, 'large'));
});

describe.each([
  ['glibc 2.28', 'x64', nodeOnOldGlibc, 'libc-2.28.so'],
  ['glibc 2.28', 'arm64', nodeOnOldGlibc, 'libc-2.28.so'],
  ['musl', 'x64', bunOnMusl, 'linux-musl/libc.so'],
  ['musl', 'arm64', bunOnMusl, 'linux-musl/libc.so'],
])('on %s for %s', (_, arch, start, libc) => {
  const kernels = arch === 'x64' ? burr.kernels().available : ['neon', 'portable'];
  let runtime;
  beforeAll(() => (runtime = start(arch)));

  function there(main, args, env) {
    const library = join(project, 'node_modules', 'burr-ribbon');
    fs.writeFileSync(join(project, 'main.js'), childCommand(main, args, [], library).at(-1));
    return JSON.parse(run(project, [...runtime, 'main.js'], env));
  }

  test('the addon builds every golden case, in a thread of its own', () => {
    const result = there(async ({ kernels }) => {
      const { createHash } = require('node:crypto');
      const images = {};
      for (const { name, Class, input, options } of require('./golden/cases').cases) {
        const built = await Class.fromAsync(...input, options);
        images[name] = createHash('sha256').update(built.toBuffer()).digest('hex');
      }
      const maps = require('node:fs').readFileSync('/proc/self/maps', 'utf8');
      return { images, kernels: kernels(), maps };
    });
    expect(result).toEqual({
      images,
      kernels: { active: kernels[0], available: kernels },
      maps: expect.stringContaining(libc),
    });
  });

  // Emulation is slow, and no arm64 CPU needs the portable kernel.
  test.each(arch === 'arm64' && start === bunOnMusl ? ['neon'] : kernels)(
    'the %s kernel writes the same bytes',
    (kernel) => {
      const result = there(digestsOfEveryCombination, [], { BURR_KERNEL: kernel });
      expect(result).toEqual({ kernel, digests });
    },
  );

  test('it builds on threads, spills, maps a file and throws', () => {
    const result = there(
      async ({ Filter, Retrieval }, { randomHashes }, count) => {
        const hashes = randomHashes(count);
        const mapped = Filter.open('large');
        const spill = (tempDir) =>
          Filter.fromHashesAsync(hashes, { memoryLimit: 1 << 23, tempDir });
        const built = [await Filter.fromHashesAsync(hashes, { threads: 3 }), await spill('.')];
        const conflict = [1, 2].map((value) => ['a', value]);
        const failures = [() => spill('missing'), async () => Retrieval.from(conflict)];
        return {
          same: built.map((filter) => filter.equals(mapped)),
          isMapped: require('node:fs').readFileSync('/proc/self/maps', 'utf8').includes('/large'),
          found: mapped.hasHashes(hashes).every(Boolean),
          codes: await Promise.all(failures.map((fail) => fail().catch(({ code }) => code))),
        };
      },
      [LARGE],
    );
    expect(result).toEqual({
      same: [true, true],
      isMapped: true,
      found: true,
      codes: ['ENOENT', 'ERR_BURR_CONFLICT'],
    });
  });

  if (start === nodeOnOldGlibc) {
    test('the benchmark runs', () => {
      const command = join(project, 'node_modules/burr-ribbon/dist/bin/burr.js');
      const flags = '--workloads sequential --sizes 1000 --runs 1 --json --contenders burr,xor';
      const { results } = JSON.parse(
        run(project, [...runtime, command, 'bench', ...flags.split(' ')]),
      );
      expect(results.map(({ contender }) => contender)).toEqual(['burr', 'xor']);
    });
  }

  test('the SQLite extension builds, reads a file and fails', () => {
    const result = there(({ Filter }) => {
      const db = process.versions.bun
        ? new (require('bun:sqlite').Database)()
        : new (require('node:sqlite').DatabaseSync)(':memory:', { allowExtension: true });
      require('burr-ribbon/sqlite').load(db);
      const select = (sql) => Object.values(db.prepare(`SELECT ${sql}`).get())[0];
      const image = select("burr_filter(value) FROM json_each('[1, 2]')");
      Filter.from([7]).save('seven');
      const answers = [Filter.from([1, 2]).toBuffer().equals(image)];
      answers.push(select("burr_file_contains('seven', 7)"));
      try {
        select("burr_file_contains('missing', 1)");
      } catch (error) {
        answers.push(error.message);
      }
      return answers;
    });
    expect(result).toEqual([true, 1, expect.stringContaining('No such file')]);
  });
});
