// A pipe cuts its bytes anywhere.
const fc = require('fast-check');
const { hashKeys } = require('burr-ribbon');
const iconv = require('iconv-lite');
const { FORMS, list } = require('./forms');
const { read } = require('./read');

const hashesOf = (keys) => hashKeys(keys).toString('hex');

test.each(FORMS)('cuts change nothing: %s (%s)', async (_, file, content, flags) => {
  const whole = await read(file, content, flags, 4096);
  expect(whole.lines.length).toBeGreaterThan(1);
  for (const size of [1, 2, 3, 7]) expect(await read(file, content, flags, size)).toEqual(whole);
});

const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });
const chunkBytes = fc.integer({ min: 1, max: 300 });
const check = (...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 1, numRuns: 300 });

test('a list gives the lines that are not blank', () => {
  const lines = textOf([...'ab\r\n\n \t,"żà\u00a0\u2003\u3000\u2028😀'], 400);
  return check(lines, fc.boolean(), fc.boolean(), chunkBytes, async (text, trim, wide, size) => {
    const kept = text
      .split(/\r\n?|\n/)
      .map((line, index) => ({ key: trim ? line.trim() : line, line: index + 1 }))
      .filter(({ key }) => key.trim() !== '');
    const content = Buffer.from(`\ufeff${text}`, wide ? 'utf16le' : 'utf8');
    expect(await read('in', content, trim ? '--trim' : '', size)).toEqual({
      hashes: hashesOf(kept.map(({ key }) => key)),
      lines: kept.map(({ line }) => line),
    });
  });
});

