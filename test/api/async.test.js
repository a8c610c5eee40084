const { spawn } = require('node:child_process');
const { EventEmitter, getEventListeners, on, once } = require('node:events');
const fs = require('node:fs');
const { createInterface } = require('node:readline');
const { PassThrough, Readable } = require('node:stream');
const { setImmediate: nextTurn } = require('node:timers/promises');
const { ExactSet, Filter, Retrieval, hashKey } = require('burr-ribbon');
const { samples } = require('../support/samples');
const support = require('../support');

const { expectRejection, expectSameImage, inChild, randomHashes, rejectionOf, words } = support;
const scratch = support.scratchDirectory();
const keys = words(40_000);
const hashes = randomHashes(1_200_000);
const whole = Filter.fromHashes(hashes);

async function* slowly(items) {
  yield* items;
}

function* chunked(array, sizes) {
  for (let at = 0, i = 0; at < array.length; at += sizes[i++ % sizes.length]) {
    yield array.subarray(at, at + sizes[i % sizes.length]);
  }
}

describe.each(samples(keys))('$name.fromAsync', ({ Class, input, options, build }) => {
  test('gives the bytes of from, from any source and under any memory limit', async () => {
    const expected = build();
    for (const wrap of [(items) => items, slowly, (items) => Readable.from(items)]) {
      expectSameImage(await Class.fromAsync(...input.map(wrap), options), expected);
    }
    const tight = { ...options, memoryLimit: 1, tempDir: scratch() };
    expectSameImage(await Class.fromAsync(...input, tight), expected);
    expectSameImage(
      await Class.fromAsync(...input.map(() => slowly([]))),
      Class.from(...input.map(() => [])),
    );
  });
});

