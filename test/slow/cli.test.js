// The command on real files, from Debian's wamerican-insane, wpolish and ieee-data.
const { readFileSync } = require('node:fs');
const { gzipSync } = require('node:zlib');
const { Filter, Retrieval } = require('burr-ribbon');
const { parse } = require('csv-parse/sync');
const iconv = require('iconv-lite');
const { list } = require('../cli/forms');
const { commandLine } = require('../cli/run');
const { expectRate, inChild } = require('../support');

const { write, burr, expectBuilds, expectRefusal } = commandLine();
const ENGLISH = '/usr/share/dict/american-english-insane';
const POLISH = '/usr/share/dict/polish';
const OUI = '/usr/share/ieee-data/oui.csv';
const linesOf = (text) => text.split('\n').slice(0, -1);

test('a second process finds every English word, and Polish ones at 2^-8', () => {
  const input = readFileSync(ENGLISH, 'utf8');
  const english = new Set(linesOf(input));
  expect(english.size).toBeGreaterThan(600_000);
  expect(expectBuilds(ENGLISH, Filter.from(english))).toBe('');
  expect(burr('query out.burr --matching', { input }).stdout === input).toBe(true);

  const others = linesOf(readFileSync(POLISH, 'utf8')).filter((word) => !english.has(word));
  const { stdout } = burr('query out.burr --matching', { input: list(others) });
  expectRate(linesOf(stdout).length, others.length, 2 ** -8);
});

test('the Polish words give the same bytes in every form', () => {
  const text = readFileSync(POLISH, 'utf8');
  const expected = Filter.from(linesOf(text));
  expect(expected.size).toBeGreaterThan(4e6);
  write('windows.txt', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'));
  write('words.gz', gzipSync(text, { level: 1 }));
  for (const args of [POLISH, 'windows.txt', 'words.gz --memory-limit 16M']) {
    expect(expectBuilds(args, expected)).toBe('');
  }
  expect(burr(`verify out.burr ${POLISH}`)).toMatchObject({ status: 0, stderr: '' });

  const input = iconv.encode(text, 'iso-8859-2');
  const keys = linesOf(iconv.decode(input, 'iso-8859-2'));
  expect(expectBuilds('- --encoding iso-8859-2', Filter.from(keys), { input })).toBe('');
  write('legacy.txt', input);
  expectRefusal('build legacy.txt -o out.burr', /line \d+: this is not valid UTF-8.*--encoding/);
});

test('memory does not grow with the input, in any format', () => {
  const main = async ({ Filter }, { peakMemory }, open, row, options, megabytes) => {
    const chunk = Buffer.from(row.repeat(2 ** 20 / row.length));
    async function* chunks() {
      yield open;
      for (let i = 0; i < megabytes; i++) yield chunk;
      if (open) yield '"last"]';
    }
    await Filter.fromFile(chunks(), { ...options, memoryLimit: 2 ** 23, strict: true });
    return peakMemory() / 2 ** 20;
  };
  const key = `${'x'.repeat(60)}.com`;
  for (const args of [
    ['', `0.0.0.0 ${key}\n`, { format: 'domains' }],
    ['', `${'ab'.repeat(20)}:1\n`, { format: 'checksums' }],
    ['[', `"${key}",`, { format: 'json' }],
    ['', `"1","${key}"\n# note\n`, { column: 2, comment: '#' }],
  ]) {
    const [small, large] = [50, 250].map((size) => inChild(main, { args: [...args, size] }));
    expect(large - small).toBeLessThan(40);
  }
});

describe('oui.csv', () => {
  const records = parse(readFileSync(OUI), { columns: true });
  const column = (name) => records.map((record) => record[name]);

  test('builds by column name', () => {
    expect(records.length).toBeGreaterThan(30_000);
    expectRefusal(`build ${OUI} -o out.burr`, /2 'Assignment', 3 'Organization Name'/);
    expect(expectBuilds(`${OUI} --column assignment`, Filter.from(column('Assignment')))).toBe('');
    const bytes = column('Assignment').map((digits) => Buffer.from(digits, 'hex'));
    expectBuilds(`${OUI} --column 2 --header --hex`, Filter.from(bytes));

    const names = column('Organization Name');
    const args = [OUI, '--column', 'Organization Name'];
    expect(expectBuilds(args, Filter.from(names))).toMatch(/--trim/);
    expectBuilds([...args, '--trim'], Filter.from(names.map((name) => name.trim())));
  });

  test('a retrieval returns every row number, once the repeated assignments are gone', () => {
    const entries = column('Assignment').map((key, row) => [key, row]);
    const csv = (rows) => `oui,row\n${list(rows.map((row) => row.join(',')))}`;
    const flags = '--column oui --values row';
    write('all.csv', csv(entries));
    const conflict = /key '[0-9A-F]{6}' has two values: \d+ \(all.csv, line \d+\) and/;
    expectRefusal(`build all.csv -o out.burr ${flags}`, conflict);

    const distinct = [...new Map(entries)];
    write('distinct.csv', csv(distinct));
    expectBuilds(`distinct.csv ${flags}`, Retrieval.from(distinct));
    const { stdout } = burr('query out.burr --column oui', { input: csv(distinct) });
    expect(stdout === list(distinct.map((entry) => entry.join('\t')))).toBe(true);
  });
});
