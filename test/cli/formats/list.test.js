// Plain lists as people have them, and the warnings for a misreading.
const { A, B, MD5, PAGE, latin1, reads, refuses, takesAsList, warnsOf } = require('./cases');

// prettier-ignore
reads([
  ['lines, whatever the name', '["a",\n"b"]\n', 'in.json --format lines', ['["a",', '"b"]']],
  ['lines, whatever the content', '<html>\na,b\n', 'in.csv --format lines', ['<html>', 'a,b']],
  ['a longer comment mark', '// a\n/b\nc // d\n', '--comment //', ['/b', 'c // d']],
  ['indented comments', 'a\n  # b\n', '--comment # --trim', ['a']],
  ['UTF-16 under a short line, without a mark', Buffer.from('A\nbb\n', 'utf16le'), '', ['A', 'bb']],
  ['the same under a blank line', Buffer.from('\nA\nbb\n', 'utf16le'), '', ['A', 'bb']],
  ['Gurmukhi and Chinese in UTF-16', Buffer.from('\ufeffਪੰਜਾਬ\n上海 ਪੰਜਾਬ\n', 'utf16le'), '', ['ਪੰਜਾਬ', '上海 ਪੰਜਾਬ']],
  ['capitals that are valid UTF-8 by chance', latin1('\xb3za\nR\xd3\xafA\n'), '--encoding iso-8859-2', ['łza', 'RÓŻA']],
]);

// prettier-ignore
warnsOf([
  ['a web page', PAGE, '', /a web page.*download.*--format lines/],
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
  ['spaces, though the shape is allowed', '# c\nfoo \nbar\n', '--allow format', /--trim/],
  ['ASCII after UTF-16', Buffer.concat([Buffer.from('\ufeffa.com\r\n', 'utf16le'), Buffer.from('b.com\nc.com\n')]), '', /UTF-16LE, but .*ASCII/],
  ...['a.com,b.com,c.com', 'a.com b.com c.com', 'http://a.com/,http://b.com/,http://c.com/', 'a@x.com; b@x.com; c@x.com\n', "['a', 'b', 'c']"].map((line) => [line, line, '', /a list on one line/]),
  ['comments', '#!comment: by many\n123456\n', '', /--comment '#'/],
  ['a late range among addresses', `${'192.0.2.1\n'.repeat(3000)}2001:db8::/32\n`, '', /line 3001: '2001:db8::\/32' is a range/],
  ['nothing but ranges, even if strict', '192.0.2.0/24\n', '--strict', /is a range/, ['192.0.2.0/24']],
  ['one line of UTF-8 in a code page, even if strict', latin1('pi\xf1a\n\xd0\xbc\xd0\xb8\xd1\x80\n'), '--encoding latin1 --strict', /line 2: .*'мир' look like UTF-8/],
]);

// prettier-ignore
takesAsList([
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
  ['addresses', ['10.0.0.1', '192.0.2.1', '2001:db8::1']],
  ['one range among passwords', ['123456', '10.0.0.0/8', 'qwerty']],
  ['bracketed addresses', ['[2001:db8::1]', '[::1]']],
  ['GUIDs', ['{0cc175b9-c0f1-b6a8-31c3-99e269772661}']],
  ['paths', ['text/html', 'image/png', 'Europe/Paris', 'EUR/USD']],
  ['digests', MD5],
  ['phone numbers', ['555 0100', '556 0101']],
  ['citations', ['[1] A title', '[2] Another one here']],
]);

// prettier-ignore
refuses([
  ['UTF-16 that is mostly not Latin, without a mark', Buffer.from(`name\n${'Москва\n'.repeat(40)}`, 'utf16le'), '', /zero byte.*--encoding utf-16le/],
  ['a warning, if strict', 'a \n', '--strict', /--trim.*--strict.*--allow spelling/],
  ['a warning that is not the allowed one', PAGE, '--strict --allow format', /web page.*--allow download/],
]);