describe('sources', () => {
  test('lines from readline are keys; chunks of a byte stream are not', async () => {
    fs.writeFileSync(scratch('keys'), keys.join('\n'));
    const lines = createInterface({ input: fs.createReadStream(scratch('keys')) });
    expectSameImage(await Filter.fromAsync(lines), Filter.from(keys));
    await expectRejection(Filter.fromAsync(new PassThrough()), 'INVALID_ARGUMENT', /readline/);
    await expectRejection(Filter.fromAsync('abc'), 'INVALID_ARGUMENT', /iterable/);
  });

  test('a web stream may carry strings or hashes, but its bytes are not keys', async () => {
    const bytes = () => new Blob([hashes]).stream();
    await expectRejection(Filter.fromAsync(bytes()), 'INVALID_ARGUMENT', /byte stream/);
    expectSameImage(await Filter.fromHashesAsync(bytes()), whole);
    expectSameImage(await Filter.fromAsync(ReadableStream.from(keys)), Filter.from(keys));
  });

  test('a stream that fails before its turn fails the build, and not the process', async () => {
    async function* late() {
      await new Promise((resolve) => setTimeout(resolve, 30));
      yield hashes.subarray(0, 1);
    }
    const missing = () => fs.createReadStream(scratch('missing'));
    expect((await rejectionOf(ExactSet.fromHashesAsync(late(), missing()))).code).toBe('ENOENT');
    expect((await rejectionOf(Retrieval.fromHashesAsync(late(), missing()))).code).toBe('ENOENT');
  });

  test('all are ended when a build fails, even over an argument', async () => {
    const emitter = new EventEmitter();
    const stream = new PassThrough({ objectMode: true });
    let cancelled = false;
    const web = new ReadableStream({ cancel: () => void (cancelled = true) });
    await expectRejection(Filter.buildFile(stream, ''), 'INVALID_ARGUMENT');
    await rejectionOf(
      ExactSet.fromAsync(web, on(emitter, 'key'), { signal: AbortSignal.timeout(5) }),
    );
    await nextTurn();
    expect([stream.destroyed, cancelled, emitter.listenerCount('key')]).toEqual([true, true, 0]);
  });

  test('a collection that is emptied mid-build is an error', async () => {
    const [array, set] = [[...keys], new Set(keys)];
    const builds = [array, set].map((source) => rejectionOf(Filter.fromAsync(source)));
    array.length = 0;
    set.clear();
    for (const error of await Promise.all(builds))
      expect(error.message).toMatch(/shrank from 40000/);
  });

  test('the event loop turns while a slow source is read, or one of empty chunks', async () => {
    let read = 0;
    function* slow() {
      for (; read < 100; read++) {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
        yield read;
      }
    }
    const building = Filter.fromAsync(slow());
    await nextTurn();
    expect(read).toBeLessThan(20);
    await building;

    async function* empty() {
      for (;;) yield [];
    }
    const options = { signal: AbortSignal.timeout(5) };
    expect((await rejectionOf(Retrieval.fromHashesAsync(hashes, empty(), options))).name).toBe(
      'AbortError',
    );
  });

  test('chunks of hashes may end anywhere, but not the last', async () => {
    const bytes = new Uint8Array(hashes.buffer);
    expectSameImage(await Filter.fromHashesAsync(hashes), whole);
    const sizes = [1, 2, 0, 3, 65_537, 8, 7, 300_000];
    expectSameImage(await Filter.fromHashesAsync(slowly(chunked(bytes, sizes))), whole);
    await expectRejection(
      Filter.fromHashesAsync([bytes.subarray(0, 20)]),
      'INVALID_ARGUMENT',
      /multiple of 8/,
    );
  });

  test('a chunk may be reused for the next', async () => {
    async function* reusing() {
      const buffer = new BigUint64Array(50_000);
      for (const chunk of chunked(hashes, [50_000])) {
        buffer.set(chunk);
        yield buffer;
      }
    }
    expectSameImage(await Filter.fromHashesAsync(reusing(), { memoryLimit: 1 << 20 }), whole);
  });

  test('values may be chunked apart from their hashes, and must be as many', async () => {
    const some = hashes.subarray(0, 50_000);
    const values = Uint32Array.from(some.keys());
    const expected = Retrieval.fromHashes(some, values);
    const build = (list) =>
      Retrieval.fromHashesAsync(
        slowly(chunked(some, [999, 20_000])),
        slowly(chunked(list, [7, 0, 30_000])),
      );
    expectSameImage(await build(values), expected);
    expectSameImage(await Retrieval.fromHashesAsync(chunked(some, [999]), values), expected);
    expectSameImage(await Retrieval.fromHashesAsync(some, slowly([values])), expected);
    await expectRejection(build(values.subarray(1)), 'INVALID_ARGUMENT', /values end after 49999/);
    await expectRejection(
      build(new Uint32Array(50_001)),
      'INVALID_ARGUMENT',
      /hashes end after 50000/,
    );
  });

  test('one that is transferred or shrunk mid-build is an error, not a smaller filter', async () => {
    const transferred = hashes.slice();
    const resizable = new ArrayBuffer(hashes.byteLength, { maxByteLength: hashes.byteLength });
    const bigints = hashes.slice();
    const transfer = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });
    for (const [start, spoil] of [
      [() => Filter.fromHashesAsync(transferred), () => transfer(transferred)],
      [() => Filter.fromHashesAsync(resizable), () => resizable.resize(800)],
      [() => Filter.fromAsync(bigints), () => transfer(bigints)],
    ]) {
      const building = start();
      spoil();
      await expectRejection(building, 'INVALID_ARGUMENT', /detached, transferred or shrunk/);
    }
  });

  test('one that is overwritten after it was read changes nothing', async () => {
    const copy = hashes.slice();
    const onProgress = ({ phase }) => phase === 'sorting' && copy.fill(0n);
    expectSameImage(await Filter.fromHashesAsync(copy, { onProgress, inPlace: true }), whole);
  });

  test('the event loop turns while an array is read', async () => {
    const phases = [];
    const building = Filter.fromAsync(words(500_000), {
      onProgress: ({ phase }) => phases.push(phase),
    });
    await nextTurn();
    expect(phases.at(-1)).toBe('reading');
    await building;
  });
});

test('concurrent builds share one slice of each turn of the event loop', async () => {
  let read = 0;
  function* slow() {
    for (let i = 0; i < 10; i++, read++) {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      yield i;
    }
  }
  const builds = Promise.all(Array.from({ length: 20 }, () => Filter.fromAsync(slow())));
  // Each key takes a millisecond or more, so a slice holds a few whatever the machine does.
  for (let before = 0; read < 200; before = read) {
    await nextTurn();
    expect(read - before).toBeLessThan(15);
  }
  await builds;
});

test("a test's mock timers do not stop later builds", () => {
  const size = inChild(async ({ Filter }) => {
    const { mock } = require('node:test');
    mock.timers.enable();
    await Filter.fromAsync(['a', 'b']);
    mock.timers.reset();
    await new Promise((resolve) => setTimeout(resolve, 10));
    return (await Filter.fromAsync(['c'])).size;
  });
  expect(size).toBe(1);
});

