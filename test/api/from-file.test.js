// fromFile: its inputs, options, kinds and errors. The formats themselves are tested in test/cli.
const { once } = require('node:events');
const fs = require('node:fs');
const { createServer, get: httpGet } = require('node:http');
const net = require('node:net');
const { createInterface } = require('node:readline');
const { PassThrough, Readable } = require('node:stream');
const { pathToFileURL } = require('node:url');
const { gzipSync } = require('node:zlib');
const { CompressedRetrieval, ExactSet, Filter, PerfectHash, Retrieval } = require('burr-ribbon');
const { expectSameImage, inChild, scratchDirectory, words } = require('../support');
const { COLLIDING_KEYS } = require('../support/data');

const path = scratchDirectory();
const KEYS = [...words(40_000), 'żółw 😀'];
const LIST = KEYS.join('\n');
const FILTER = Filter.from(KEYS);
const strict = true;

function file(name, content) {
  fs.writeFileSync(path(name), content);
  return path(name);
}
const stream = (text) => Readable.from([Buffer.from(text)]);

async function warningsOf(input, options) {
  const said = [];
  await Filter.fromFile(input, { ...options, onWarning: (message) => said.push(message) });
  return said;
}

test.each([
  ['a file: URL', () => pathToFileURL(file('a', LIST))],
  ['a stream of bytes', () => fs.createReadStream(file('a', gzipSync(LIST)))],
  ['a stream of text', () => fs.createReadStream(file('a', LIST), 'utf8')],
  ['a stream of base64', () => fs.createReadStream(file('a', LIST), 'base64')],
  ["a stream, by its file's name", () => fs.createReadStream(file('a.json', JSON.stringify(KEYS)))],
  ['text cut inside a character', () => Readable.from([LIST.slice(0, -1), LIST.slice(-1)])],
  ['a web stream', () => new Blob([LIST]).stream()],
  ['a web stream of text', () => new Blob([LIST]).stream().pipeThrough(new TextDecoderStream())],
  ['several inputs', () => [file('a', KEYS[0]), stream(KEYS.slice(1).join('\n'))]],
])('reads %s', async (_, input) => {
  expectSameImage(await Filter.fromFile(input(), { strict }), FILTER);
});

test.each([
  ['latin1', 'binary', Buffer.from('café', 'latin1')],
  ['latin1', 'latin1', 'café'],
  ['latin1', undefined, 'café'],
  ['utf8', 'windows-1252', 'café'],
  ['utf8', 'binary', 'café'],
  ['utf16le', 'utf-16le', 'café'],
])('a stream of %s text is decoded once with the encoding %s', async (own, encoding, key) => {
  const input = fs.createReadStream(file('a', Buffer.from('café\n', own)), own);
  expectSameImage(await Filter.fromFile(input, { encoding, strict }), Filter.from([key]));
});

test('one chunk may be longer than a line may', async () => {
  expectSameImage(await Filter.fromFile(stream(`${LIST}\n`.repeat(50)), { strict }), FILTER);
});

