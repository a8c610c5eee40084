// Each format as it occurs in the wild, and the warnings for an input that is read as another.
const { list } = require('./forms');
const { outcome } = require('./read');

const MD5 = ['0cc175b9c0f1b6a831c399e269772661', '92eb5ffee6ae2fec3ad71c777531578f'];
const [A, B] = MD5;
const DOMAINS = '--format domains';
const SUMS = '--format checksums';
const JSON_ = '--format json';
const latin1 = (text) => Buffer.from(text, 'latin1');

/** A file's name may come before the flags. The outcome must not depend on the cuts. */
async function outcomeOf(content, args) {
  const [, name = 'in', flags] = /^(\w+\.\S+)?(.*)$/.exec(args);
  const whole = await outcome(name, content, flags);
  if (content.length < 5000) expect(await outcome(name, content, flags, 1)).toEqual(whole);
  return whole;
}

// prettier-ignore
test.each([
  ["the machine's own names", '127.0.0.1 localhost laptop\n127.0.0.1 localhost.localdomain\n127.0.1.1 pc.lan pc\n255.255.255.255 broadcasthost\nfe80::1%lo0 localhost\nff02::2 ip6-allrouters\n0.0.0.0 0.0.0.0\n127.0.0.1 LOCALHOST a.com\n', DOMAINS, ['a.com']],
  ["a blocklist at Debian's own address", '127.0.1.1 pc\n127.0.1.1 a.com\n127.0.1.1 b.com c.com\n127.0.1.1 d.com\n127.0.1.1 pc.lan pc e.com\n', DOMAINS, ['a.com', 'b.com', 'c.com', 'd.com', 'e.com']],
  ['short digests of decimal digits', `12345678  a\n87654321  ${A}.bin\n`, SUMS, ['12345678', '87654321']],
  ['one row that is all used', '["a",1]', 'in.jsonl --column 1 --values 2', ['a=1']],
  ['all of a dictionary', '6\n\tA notice\n# and\n/ more\nand\\/or/X\nfoo\tpo:noun\na lot  ph:alot\n/\n"q/A\n7/n\n', '--format dictionary', ['and/or', 'foo', 'a lot', '/', '"q', '7']],
  ['a dictionary without a count', 'hello\ntry/B\n', '--format dictionary', ['hello', 'try']],
  ['keys with signs', 'k\n=a\nUTC+10\n', '--column k', ['=a', 'UTC+10']],
  ['any address', ':: a.com\n0 b.com\n  10.0.0.1\t\tc.com#x\n::ffff:1.2.3.4 d.com\n', DOMAINS, ['a.com', 'b.com', 'c.com', 'd.com']],
  ['odd but real names', '_dmarc.a.com\nb.com.\nxn--p1ai.xn--p1ai\nmünchen.de\n0.0.0.0 1.2.3.4.in-addr.arpa\n||zip^\n', DOMAINS, ['_dmarc.a.com', 'b.com', 'xn--p1ai.xn--p1ai', 'münchen.de', '1.2.3.4.in-addr.arpa', 'zip']],
  ['options that block all', '||a.com^$important\n||b.com^|\n||c.com^$all\n||d.com^$doc,important\n', DOMAINS, ['a.com', 'b.com', 'c.com', 'd.com']],
  ['comments of all sorts', latin1('## Ads\n! x\n; y\n// z\n# caf\xe9\na.com ! note\n'), DOMAINS, ['a.com']],
  ['a no-break space from a web page', '0.0.0.0\u00a0a.com\u00a0\n', DOMAINS, ['a.com']],
  ['domains under a header', 'domain\na.com\n', `${DOMAINS} --header`, ['a.com']],
  ['escaped names', `\\${A}  a\\nb\n\\MD5 (c\\\\d) = ${B}\n`, SUMS, MD5],
  ['BSD and openssl', `MD5 (a (1).txt) = ${A}\nMD5(stdin)= ${B}\n`, SUMS, MD5],
  ['bare and prefixed digests', `${A}\nmd5:${B}\n`, SUMS, MD5],
  ['names in a code page', latin1(`# caf\xe9\n${A}  caf\xe9\n`), SUMS, [A]],
  ['a signed file', `-----BEGIN PGP SIGNED MESSAGE-----\nHash: SHA256\n\n# a: 1 bytes\nMD5 (a) = ${A}\n-----BEGIN PGP SIGNATURE-----\n\n${B}\n=abcd\n-----END PGP SIGNATURE-----\n`, SUMS, [A]],
  ['counts from a spreadsheet', `"${A}",3\n,\n${B};4\n`, SUMS, MD5],
  ['escapes', String.raw`["a\"\\\/\tb", "\ud83d\ude00", -0, 123456789012345678901234567890]`, 'in.json', ['a"\\/\tb', '😀', '-0', '123456789012345678901234567890']],
  ['an array of records', '[{"a":{"k":1},"k":"x"},\n{"k":2,"b":[{"k":3}]}]', 'in.json --column k', ['x', '2']],
  ['records in a pipe', ' [ {"k":"x"} ]', '--column k', ['x']],
  ['records over several lines', '{\n "k": "x"\n}{"k":"y"}', `${JSON_} --column k`, ['x', 'y']],
  ['fields in another case', '{"K":"a"}\n{"K":"no","k":"b"}\n{"k":"c","K":"no"}\n{"\\u006b":"d"}', 'in.NDJSON.gz --column k', ['a', 'b', 'c', 'd']],
  ['rows as arrays', '[1,"a"]\n[2,"b"]\n', 'in.jsonl --column 2 --values 1', ['a=1', 'b=2']],
  ['an array of rows', '[[1,"a"],[2,"b"]]', 'in.json --column 2', ['a', 'b']],
  ['values', '{"k":"a","v":18446744073709551615}\n{"v":"\\u00e9","k":"b"}', 'in.jsonl --column k --values v', ['a=18446744073709551615', 'b=é']],
  ['JSON, trimmed', '[" a\\n"]', 'in.json --trim', ['a']],
  ['lines, whatever the name', '["a",\n"b"]\n', 'in.json --format lines', ['["a",', '"b"]']],
  ['lines, whatever the content', '<html>\na,b\n', 'in.csv --format lines', ['<html>', 'a,b']],
  ['CSV, whatever the name', '"a,b"\nc\n', 'in.json --format csv', ['a,b', 'c']],
  ['a longer comment mark', '// a\n/b\nc // d\n', '--comment //', ['/b', 'c // d']],
  ['comments above a header', '#"a\nk,n\n"x\n#y",1\n#z,2\n', '--comment # --column k', ['x\n#y']],
  ['indented comments', 'a\n  # b\n', '--comment # --trim', ['a']],
  ['blanks and names', 'PID   CMD\n  1 \t"a b"  \n 22   c\n', '--delimiter space --column cmd --values pid', ['a b=1', 'c=22']],
  ['a spelling dictionary', '3\nhello\ntry/B\nwork/AB\tpo:verb\n', '--delimiter / --column 1 --header', ['hello', 'try', 'work']],
  ['a note after a hosts entry', '0.0.0.0 d.com // see example.org\n', DOMAINS, ['d.com']],
  ['addresses with notes', '# Bad\n192.0.2.1\n192.0.2.2 # ssh and more\n192.0.2.3\n::1 ; a\n', '--comment # --delimiter space --column 1', ['192.0.2.1', '192.0.2.2', '192.0.2.3', '::1']],
  ['digests as text', `${A}  a\n`, `${SUMS} --no-hex`, [A]],
  ['quotes around a key, written rightly', 'k,n\n"""a"" b ""c""",1\n', '--column k', ['"a" b "c"']],
  ['a last row as short as others', 'k,n\na,1\nb\nc,2\nd', '--column k', ['a', 'b', 'c', 'd']],
  ['one column of URLs', 'https://a.com/x\nhttp://b.com:80/\n', '--column 1', ['https://a.com/x', 'http://b.com:80/']],
  ['one column of addresses', '2001:db8::1\n00:1a:2b:3c:4d:5e\n', '--column 1', ['2001:db8::1', '00:1a:2b:3c:4d:5e']],
  ['one column of names', 'Ann Lee\nJ.R. Doe\n', '--column 1 --no-header', ['Ann Lee', 'J.R. Doe']],
  ['one column with bars', 'id\nauth|1\nauth|2\n', 'in.csv --header', ['auth|1', 'auth|2']],
  ['UTF-16 under a short line, without a mark', Buffer.from('A\nbb\n', 'utf16le'), '', ['A', 'bb']],
  ['the same under a blank line', Buffer.from('\nA\nbb\n', 'utf16le'), '', ['A', 'bb']],
  ['Gurmukhi and Chinese in UTF-16', Buffer.from('\ufeffਪੰਜਾਬ\n上海 ਪੰਜਾਬ\n', 'utf16le'), '', ['ਪੰਜਾਬ', '上海 ਪੰਜਾਬ']],
  ['a warning that is allowed, if strict', '||a.com^\n@@||b.com^\n', `${DOMAINS} --strict --allow total,rules`, ['a.com']],
  ['IDs with a prefix', 'GO:0008150\nGO:0003674\n', '--column 1', ['GO:0008150', 'GO:0003674']],
  ['a comma in a short row between tabs', 'k\tn\nSmith, J\nDoe, J\tx\n', 'in.tsv --column k', ['Smith, J', 'Doe, J']],
  ['a short last row above blanks', 'a,1\nb,2\nc\n  ', '--column 1', ['a', 'b', 'c']],
  ['a last address without a note', '1.2.3.4 # our gateway\n1.2.3.6', '--delimiter space --column 1', ['1.2.3.4', '1.2.3.6']],
  ['a first key that looks like a name', 'email\na@b.c\n', 'in.csv --no-header', ['email', 'a@b.c']],
])('reads %s', async (_, content, args, keys) => {
  expect(await outcomeOf(content, args)).toEqual({ keys, warnings: [] });
});