describe('onProgress', () => {
  test('sees the phases in order, and counts that never fall', async () => {
    const reports = [];
    await Filter.fromHashesAsync(randomHashes(6e6), {
      width: 128,
      onProgress: (p) => reports.push(p),
    });
    expect([...new Set(reports.map(({ phase }) => phase))]).toEqual([
      'reading',
      'sorting',
      'solving',
      'done',
    ]);
    expect(reports.at(-1)).toEqual({ phase: 'done', keys: 6e6, fraction: 1 });
    for (const field of ['keys', 'fraction']) {
      const numbers = reports.map((report) => report[field]);
      expect(numbers).toEqual(numbers.toSorted((a, b) => a - b));
    }
  });

  test.each(['reading', 'sorting', 'done'])(
    'that throws while %s fails the build',
    async (when) => {
      const failure = new Error('no');
      const onProgress = ({ phase }) => {
        if (phase === when) throw failure;
      };
      expect(await rejectionOf(Filter.fromHashesAsync(hashes, { onProgress }))).toBe(failure);
    },
  );
});

test('an async onProgress that rejects fails the build', async () => {
  const onProgress = () => Promise.reject(new Error('no'));
  expect((await rejectionOf(Filter.fromHashesAsync(hashes, { onProgress }))).message).toBe('no');
});

describe('signal', () => {
  test.each(['before', 'reading', 'sorting', 'solving'])('aborts %s', async (when) => {
    const controller = new AbortController();
    if (when === 'before') controller.abort('why');
    const onProgress = ({ phase }) => phase === when && setImmediate(() => controller.abort('why'));
    const options = { signal: controller.signal, onProgress, width: 128, threads: 1 };
    const error = await rejectionOf(Filter.fromHashesAsync(randomHashes(6e6), options));
    expect(error).toMatchObject({ name: 'AbortError', code: 'ABORT_ERR', cause: 'why' });
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  });

  test('does not wait for a silent source, and destroys a stream', async () => {
    const silent = new PassThrough();
    const error = await rejectionOf(
      Filter.fromHashesAsync(silent, { signal: AbortSignal.timeout(5) }),
    );
    expect([error.name, silent.destroyed]).toEqual(['AbortError', true]);
  });

  test('ends an endless source', async () => {
    let ended;
    const end = new Promise((resolve) => (ended = resolve));
    async function* endless() {
      try {
        for (let i = 0; ; i++) yield i;
      } finally {
        ended();
      }
    }
    const error = await rejectionOf(
      Filter.fromAsync(endless(), { signal: AbortSignal.timeout(20) }),
    );
    expect(error.name).toBe('AbortError');
    await end;
  });
});

