// The same keys as people, Windows and spreadsheets save them: [what, file, content, flags, keys].
const { gzipSync } = require('node:zlib');
const { hashKeys } = require('burr-ribbon');
const iconv = require('iconv-lite');

const KEYS = ['example.com', 'żółw', 'two words', '007', 'voilà 😀'];
const list = (keys, end = '\n') => keys.map((key) => key + end).join('');
const LIST = list(KEYS);
const rows = (cells, end) => list(KEYS.map(cells), end);
const table = (mark = ',', end = '\n') =>
  `id${mark}Name${mark}n${end}${rows((key, i) => [i, key, 7].join(mark), end)}`;
const CSV = table();
const NAME = '--column Name';

const utf16 = (text) => Buffer.from(text, 'utf16le');
const DIGESTS = ['00ff10ab00ff', 'deadbeef0a0d', '5baa61e4c9b9'];
const BYTES = DIGESTS.map((digest) => Buffer.from(digest, 'hex'));
const COUNTS = DIGESTS.map((digest, i) => `${digest.toUpperCase()}:${i + 1}\r\n`).join('');
const RAW = [Buffer.from([0xff, 0xfe, 0, 1]), Buffer.from([0xa0, 0x80, 0xa0])];
const rawLines = (end) => Buffer.concat(RAW.flatMap((key) => [key, Buffer.from(end)]));
const AWKWARD = ['a,b', 'say "hi"', 'two\nlines', '"', 'a;b'];
const QUOTED = `k,n\n${list(AWKWARD.map((key) => `"${key.replaceAll('"', '""')}",1`))}`;
const GZIP_LIKE = Buffer.from('1f8b0800010203040506ffffffffffff', 'hex');

const LISTS = [
  ['LF', LIST],
  ['CRLF', list(KEYS, '\r\n')],
  ['CR', list(KEYS, '\r')],
  ['CR CR LF', list(KEYS, '\r\r\n')],
  ['no last newline', LIST.trimEnd()],
  ['blank lines', `\n \n${list(KEYS, '\n\r\n \t\n')}`],
  ['repeats in another order', list(KEYS.toReversed()) + LIST],
  ['a BOM', `\ufeff${LIST}`],
  ['files with BOMs, joined', KEYS.map((key) => `\ufeff${key}\r\n`).join('')],
  ['UTF-16LE', utf16(`\ufeff${list(KEYS, '\r\n')}`)],
  ['UTF-16BE', utf16(`\ufeff${LIST}`).swap16()],
  ['UTF-16LE without a BOM', utf16(LIST)],
  ['UTF-16BE without a BOM', utf16(LIST).swap16()],
  ['UTF-16 by name', utf16(list(['亜唖', '娃'])), '--encoding utf-16le', ['亜唖', '娃']],
  ['UTF-32', iconv.encode(`\ufeff${LIST}`, 'utf-32le')],
  ['a BOM against --encoding', `\ufeff${LIST}`, '--encoding windows-1252'],
  ['windows-1250', iconv.encode('żółw\n€\n', 'cp1250'), '--encoding windows-1250', ['żółw', '€']],
  ['Shift JIS', iconv.encode('表示\nソ', 'sjis'), '--encoding Shift_JIS', ['表示', 'ソ']],
  ['GB 18030', iconv.encode(LIST.trimEnd(), 'gb18030'), '--encoding gb18030'],
  ['CESU-8', iconv.encode(LIST, 'cesu8'), '--encoding cesu8'],
  ['binary', rawLines('\r\n'), '--encoding binary --trim', RAW],
  ['gzip', gzipSync(LIST)],
  ['gzip members', Buffer.concat([gzipSync(LIST.slice(0, 5)), gzipSync(LIST.slice(5))])],
  ['gzip twice, of UTF-16', gzipSync(gzipSync(utf16(`\ufeff${LIST}`)))],
  ['spaces, trimmed', rows((key) => ` \u00a0${key}\t\u3000`), '--trim'],
  ['a header', `\nname\n${LIST}`, '--header'],
  ['commas and quotes', 'a,b\n"c"\n# d\n', '', ['a,b', '"c"', '# d']],
  ['hex', list(DIGESTS), '--hex', BYTES],
  ['hex in capitals', list(DIGESTS, ' \r\n').toUpperCase(), '--hex --trim', BYTES],
  ['SHA1:count', COUNTS, '--hex --delimiter : --column 1', BYTES],
  ['hashes', hashKeys(KEYS), '--hashes'],
  ['gzipped hashes', gzipSync(hashKeys(KEYS)), '--hashes'],
  ['a table by name', table(';'), NAME],
  ['a table by number', rows((key, i) => `${i}\t${key}`), '--column 2'],
  ['a long delimiter', table('::'), `${NAME} --delimiter ::`],
  ['a tab spelt out', table('\t'), `${NAME} --delimiter \\t`],
  ['plain quotes', '"a:1\nb":2\n', '--delimiter : --column 1 --no-quotes', ['"a', 'b"']],
];