const PAGE = '\n<!DOCTYPE html>\n<html lang="en">\n<body>Sign in</body>\n';

// prettier-ignore
test.each([
  ['rules that are no domain', '||a.com^\n||b.com^$third-party\n||c.com/ad^\n@@||d.com^\n##.ad\ne.com#@#.ad\n/ads/\n*.f.com\n1.2.3.4\nhttp://g.com/\n||h.com^$badfilter\n', DOMAINS, /skipped 10 lines .*third-party' on line 2/, ['a.com']],
  ['a title above domains', 'Blocked in May\na.com\n', DOMAINS, /skipped 1 line/, ['a.com']],
  ['records without a key', '{"x":1}\n{"k":"a"}\n{"k":null}', 'in.jsonl --column k', /line 1: records whose key is missing/, ['a']],
  ['a number with a point', '[17.0]', 'in.json', /'17.0' is not in plain digits/, ['17.0']],
  ['arrays that may be rows', '["a",1]\n["b",2]', 'in.json', /line 2: .*--column N/, ['a', '1', 'b', '2']],
  ['digests of two lengths', `${A}  a\n${B.slice(0, 20)}`, SUMS, /line 2: .*20 digits, and the first has 32/],
  ['hex of two lengths', 'k\nabcd\nab\n', '--hex --column k', /line 3: .*differ in length/],
  ['a total', 'k,n\na,1\nb,2\nGrand Total,3\n,\n', '--column k', /line 4: .*total.*'Grand Total'/, ['a', 'b', 'Grand Total']],
  ['a total beside the keys', 'n;k\nx;1\n"Summe:";1\n', '--column k', /line 3: .*total/],
  ['a count of rows', 'k\na\n(1 row)\n', '--column k', /line 3: .*total/],
  ['a header by its name', 'E-Mail\nann\nbob\n', 'in.csv', /line 1: 'E-Mail' looks like a header.*--header/, ['E-Mail', 'ann', 'bob']],
  ['a header by its form', 'Kunde\na@b.c\nd@e.f\n', 'in.csv', /'Kunde' looks like a header/],
  ['a header above a numbered column', '1st,Kunde\n1,a@b.c\n', '--column 2', /'Kunde' looks like a header/],
  ['a title above one column', 'Export\n\nemail\na@b.c\n', 'in.csv --header', /line 3: 'email' looks like a header.*title/],
  ['a comment in quotes', '"# a, b",\n1,2\n', '--comment # --column 1', /line 1: .*'#' inside quotes/],
  ['another delimiter', '1;a\n2;b\n', '--delimiter space --column 1', /another delimiter; --delimiter ';'/],
  ['JSON in a fence', '```json\n["a"]\n```\n', 'in.json', /--format json/],
  ['a web page', PAGE, '', /a web page.*download.*--format lines/],
  ['a web page as a table', PAGE, 'in.csv', /a web page/],
  ['an error message', '404: Not Found', '', /error message/],
  ...[
    '504 Gateway Timeout',
    'error code: 1020',
    'Access Denied',
    '410 Gone',
    'HTTP/1.1 404 Not Found\nServer: a\n',
    '<br />\n<b>Warning</b>: no connection',
    '<Error><Code>AccessDenied</Code></Error>',
    '<a href="https://example.com/a">Found</a>.\n',
    '429: Too Many Requests\nPlease review our terms.\n',
    'version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n',
  ].map((body) => [body, body, '', /download may have failed/]),
  ...[
    'Service Unavailable\n\nTry again later.\ncdn.example.com\n',
    '0 results found\n',
    '0.0.0.0 a.com\n0.0.0.0 b.com\n<html><body>502 Bad Gateway</body></html>\n',
  ].map((body) => [body, body, `${DOMAINS} --allow rules`, /download may have failed/]),
  ['spaces, though the shape is allowed', '# c\nfoo \nbar\n', '--allow format', /--trim/],
  ['notes, and a comment further down', '1.2.3.4 # a\n#1.2.3.5\n1.2.3.6\n', '', /--comment '#' --delimiter space/],
  ['a row that a spreadsheet quoted whole', 'k,n\na,1\n"b,""x, y"""\n', '--column k', /line 3: .*one cell.*'b,"x, y"'/],
  ['rows with another delimiter, however late', `k,n\n${'a,1\n'.repeat(2000)}b;2\n`, '--column k', /line 2002: .*one cell.*'b;2'/],
  ['a table that breaks off', 'id,k,n\n1,a@x.com,3\n2,b@x', '--column k', /line 3: .*2 cells.*cut short/],
  ['notes after addresses', '192.0.2.1\n192.0.2.4 # smtp\n', '', /comments after them.*; --delimiter space --column 1/],
  ['the same under a comment', '; Bad\n192.0.2.0/24 ; a1\n192.0.3.0/24 ; a2\n', '', /--comment ';' --delimiter space --column 1/],
  ['the same with only --comment', '# Bad\n192.0.2.1 # ssh\n', '--comment #', /--delimiter space --column 1/],
  ['colons between cells', 'a@x.com:pw1\nb@x.com:pw 2\n', '--column 1', /--delimiter ':'/],
  ['spaces between cells', 'a.com ads\nb.com more ads\n', '--column 1', /--delimiter space/],
  ['commas in a file named for tabs', 'a,1\nb,2\n', 'in.tsv --column 1', /--delimiter ','/],
  ['bars in a header', 'Email|Plan\na@x.com|3\nb@x.com|4\n', 'in.csv --header', /--delimiter '\|'/],
  ['quotes after backslashes', 'k,n\n"Toys \\"R\\" Us",1\n', '--column k', /line 2: .*keeps all its quotes/],
  ['quotes that are not doubled', 'k,n\n"Ann "The Boss" Lee",1\n', '--column k', /line 2: .*keeps all its quotes/],
  ['ASCII after UTF-16', Buffer.concat([Buffer.from('\ufeffa.com\r\n', 'utf16le'), Buffer.from('b.com\nc.com\n')]), '', /UTF-16LE, but .*ASCII/],
  ...['a.com,b.com,c.com', 'a.com b.com c.com', 'http://a.com/,http://b.com/,http://c.com/', 'a@x.com; b@x.com; c@x.com\n', "['a', 'b', 'c']"].map((line) => [line, line, '', /a list on one line/]),
  ['a hosts file under a long notice', `${'# Terms\n'.repeat(200)}0.0.0.0 a.com\n`, '', /a hosts file.*--format domains/],
  ['a hosts file named as a table', '0.0.0.0 a.com\n0.0.0.0 b.com\n', 'in.csv', /a hosts file/],
  ['rules without a header', '||a.com^\n||b.com^\n', '', /Adblock.*--format domains/],
  ['JSON on one line', '["a","b"]', '', /JSON.*--format json/],
  ['a JSON object', '{\n  "a": 1\n}', 'in.json', /--format json/],
  ['an empty array', '[]\n', '', /--format json/],
  ['tagged checksums', `MD5 (a) = ${A}\n`, '', /--format checksums/],
  ['a table under a title', 'Export\n\nk;n\na;1,5\nb;2\n', '', /CSV.*--column/],
  ['bars', 'k|n\na|1\n', '', /--delimiter '\|'/],
  ['URLs in a table', 'http://a.com/x,1,y\nhttp://b.com,2,z\n', '', /CSV/],
  ['word counts', 'the 500\nof 300\nand 200\n', '', /--delimiter space/],
  ['a spelling dictionary', '3\nhello\ntry/B\nwork/AB\n', '', /dictionary.*--format dictionary/],
  ['one without a count', 'hello\ntry/B\nwork/AB\n', '', /--format dictionary/],
  ['one with data fields', '2\nfoo\tpo:noun\nbar\tpo:verb\n', '', /--format dictionary/],
  ['one that is cut at slashes', '2\nand\\/or/X\ntry/B\n', '--delimiter / --column 1 --header', /--format dictionary/],
  ['a list that is read as one row', '["a.com","b.com","c.com"]', 'in.json --column 1', /3 elements.*without --column/, ['a.com']],
  ['URLs with dates', 'https://a.com/x,phishing,2024-01-02,1\nhttps://a.com/?y=1,spam,2024-01-03,0\n', '', /CSV/],
  ['URLs with labels', 'https://a.com/x,phishing\nhttps://a.com/y,phishing\n', '', /CSV/],
  ['URLs with counts', 'a.com/x;17\nb.com/y;4\nc.com/;9\n', '', /CSV/],
  ['cells after a space', 'ann, paris\nbob, rome\n', '', /CSV/],
  ['the same under a header', 'Name, City\nAnn, Paris\n', '', /CSV/],
  ['cells of several lines', `id,address\n${'1,"1 Main St\nTown\nLand"\n'.repeat(20)}`, '', /CSV.*--column/],
  ['one column of them', 'address\n"1 Main St\nTown"\n"2 Oak St\nCity"\n', '', /CSV.*--format csv/],
  ['JSON Lines of strings', '"a"\n"b,c"\n', 'in.jsonl', /like JSON.*--format json reads/],
  ['the same in a pipe', '"a"\n"caf\\u00e9"\n', '', /like JSON.*--format json reads/],
  ['prefixed digests', `sha256:${A}${B}\nsha256:${B}${A}\n`, '', /--format checksums/],
  ['counts of names', 'Smith 90\nJones 70\nLee 70\nKim 40\nDoe 9\nRoe 2\n', '', /--delimiter space/],
  ['names under a header', 'Name Age\nAnn 30\nBob 41\n', '', /--delimiter space/],
  ['a rounded number, however late', `k,n\n${'7,1\n'.repeat(2000)}1.23457E+11,1\n2E+11,1\n`, '--column k', /line 2002: '1.23457E\+11'.*rounded/],
  ['one with a decimal comma', 'k;n\n1,23457E+11;1\n', '--column k', /rounded/],
  ['integers with a point', ',id\n0,123.0\n1,456.0\n3,9.0\n', '--column id', /with a point, as '123.0'/],
  ["dnsmasq's rules", 'address=/a.com/0.0.0.0\nlocal=/b.com/\n', '', /DNS server.*hosts file/],
  ["Unbound's", 'server:\nlocal-zone: "a.com" always_nxdomain\nlocal-zone: "b.com" static\n', '', /DNS server/],
  ['a policy zone', '$TTL 300\na.com CNAME .\n*.a.com CNAME .\n', '', /DNS server/],
  ['a formula', 'k,n\n="00123",1\n"=""00124""",2\n', '--column k', /line 2: .*formula/],
  ['comments', '#!comment: by many\n123456\n', '', /--comment '#'/],
  ['comments in a table', '# As of May\na,1\nb,2\n', '--column 1', /--comment '#'/],
])('warns once of %s', async (_, content, args, pattern, keys = expect.anything()) => {
  expect(await outcomeOf(content, args)).toEqual({ keys, warnings: [expect.stringMatching(pattern)] });
});

// prettier-ignore
test.each([
  ['hashtags', ['#tag', '#other', 'word']],
  ['colours', ['#000000', '#ffffff']],
  ['passwords', ['123456', 'password', '!@#$%', 'a,b', 'qwerty', 'x/Y', '[1]']],
  ['phrases', ['new york', 'los angeles', 'route 66']],
  ['names with numbers', ['Apollo 11', 'Route 66', 'Area 51']],
  ['street addresses', ['12 Main St', '7 Oak Ave.', '350 5th Avenue', '9 elm road']],
  ['URLs without a scheme', ['a.com/x,y', 'b.com/@52.1,21.0', 'c.org/wiki/Paris,_Texas']],
  ['URLs with lists', ['https://a.com/1?f=name,email', 'https://b.com/2?f=name,email', 'https://c.com/3?f=name,email']],
  ['user agents', ['Mozilla/5.0 (X11; Linux) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0', 'Mozilla/5.0 (Linux; moto g (5)) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/119.0']],
  ['users and digests', [`shane:${A}`, `bob:${B}`]],
  ['numbered keys', ['key 1', 'key 2', 'key 3']],
  ['names', ['Doe, Jane', "O'Neil, Pat", 'Müller, Jörg']],
  ['URLs', ['https://a.com/@1,2,3z', 'https://a.com/@4,5,6z', 'https://b.org/?q=a,b,c#d']],
  ['URLs with parameters', ['http://a.com/x;id=1', 'http://a.com/y;id=2']],
  ['one URL with commas', ['https://a.com/@1,2,3z']],
  ['streets', ['404 Main Street', '500 Oak Avenue']],
  ['messages', ['Not found', 'Access denied']],
  ['domains', ['a.com', 'b.org']],
  ['addresses', ['10.0.0.0/8', '192.0.2.1', '2001:db8::/32']],
  ['bracketed addresses', ['[2001:db8::1]', '[::1]']],
  ['GUIDs', ['{0cc175b9-c0f1-b6a8-31c3-99e269772661}']],
  ['paths', ['text/html', 'image/png', 'Europe/Paris', 'EUR/USD']],
  ['digests', MD5],
  ['phone numbers', ['555 0100', '556 0101']],
  ['citations', ['[1] A title', '[2] Another one here']],
])('takes %s as a list, in silence', async (_, keys) => {
  expect(await outcomeOf(list(keys), '')).toEqual({ keys, warnings: [] });
});

const LONG = 'x'.repeat(17 * 2 ** 20);

// prettier-ignore
test.each([
  ['a name in a code page', latin1('a.com\ncaf\xe9.fr\n'), DOMAINS, /line 2: .*--encoding/],
  ['UTF-16 that is mostly not Latin, without a mark', Buffer.from(`name\n${'Москва\n'.repeat(40)}`, 'utf16le'), '', /zero byte.*--encoding utf-16le/],
  ['a line that is no checksum', `${A}  a\nsum: b: No such file\n`, SUMS, /line 2: .*not a hexadecimal digest/],
  ['decimal checksums', '12345678 12 a\n', SUMS, /line 1: .*not a hexadecimal digest/],
  ['a time before a digest', `1700000000,${A}\n`, SUMS, /line 1: a number comes before.*--column/],
  ['a date before a digest', `20240101 ${A} a.txt\n`, SUMS, /a number comes before/],
  ['a count before a digest', `10434004:${A}\n`, SUMS, /a number comes before/],
  ['a long ID before a digest', `1700000000000000,a,"${A}"\n`, SUMS, /a number comes before/],
  ['base64 checksums', 'MD5 (a) = DMF1ucDxtqgxw5niaXcmYQ==\n', SUMS, /not a hexadecimal digest/],
  ['part of a digest', `${A.slice(1)}:3\n`, SUMS, /odd number/],
  ['checksums as hex', `${A}  a\n`, '--hex', /--format checksums/],
  ['cut JSON', '["a",\n"b"', 'in.json', /line 2: the JSON is cut short/],
  ['a last comma', '["a",\n]', 'in.json', /line 2: .*expected a value, not '\]'/],
  ['single quotes', "['a']", 'in.json', /not valid JSON.*--format lines/],
  ['a page as JSON', PAGE, JSON_, /line 2: .*not '<'/],
  ['JSON in a code page', latin1('["a",\n"caf\xe9"]'), 'in.json', /line 2: .*--encoding/],
  ['records without --column', '[{"id":1,"k":2}]', 'in.json', /--column NAME; the fields are 'id', 'k'/],
  ['an unknown field', '{"id":1}\n{"id":2}', 'in.jsonl --column k', /no record has the field 'k'.*'id'/],
  ['a nested key', '{"k":["a"]}', 'in.json --column k', /not a string or a number.*outermost/],
  ['a missing value', '{"k":"a"}', 'in.jsonl --column k --values v', /no field 'v'/],
  ['deep arrays', '['.repeat(1e6), `${JSON_} --column 1`, /nested more than 256 deep/],
  ['deep objects', '{"k":'.repeat(1e5), 'in.jsonl --column k', /nested more than 256 deep/],
  ['a long string', `["a",\n"${LONG}"]`, 'in.json', /line 2: .*16 MiB/],
  ['a long number', `[${'1'.repeat(17 * 2 ** 20)}]`, 'in.json', /16 MiB/],
  ['a long line of domains', LONG, DOMAINS, /16 MiB/],
  ['comments in a table', '#\n1,a\n2,b\n', '--column 2', /line 1: .*--comment '#'/],
  ['a flag that would be ignored', '', `${DOMAINS} --column 2`, /--column cannot be used with --format domains/],
  ['a name without a header', '', '--column k --no-header', /needs a header/],
  ['a warning, if strict', 'a \n', '--strict', /--trim.*--strict.*--allow is spelling/],
  ['a warning that is not the allowed one', PAGE, '--strict --allow format', /web page.*--allow is download/],
])('refuses %s', async (_, content, args, pattern) => {
  expect(await outcomeOf(content, args)).toEqual({ error: expect.stringMatching(pattern) });
});

test('an array may be longer than a line may', async () => {
  const keys = Array.from({ length: 300 }, (_, i) => String(i).padEnd(2 ** 16, 'x'));
  const found = await outcome('in.json', JSON.stringify(keys), '');
  expect(found.keys.join() === keys.join()).toBe(true);
});