describe('external memory', () => {
  const openIn = (directory) =>
    process.platform !== 'linux'
      ? []
      : fs
          .readdirSync('/proc/self/fd')
          .map(
            (fd) =>
              support.thrownBy(() => fs.statSync(`/proc/self/fd/${fd}`)) ??
              fs.readlinkSync(`/proc/self/fd/${fd}`),
          )
          .filter((target) => String(target).startsWith(directory));

  test.each([1, 1 << 20, 8 << 20])(
    'under a limit of %d gives the same bytes',
    async (memoryLimit) => {
      const options = { memoryLimit, tempDir: scratch() };
      let spilled = false;
      function* twice() {
        yield hashes;
        spilled = process.platform !== 'linux' || openIn(scratch()).length > 0;
        yield hashes.toReversed();
      }
      expectSameImage(await Filter.fromHashesAsync(twice(), options), whole);
      expect(spilled).toBe(true);
      const values = new Uint8Array(hashes.buffer, 0, hashes.length);
      expectSameImage(
        await Retrieval.fromHashesAsync(hashes, values, options),
        Retrieval.fromHashes(hashes, values),
      );
      expect([...fs.readdirSync(scratch()), ...openIn(scratch())]).toEqual([]);
    },
  );

  test('finds a conflict between runs', async () => {
    const entries = [['twice', 1], ...keys.map((key) => [key, 0]), ['twice', 0]];
    const options = { memoryLimit: 1, tempDir: scratch() };
    const error = await expectRejection(Retrieval.fromAsync(slowly(entries), options), 'CONFLICT');
    expect(error.hash).toBe(hashKey('twice'));
    expect(openIn(scratch())).toEqual([]);
  });

  test.each([
    { variant: 'standard', epsilon: 1 },
    { variant: 'bu1rr', width: 128 },
    { variant: 'homogeneous', width: 32, bits: 7.5 },
    { width: 128, bucketSize: 4096, bits: 32 },
  ])('gives the same bytes with the band of %j on disk', async (options) => {
    const tight = { ...options, memoryLimit: 1 << 20, tempDir: scratch() };
    expectSameImage(
      await Filter.fromHashesAsync(hashes, tight),
      Filter.fromHashes(hashes, options),
    );
  });

  test('says how much is needed for what cannot go to disk', async () => {
    const options = { variant: 'homogeneous', bits: 32, epsilon: 1, memoryLimit: 1 << 20 };
    await expectRejection(
      Filter.fromHashesAsync(hashes, options),
      'LIMIT',
      /raise memoryLimit to about \d+ MiB/,
    );
  });

  test('buildFile writes what from would', async () => {
    const entries = keys.map((key, i) => [key, i]);
    const options = { memoryLimit: 1 << 16, tempDir: scratch() };
    expect(await Filter.buildFile(slowly(keys), scratch('f'), options)).toEqual(
      Filter.from(keys).info,
    );
    await Retrieval.buildFile(entries, scratch('r'), options);
    expectSameImage(Filter.open(scratch('f')), Filter.from(keys));
    expectSameImage(Retrieval.open(scratch('r')), Retrieval.from(entries));
    expect(fs.readdirSync(scratch()).sort()).toEqual(['f', 'r']);
  });

  test('buildFile leaves the old file, and nothing else, whatever fails', async () => {
    fs.writeFileSync(scratch('target'), 'old');
    const controller = new AbortController();
    function* thenDo(action) {
      yield* keys;
      action();
    }
    const thrower = () => {
      throw Object.assign(new Error('source'), { code: 'SOURCE' });
    };
    fs.mkdirSync(scratch('gone'));
    function* removingTempDir() {
      fs.rmdirSync(scratch('gone'));
      yield* keys;
    }
    for (const [source, options, code] of [
      [thenDo(thrower), {}, 'SOURCE'],
      [thenDo(() => controller.abort()), { signal: controller.signal }, 'ABORT_ERR'],
      [[...keys, null], {}, 'ERR_BURR_INVALID_ARGUMENT'],
      [keys, { tempDir: scratch('missing') }, 'ENOENT'],
      [keys, { tempDir: scratch('target') }, 'ENOTDIR'],
      [removingTempDir(), { tempDir: scratch('gone') }, 'ENOENT'],
    ]) {
      const all = { memoryLimit: 1, tempDir: scratch(), ...options };
      expect((await rejectionOf(Filter.buildFile(source, scratch('target'), all))).code).toBe(code);
      expect(fs.readFileSync(scratch('target'), 'utf8')).toBe('old');
      expect(openIn(scratch())).toEqual([]);
    }
    expect(fs.readdirSync(scratch())).toEqual(['target']);
  });

  test('buildFile refuses a path that it cannot write before it reads a key', async () => {
    const source = keys.values();
    expect((await rejectionOf(Filter.buildFile(source, scratch('no', 'file')))).code).toBe(
      'ENOENT',
    );
    expect(source.next().value).toBe('key0');
  });

  test('leaves nothing when the process is killed', async () => {
    const [node, ...args] = support.childCommand(
      ({ Filter }, { words }, tempDir) => {
        async function* source() {
          yield* words(50_000);
          console.log('spilled');
          await new Promise((resolve) => setTimeout(resolve, 60_000));
        }
        return Filter.buildFile(source(), `${tempDir}/out`, { memoryLimit: 1, tempDir });
      },
      [scratch()],
    );
    const child = spawn(node, args);
    await once(child.stdout, 'data');
    child.kill('SIGKILL');
    await once(child, 'exit');
    expect(fs.readdirSync(scratch())).toEqual([]);
  });
});

test('a process may exit while a build runs', () => {
  const result = inChild(({ Filter }, { randomHashes }) => {
    const onProgress = ({ phase }) => {
      if (phase !== 'solving') return;
      require('node:fs').writeSync(1, '"left"');
      process.exit(0);
    };
    return Filter.fromHashesAsync(randomHashes(6e6), { width: 128, onProgress });
  });
  expect(result).toBe('left');
});