test('a table gives its column, whichever rows have quotes', () => {
  const cell = fc.oneof(textOf([...'abż \u00a0'], 4), textOf([...'a,;"\n\t'], 4));
  const rows = fc.array(fc.tuple(cell, cell, cell), { maxLength: 150, size: 'max' });
  const [marks, ends] = [fc.constantFrom(',', ';', '\t'), fc.constantFrom('\n', '\r\n', '\r')];
  return check(
    rows,
    marks,
    ends,
    fc.boolean(),
    chunkBytes,
    async (table, mark, end, trim, size) => {
      const quoted = (text) => (/[,;"\n\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
      let text = `x${mark}key${mark}y\n`;
      const [keys, lines] = [[], []];
      for (const row of table) {
        if (row[1].trim() !== '') {
          keys.push(trim ? row[1].trim() : row[1]);
          lines.push(text.split('\n').length);
        }
        text += `${row.map(quoted).join(mark)}\n`;
      }
      const flags = `--column key ${trim ? '--trim' : ''}`;
      const found = await read('in', text.replaceAll('\n', end), flags, size);
      expect(found).toEqual({ hashes: hashesOf(keys), lines });
    },
  );
});

test('every row of a table is stored, or is the header, or is reported', () => {
  const cell = fc.constantFrom('', '7', '12', 'x', 'n/a');
  const row = fc.record({ cells: fc.array(cell, { maxLength: 2 }), blankAfter: fc.boolean() });
  const table = fc.record({
    title: fc.constantFrom([], [], ['Export'], ['Export', ''], ['Export', 'of May', '']),
    names: fc.array(fc.constantFrom('', '""', 'id', 'key'), { minLength: 1, maxLength: 4 }),
    rows: fc.array(row, { minLength: 1, maxLength: 5 }),
    column: fc.integer({ min: 0, max: 1 }),
    mark: fc.constantFrom(',', ';', '\t'),
    how: fc.constantFrom('no header', 'number', 'number', 'name'),
  });
  let silent = 0;
  const property = fc.asyncProperty(table, async ({ title, names, rows, column, mark, how }) => {
    fc.pre(names.join(mark) !== ''); // an empty line is no row
    const keys = rows.map((_, i) => `key${i}`);
    const lines = rows.flatMap(({ cells, blankAfter }, i) => [
      [...Array(column).fill(i), keys[i], ...cells].join(mark),
      ...(blankAfter ? [''] : []),
    ]);
    const text = list(how === 'no header' ? lines : [...title, names.join(mark), ...lines]);
    const flags =
      how === 'name'
        ? '--column key'
        : `--column ${column + 1}${how === 'number' ? ' --header' : ''}`;
    fc.pre(how !== 'name' || names.indexOf('key') === column);
    const said = [];
    const found = await read(
      mark === '\t' ? 'in.tsv' : 'in.csv',
      text,
      `${flags} --delimiter ${mark}`,
      4096,
      (message) => said.push(message),
    ).catch((error) => expect(error.constructor.name).toBe('UserError'));
    if (!found) return;
    if (said.length === 0) silent++;
    // Only the first row can be mistaken for the header, and then the warning names its line.
    const reported = said.some((message) =>
      message.includes(`line ${title.length + 2}: this is taken as the header`),
    )
      ? 1
      : 0;
    for (const key of keys.slice(reported)) expect(found.hashes).toContain(hashesOf([key]));
  });
  return fc
    .assert(property, { seed: 1, numRuns: 1500 })
    .then(() => expect(silent).toBeGreaterThan(300));
});

test('the native splitter trims exactly what JavaScript does', async () => {
  const keys = [];
  for (let point = 1; point < 0x10000; point++) {
    const char = String.fromCharCode(point);
    if (!/[\r\n\p{Surrogate}]/u.test(char)) keys.push(`${char}x`, `x${char}`);
  }
  const { hashes } = await read('in', list(keys), '--trim', 4096);
  expect(hashes === hashesOf(keys.map((key) => key.trim()))).toBe(true);
});

test('lines of any spaces keep the rows after them in their place', async () => {
  const spaces = Array.from({ length: 0x10000 }, (_, point) => String.fromCharCode(point)).filter(
    (char) => /[^\S\r\n]/.test(char),
  );
  const text = list(spaces.map((space) => `${space}"a",1\n ${space}`));
  expect(await read('in', text, '--delimiter , --column 1 --trim', 4096)).toEqual({
    hashes: hashesOf(spaces.map(() => 'a')),
    lines: spaces.map((_, index) => 2 * index + 1),
  });
});

test.each(['\t', '\t\t', ' ', ''])('rows of %j lose no key between blocks', async (blank) => {
  const keys = Array.from({ length: 5000 }, (_, i) => `key-${i}`);
  const text = list(keys.map((key, i) => `${key}\t"one\ntwo"${i % 50 ? '' : `\n${blank}`}`));
  const { hashes } = await read('in.tsv', text, '--column 1 --trim', 4096);
  expect(hashes === hashesOf(keys)).toBe(true);
});

test.each([
  ['gb18030', '😀'],
  ['big5hkscs', '𠕇'],
])('%s may be cut inside %s', async (encoding, char) => {
  const keys = ['x'.repeat(600), char, 'last'];
  const content = iconv.encode(keys.join('\n'), encoding);
  for (const size of [602, 603, 604]) {
    expect((await read('in', content, `--encoding ${encoding}`, size)).hashes).toBe(hashesOf(keys));
  }
});

test('a byte-order mark between CR and LF is a line', async () => {
  expect((await read('in', 'a\r\ufeff\nb', '', 4096)).lines).toEqual([1, 3]);
});

test('a quoted cell may span many blocks', async () => {
  const keys = ['a', 'long "line"\n'.repeat(30_000), 'b'];
  const text = list(keys.map((key) => `"${key.replaceAll('"', '""')}",1`));
  for (const size of [1000, 2 ** 20]) {
    const found = await read('in', text, '--column 1', size);
    expect(found).toEqual({ hashes: hashesOf(keys), lines: [1, 2, 30_003] });
  }
});

test('any bytes give keys or a message, the same for any cuts', () => {
  const pieces = [
    'a',
    'k',
    '1',
    ',',
    ';',
    '\t',
    '|',
    '"',
    '""',
    ' ',
    '\n',
    '\r',
    'sep=;',
    '\ufeff',
  ];
  const flags = fc.subarray(['--header', '--trim', '--no-quotes', '--encoding binary']);
  const column = fc.constantFrom('', '--column 1', '--column 2', '--column k');
  const text = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 40, size: 'max' });
  return check(text, flags, column, async (content, some, last) => {
    const [whole, cut] = await Promise.all(
      [4096, 1].map((size) =>
        read('in.csv', content, [...some, last].join(' '), size).catch((error) => {
          expect(error.constructor.name).toBe('UserError');
          return error.message;
        }),
      ),
    );
    expect(cut).toEqual(whole);
  });
});
