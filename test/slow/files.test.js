// Files as real servers have them. Needs Linux, root, and bindfs for a FUSE mount.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const { Filter } = require('burr-ribbon');
const { MAIN } = require('../cli/run');
const { ROOT, inChild, randomHashes, scratchDirectory } = require('../support');

const scratch = scratchDirectory();
/** Runs a command after `mounts`, in which $0 is the scratch directory. */
const afterMounts = (mounts) => [
  'unshare',
  '--mount',
  'sh',
  '-c',
  `${mounts} && exec "$@"`,
  scratch(),
];

test("a save by root keeps a service's owner, group and mode", async () => {
  const filter = Filter.from(['a']);
  for (const save of [(path) => filter.save(path), (path) => Filter.buildFile(['a'], path)]) {
    fs.writeFileSync(scratch('f'), 'old');
    fs.chownSync(scratch('f'), 1234, 5678);
    fs.chmodSync(scratch('f'), 0o640);
    await save(scratch('f'));
    expect(fs.statSync(scratch('f'))).toMatchObject({
      uid: 1234,
      gid: 5678,
      mode: 0o100640,
      size: filter.byteLength,
    });
  }
});

test("a save by another user keeps the file's group where it may", () => {
  fs.chmodSync(scratch(), 0o777);
  fs.writeFileSync(scratch('f'), 'old', { mode: 0o640 });
  fs.chownSync(scratch('f'), 1234, 5678);
  inChild(
    ({ Filter }, _, path) => {
      process.setgroups([5678]);
      process.setgid(999);
      process.setuid(999);
      Filter.from(['a']).save(path);
    },
    { args: [scratch('f')] },
  );
  expect(fs.statSync(scratch('f'))).toMatchObject({ uid: 999, gid: 5678, mode: 0o100640 });
});

describe("under Node's permission model", () => {
  const confined = (...rights) => [
    process.allowedNodeEnvironmentFlags.has('--permission')
      ? '--permission'
      : '--experimental-permission',
    '--allow-addons',
    `--allow-fs-read=${ROOT}/*`,
    ...rights.map((right) => `--allow-fs-${right}=${scratch()}/*`),
  ];

  test('files are saved and opened', () => {
    fs.writeFileSync(scratch('f'), 'old');
    fs.chmodSync(scratch('f'), 0o666);
    fs.chownSync(scratch('f'), 1234, 5678);
    const sizes = inChild(
      async ({ Filter }, { words }, path) => {
        Filter.from(['a']).save(path);
        const first = Filter.open(path).size;
        await Filter.from(['a', 'b']).saveAsync(path);
        const second = (await Filter.openAsync(path)).size;
        await Filter.buildFile(words(50_000), path, { memoryLimit: 1 });
        return [first, second, Filter.open(path).size];
      },
      { args: [scratch('f')], flags: confined('read', 'write') },
    );
    expect(sizes).toEqual([1, 2, 50_000]);
    expect(fs.statSync(scratch('f'))).toMatchObject({ uid: 1234, mode: 0o100666 });
    expect(fs.readdirSync(scratch())).toEqual(['f']);
  });

  test.each(['read', 'write'])('a save with only the right to %s names the flags', (right) => {
    const message = inChild(
      ({ Filter }, _, path) =>
        Filter.from([])
          .saveAsync(path)
          .catch((error) => `${error.code} ${error.message}`),
      { args: [scratch('f')], flags: confined(right) },
    );
    expect(message).toMatch(/^ERR_ACCESS_DENIED .*--allow-fs-read and --allow-fs-write/);
  });
});

test('a file opens on a FUSE mount with direct I/O', () => {
  for (const name of ['real', 'fuse']) fs.mkdirSync(scratch(name));
  Filter.fromHashes(randomHashes(1e5)).save(scratch('real', 'f'));
  const script =
    'bindfs -o direct_io "$0/real" "$0/fuse" && "$@"; status=$?; umount "$0/fuse"; exit $status';
  const sizes = inChild(
    async ({ Filter }, _, path) => [Filter.open(path).size, (await Filter.openAsync(path)).size],
    { args: [scratch('fuse', 'f')], prefix: ['unshare', '--mount', 'sh', '-c', script, scratch()] },
  );
  expect(sizes).toEqual([1e5, 1e5]);
});

test('a file that cannot be mapped at all is read', async () => {
  const unmappable = '/sys/devices/system/cpu/online';
  expect(() => Filter.open(unmappable)).toThrow(/not a burr image/);
  await expect(Filter.openAsync(unmappable)).rejects.toThrow(/not a burr image/);
});

test('a bind-mounted target is refused before any key is read, with the remedy', () => {
  for (const name of ['source', 'the target', 'keys']) fs.writeFileSync(scratch(name), 'old');
  const prefix = afterMounts('mount --bind "$0/source" "$0/the target"');
  const result = inChild(
    async ({ Filter }, _, path) => {
      const keys = ['first'].values();
      const attempts = [Filter.buildFile(keys, path), Filter.from([]).saveAsync(path)];
      const messages = await Promise.all(
        attempts.map((each) => each.catch((error) => error.message)),
      );
      return [keys.next().value, ...messages];
    },
    { args: [scratch('the target')], prefix },
  );
  const remedy = expect.stringMatching(/^EBUSY.*mount its folder/);
  expect(result).toEqual(['first', remedy, remedy]);
  const [command, ...args] = [
    ...prefix,
    process.execPath,
    MAIN,
    'build',
    'keys',
    '-o',
    'the target',
  ];
  const { stderr } = spawnSync(command, args, { cwd: scratch(), encoding: 'utf8' });
  expect(stderr).toMatch(/cannot write the target: .*mount its folder/);
  expect(fs.readdirSync(scratch()).sort()).toEqual(['keys', 'source', 'the target']);
});

test('without a writable temporary directory, buildFile spills beside its target and others warn at once', () => {
  fs.mkdirSync(scratch('tmp'));
  const result = inChild(
    async ({ Filter }, { words }, path) => {
      const options = { memoryLimit: 1 };
      const warnings = [];
      process.on('warning', ({ message }) => warnings.push(message));
      const { size } = await Filter.buildFile(words(50_000), path, options);
      const small = (await Filter.fromAsync(['a'], options)).size;
      const early = [...warnings];
      const late = await Filter.fromAsync(words(50_000), options).catch((error) => error.message);
      return { size, small, early, late };
    },
    {
      args: [scratch('f')],
      env: { TMPDIR: scratch('tmp') },
      prefix: afterMounts(
        'mount -t tmpfs -o ro none "$0/tmp" && mount -t tmpfs -o ro none /var/tmp',
      ),
    },
  );
  expect(result).toEqual({
    size: 50_000,
    small: 1,
    early: [expect.stringMatching(/set tempDir/)],
    late: expect.stringMatching(/^EROFS.*set tempDir/),
  });
});