const TABLES = [
  ['by name', CSV, NAME],
  ['by number', rows((key, i) => `${i},${key}`), '--column 2'],
  ['by number, with a header', CSV, '--column 2 --header'],
  ['a header in another case', CSV.replace('Name', ' NAME '), '--column name'],
  ['names that differ in case', CSV.replace('id', 'name'), NAME],
  ['a BOM before a quoted name', `\ufeff"Name",n\n${rows((key) => `${key},1`)}`, NAME],
  ['CRLF', table(',', '\r\n'), NAME],
  ['CR', table(',', '\r'), NAME],
  ['mixed line ends', CSV.replace('\n', '\r\n').trimEnd(), NAME],
  ['blank rows', `\n,,\n${table(',', '\n\n,,\n \n')}`, NAME],
  ['semicolons', table(';'), NAME],
  ['semicolons and decimal commas', rows((key, i) => `${key};${i},5`) + '007;1', '--column 1'],
  ['semicolons in quotes', rows((key) => `${key},"a;b"`), '--column 1'],
  ['bars', table('|'), NAME],
  ['a sep= line', `sep=;\r\n${rows((key) => `${key};1,5`)}`, '--column 1'],
  ['a quoted sep= line', `\ufeff"sep=~"\n${table('~')}`, NAME],
  ['a title', `Export of May, 2024\n\n${CSV}`, NAME],
  ['a padded title', `Export;;\n;;\n${table(';')}`, NAME],
  ['a title padded with tabs', `Export\t\t\n\t\t\n${table('\t')}`, `${NAME} --trim`],
  ['an unnamed first column', `,Name\n${rows((key, i) => `${i},${key}`)}`, '--column 2 --header'],
  ['UTF-16 with tabs', utf16(`\ufeff${table('\t', '\r\n')}`), NAME],
  ['all cells quoted', CSV.replace(/[^,\n]+/g, '"$&"'), NAME],
  ['spaces around quotes', CSV.replace(/[^,\n]+/g, ' "$&" '), `${NAME} --trim`],
  ['awkward cells', QUOTED, '--column k', AWKWARD],
  ['awkward cells with CRLF', QUOTED.replaceAll('\n', '\r\n'), '--column k', AWKWARD],
  ['stray quotes', 'k,n\n5" disk,1\n"Al" Y,2\n', '--column k', ['5" disk', '"Al" Y']],
  ['trailing and missing cells', CSV.replace(',7\n', '\n').replace(',7\n', ',7,,\n'), NAME],
  ['one column', rows((key) => `"${key}"`)],
  ['one column with a header', `Name\n${LIST}`, NAME],
  ['one column with a semicolon', `${LIST}a;b\n`, '', [...KEYS, 'a;b']],
  ['binary cells', rawLines(',"x"\n'), '--column 1 --encoding binary --trim', RAW],
  ['quoted hex', list(DIGESTS.map((digest) => `"${digest}",1`)), '--column 1 --hex', BYTES],
];

const named =
  (file) =>
  ([what, content, flags = '', keys = KEYS]) => [what, file, content, flags, keys];

const FORMS = [
  ...LISTS.map(named('keys.txt')),
  ...TABLES.map(named('keys.csv')),
  named('keys.tsv')(['commas in cells', rows((key) => `${key}\ta,b`), '--column 1']),
  named('KEYS.CSV.GZ')(['gzip', gzipSync(rows((key) => `"${key}"`))]),
];

module.exports = { CSV, FORMS, GZIP_LIKE, KEYS, LIST, list, utf16 };