test('reads a download, and refuses one that fails or breaks off', async () => {
  const server = createServer(({ url }, response) => {
    if (url === '/cut') return response.write(LIST, () => response.destroy());
    response.statusCode = url.startsWith('/gone') ? 404 : 200;
    response.end(url.includes('.json') ? JSON.stringify(KEYS) : LIST);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const urlOf = (name) => `http://127.0.0.1:${server.address().port}/${name}`;
  const get = (name) => fetch(urlOf(name));
  try {
    expectSameImage(await Filter.fromFile((await get('list')).body), FILTER);
    expectSameImage(await Filter.fromFile(await get('list.json?token=1')), FILTER);
    await expect(Filter.fromFile(await get('gone?token=1'))).rejects.toThrow(/gone: .*status 404/);
    const [message] = await once(httpGet(urlOf('gone')), 'response');
    await expect(Filter.fromFile(message)).rejects.toThrow(/status 404/);
    await expect(Filter.fromFile(await get('cut'))).rejects.toThrow(/terminated/);
  } finally {
    server.closeAllConnections();
    server.close();
  }
});

describe('minKeys', () => {
  const half = (bytes) => bytes.subarray(0, bytes.length >> 1);
  const [chunk, zipped] = [half(Buffer.from(LIST)), half(gzipSync(LIST))];
  const tooFew = { code: 'ERR_BURR_INVALID_INPUT', message: expect.stringMatching(/fewer than/) };

  test.each([
    [
      'a chunked response that closes',
      `Transfer-Encoding: chunked\r\n\r\n${chunk.length.toString(16)}\r\n`,
      chunk,
    ],
    ['a gzip-encoded response', 'Content-Encoding: gzip\r\n\r\n', zipped],
  ])('refuses half of %s', async (_, head, body) => {
    const server = net.createServer((socket) =>
      socket.once('data', () => {
        socket.write(`HTTP/1.1 200 OK\r\nConnection: close\r\n${head}`);
        socket.end(body);
      }),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const build = async (minKeys) =>
      Filter.fromFile(await fetch(`http://127.0.0.1:${server.address().port}/`), {
        strict,
        minKeys,
      });
    try {
      // A later Node.js may report the cut itself, which serves as well.
      const unguarded = await build(0).catch(() => undefined);
      if (unguarded) expect(unguarded.size).toBeLessThan(0.6 * KEYS.length);
      await expect(build(30_000)).rejects.toMatchObject(unguarded ? tooFew : { name: 'TypeError' });
    } finally {
      server.close();
    }
  });

  const keys = ['a', 'b', 'a'];
  const entries = keys.map((key) => [key, 1]);
  test.each([
    ['Filter.from', (options) => Filter.from(keys, options)],
    ['fromHashes', (options) => Filter.fromHashes(BigUint64Array.of(1n, 2n, 1n), options)],
    ['Retrieval.from', (options) => Retrieval.from(entries, options)],
    ['fromAsync', (options) => CompressedRetrieval.fromAsync(entries, options)],
    ['members', (options) => ExactSet.from(keys, ['c', 'd'], options)],
    ['fromFile', (options) => PerfectHash.fromFile(stream(keys.join('\n')), options)],
  ])('counts distinct keys: %s', async (_, build) => {
    expect((await build({ minKeys: 2 })).size).toBe(2);
    await expect((async () => build({ minKeys: 3 }))()).rejects.toMatchObject(tooFew);
  });

  test('leaves the old file', async () => {
    await expect(Filter.buildFile(keys, file('a', 'old'), { minKeys: 3 })).rejects.toMatchObject(
      tooFew,
    );
    expect([fs.readdirSync(path()), fs.readFileSync(path('a'), 'utf8')]).toEqual([['a'], 'old']);
  });
});

describe('every kind gives the bytes of `from`', () => {
  const entries = KEYS.map((key, i) => [key, i % 5000]);
  const table = () => stream(`k,v\n${entries.join('\n').toUpperCase().replace('ŻÓŁW', 'żółw')}`);
  const options = { seed: 7, ignoreCase: true };
  const reading = { ...options, column: 'k', strict };

  test('Retrieval', async () => {
    const built = await Retrieval.fromFile(table(), { ...reading, values: 'v', bits: 20 });
    expectSameImage(built, Retrieval.from(entries, { ...options, bits: 20 }));
  });

  test('CompressedRetrieval', async () => {
    const built = await CompressedRetrieval.fromFile(table(), { ...reading, values: 2 });
    const strings = entries.map(([key, value]) => [key, String(value)]);
    expectSameImage(built, CompressedRetrieval.from(strings, options));
  });

  test('ExactSet', async () => {
    const built = await ExactSet.fromFile(stream('k\nx\nY\n'), table(), reading);
    expectSameImage(built, ExactSet.from(['x', 'y'], KEYS, options));
  });

  test('PerfectHash', async () => {
    const built = await PerfectHash.fromFile([table(), table()], { ...reading, minimal: true });
    expectSameImage(built, PerfectHash.from(KEYS, { ...options, minimal: true }));
  });

  test('with two keys of one hash, under the next seed', async () => {
    const [a, b] = COLLIDING_KEYS.map((key) => key.toString('hex'));
    const [hex, digests] = [true, { digestLength: a.length / 2 }];
    const perfect = await PerfectHash.fromFile(stream(`${a}\n${b}\n${a.toUpperCase()}`), { hex });
    expectSameImage(perfect, PerfectHash.from(COLLIDING_KEYS, digests));
    const exact = await ExactSet.fromFile(stream(a), stream(b), { hex });
    expectSameImage(exact, ExactSet.from([COLLIDING_KEYS[0]], [COLLIDING_KEYS[1]], digests));
    expect([perfect.info.seed, exact.info.seed]).toEqual([1, 1]);
  });
});

describe('warnings', () => {
  test('name options, not flags, and leave quoted keys alone', async () => {
    expect(await warningsOf(stream('0.0.0.0 a.com\n'))).toEqual([
      expect.stringMatching(/^the stream: .*; format: 'domains' reads it, and format: 'lines' /),
    ]);
    expect(await warningsOf(stream('a --hex \n'))).toEqual([
      expect.stringMatching(/'a --hex ' are kept .*; trim: true removes them$/),
    ]);
  });

  test('tell of each empty input', async () => {
    const said = await warningsOf([file('a', ''), file('b', 'x'), file('c', '\n')]);
    expect(said).toEqual(['a', 'c'].map((name) => `${path(name)}: the input has no keys`));
  });

  test('tell of keys that were passed as a stream of text', async () => {
    const lines = createInterface({ input: stream('a\nb\n') });
    expect(await warningsOf(lines)).toEqual([expect.stringMatching(/use fromAsync/)]);
  });

  test('tell of a stream that was decoded wrongly', async () => {
    const legacy = file('a', Buffer.from(`${words(2000).join('\n')}\ncaf\xe9`, 'latin1'));
    const said = await warningsOf(fs.createReadStream(legacy, 'utf8'));
    expect(said).toEqual([expect.stringMatching(/lost in decoding; pass the bytes/)]);
  });

  test('go to the process by default, and lib/files loads only when used', () => {
    const main = async ({ Filter }, _, list) => {
      const loaded = (pattern) => Object.keys(require.cache).some((name) => pattern.test(name));
      const before = loaded(/lib.files/);
      const warned = new Promise((resolve) => process.once('warning', resolve));
      await Filter.fromFile(list);
      return [
        before,
        loaded(/lib.files/),
        loaded(/csv|iconv|formats.(json|domains|table)/),
        (await warned).code,
      ];
    };
    const options = { args: [file('a', 'padded \n')], flags: ['--no-warnings'] };
    expect(inChild(main, options)).toEqual([false, true, false, 'BURR_INPUT']);
  });
});

const TWICE = { column: 1, values: 2 };

// prettier-ignore
test.each([
  ['ERR_BURR_INVALID_INPUT', /no keys \(strict: true.*allow: \['no-keys'\]/, () => Filter.fromFile(stream(''), { strict })],
  ['ERR_BURR_INVALID_INPUT', /line 2: .*encoding: 'windows-1252'/, () => Filter.fromFile(stream([97, 10, 255]))],
  ['ERR_BURR_INVALID_INPUT', /mixes text with bytes/, () => Filter.fromFile(Readable.from([Buffer.from('a\n'), 'é']), { encoding: 'latin1' })],
  ['ENOENT', /cannot read .*absent/, () => Filter.fromFile(path('absent'))],
  ['ENOENT', /cannot read -/, () => Filter.fromFile('-')],
  ['ENOENT', /open/, () => Filter.fromFile([stream(LIST), fs.createReadStream(path('absent'))])],
  ['ERR_BURR_INVALID_INPUT', /has no keys/, () => Filter.fromFile(path(), { strict })],
  ['ERR_BURR_CONFLICT', /'a' has two values: 'x' \(the stream, line 1\) and 'y'/, () => CompressedRetrieval.fromFile(stream('a,x\na,y'), TWICE)],
  ['ERR_BURR_CONFLICT', /'b' is among both the members \(.*line 2\)/, () => ExactSet.fromFile(stream('a\nb'), stream('b'))],
  ['ERR_BURR_INVALID_ARGUMENT', /input must be a path.*null/, () => Filter.fromFile(null)],
  ['ERR_BURR_INVALID_ARGUMENT', /input must be a path/, () => Filter.fromFile(Buffer.from('a'))],
  ['ERR_BURR_INVALID_ARGUMENT', /input must be a path/, () => Filter.fromFile([])],
  ['ERR_BURR_INVALID_ARGUMENT', /nonMembers must be/, () => ExactSet.fromFile(stream('a'))],
  ['ERR_BURR_INVALID_ARGUMENT', /a chunk of the stream/, () => Filter.fromFile(Readable.from([1]))],
  ['ERR_BURR_INVALID_ARGUMENT', /format must be one of/, () => Filter.fromFile(stream('a'), { format: 'xml' })],
  ['ERR_BURR_INVALID_ARGUMENT', /allow must be an array of 'no-keys'/, () => Filter.fromFile(stream('a'), { allow: ['rule'] })],
  ['ERR_BURR_INVALID_ARGUMENT', /allow must be an array/, () => Filter.fromFile(stream('a'), { allow: 'rules' })],
  ['ERR_BURR_INVALID_ARGUMENT', /column must be/, () => Filter.fromFile(stream('a'), { column: 0 })],
  ['ERR_BURR_INVALID_ARGUMENT', /trim must be a boolean/, () => Filter.fromFile(stream('a'), { trim: 1 })],
  ['ERR_BURR_INVALID_ARGUMENT', /'colum'.*bits.*column/, () => Filter.fromFile(stream('a'), { colum: 1 })],
  ['ERR_BURR_INVALID_ARGUMENT', /hex: true cannot be used with hashes/, () => Filter.fromFile(stream(''), { hashes: true, hex: true })],
  ['ERR_BURR_INVALID_ARGUMENT', /needs the option values/, () => Retrieval.fromFile(stream('a'))],
  ['ERR_BURR_INVALID_ARGUMENT', /values cannot be used/, () => Filter.fromFile(stream('a'), TWICE)],
  ['ERR_BURR_INVALID_ARGUMENT', /ignoreCase: false/, () => Filter.fromFile(stream('a.b'), { format: 'domains', formatVersion: 1 })],
])('fails with %s, %s', async (code, pattern, build) => {
  await expect(build()).rejects.toMatchObject({ code, message: expect.stringMatching(pattern) });
});

test('what a stream or a callback throws arrives unchanged', async () => {
  const error = new Error('--trim');
  const broken = new PassThrough().destroy(error);
  await expect(Filter.fromFile(broken)).rejects.toBe(error);
  const onWarning = () => {
    throw error;
  };
  await expect(Filter.fromFile(stream(''), { onWarning })).rejects.toBe(error);
  await expect(Filter.fromFile(stream(''), { onWarning: async () => onWarning() })).rejects.toBe(
    error,
  );
});

test('a warning has a code, by which it can be allowed', async () => {
  const rules = '||a.com^\n@@||b.com^\n';
  const codes = [];
  const onWarning = (_, code) => codes.push(code);
  await Filter.fromFile([stream(rules), file('none', '')], { format: 'domains', onWarning });
  expect(codes).toEqual(['rules', 'no-keys']);

  const options = { format: 'domains', strict, allow: ['rules'] };
  expect((await Filter.fromFile(stream(rules), options)).size).toBe(1);
  for (const failed of ['', 'Try again later', '<html>\n||a.com^\n']) {
    await expect(Filter.fromFile(stream(failed), options)).rejects.toThrow(
      /no keys|download may have failed/,
    );
  }
});

test('a failure ends every stream', async () => {
  const streams = [new PassThrough(), new PassThrough()];
  await expect(Filter.fromFile([streams[0], path('absent'), streams[1]])).rejects.toThrow(/absent/);
  expect(streams.map((each) => each.destroyed)).toEqual([true, true]);
});

test.each([
  ['silent', () => new Promise(() => undefined)],
  ['empty', async () => ({ value: '' })],
  ['of comments', async () => ({ value: '# more\n' })],
])('an abort ends an endless stream that is %s', async (_, next) => {
  let reads = 0;
  const controller = new AbortController();
  const read = () => {
    if (reads++ === 0) setTimeout(() => controller.abort(), 10);
    return next();
  };
  const endless = { [Symbol.asyncIterator]: () => ({ next: read }) };
  const options = { comment: '#', signal: controller.signal };
  await expect(PerfectHash.fromFile(endless, options)).rejects.toMatchObject({
    name: 'AbortError',
  });
  const pause = () => new Promise((resolve) => setTimeout(resolve, 20));
  await pause();
  const before = reads;
  await pause();
  expect(reads).toBe(before);
});

test('no file stays open', () => {
  const main = async ({ Retrieval }, _, table) => {
    const fs = require('node:fs');
    const build = (input, values) =>
      Retrieval.fromFile(input, { column: 1, values }).then(
        ({ size }) => size,
        ({ code }) => code,
      );
    const isFile = (descriptor) => {
      try {
        return fs.fstatSync(descriptor).isFile();
      } catch {
        return false;
      }
    };
    const openFiles = () => [...Array(200).keys()].filter(isFile);
    const [before, results] = [openFiles(), []];
    for (const values of [2, 3, 4]) {
      results.push(await build(table, values));
      results.push(await build(new Blob([fs.readFileSync(table)]).stream(), values));
    }
    return [before, openFiles(), results];
  };
  const table = file('a', 'a,1,x,1\na,1,x,2\n'.repeat(5e4));
  const [before, after, results] = inChild(main, { args: [table] });
  const outcomes = [1, 'ERR_BURR_INVALID_INPUT', 'ERR_BURR_CONFLICT'];
  expect(results).toEqual(outcomes.flatMap((each) => [each, each]));
  expect(after).toEqual(before);
});
