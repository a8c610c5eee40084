// What the first lines of an input look like. A shape never changes how the input is read: it only
// names the flag that would. So each test asks for what a list of words or URLs does not have.
import { show } from '../../core/show';
import { isAligned, isOneLineList, isSplitBy, share, unusedMark } from './columns';
import { failureOf } from './downloads';
import type { Topic } from './warnings';

export interface Shape {
  what: string;
  /** How to read it. */
  advice: string;
  /** Among the lines, where only one shows it. */
  index?: number;
  topic?: Topic;
}

/** The lines are not blank. `rows` are those that are no comment either. */
type Test = (rows: string[], lines: string[], name: string) => Shape | undefined;

export const COMMENT = /^\s*"?(?:#|```|(?:\/\/|[;!%]|--)(?:\s|$))/;

const byFlag = (what: string, flag: string): Shape => ({ what, advice: `${flag} reads it` });

const failedDownload: Test = (_, lines) => {
  const what = failureOf(lines);
  return what ? { what, advice: 'a download may have failed', topic: 'error page' } : undefined;
};

/** Neither `{GUID}` nor `[2001:db8::1]` nor `[1] A title`. */
const JSON_START =
  /^[\s[]*\{\s*(?:"|\}\s*\]?\s*$)|^\s*\[[\s[]*(?:"|\]\s*$|(?:null|-?\d[\d.e+-]*)\s*(?:,|\]\s*(?:$|[,[\]])))/;

/** Perhaps under comments, a Markdown fence or a title, none of which JSON allows. */
const json: Test = (rows) => {
  const texts = [rows, /^[^[{]*$/.test(rows[0]) ? rows.slice(1) : []].map((each) =>
    each.join('\n'),
  );
  const text = texts.find((each) => JSON_START.test(each));
  if (text === undefined) return undefined;
  return byFlag('JSON', /^[\s[]*\{/.test(text) ? '--format json with --column' : '--format json');
};

/** A quoted column of CSV looks the same, but for the file's name and the escapes. */
const jsonStrings: Test = (rows, _, name) => {
  const isNamed = /\.(?:jsonl?|ndjson)(?:\.gz)?$/i.test(name);
  const areStrings = share(rows, /^\s*"(?:[^"\\]|\\["\\/bfnrtu])*"\s*$/) >= 0.5;
  const isJson = areStrings && (isNamed || share(rows, /\\(?:".*"|u[\da-f]{4})/i) > 0);
  return isJson ? byFlag('JSON', '--format json') : undefined;
};

const RULE = /^(?:@@)?\|\|[^\s|]+[\^/$]|^[\w.,~-]*\.[a-z]+#[@?$]?#\S/i;
const HOSTS =
  /^\s*(?:\d{1,3}(?:\.\d{1,3}){3}|[\da-f]*:[\da-f]*:[\da-f:%l]*|0)[ \t]+[\w.-]*[a-z][\w.-]*(?:\s|#|$)/i;
const DOMAIN = /^\s*(?:[\w-]+\.)+[a-z][a-z\d-]+\.?(?:\s+#.*|\s*)$/i;

const blocklist: Test = (rows, lines) => {
  const flag = '--format domains';
  const isAdblock = /^\[(?:adblock|adguard|ublock)|^! (?:title|expires|version):/i.test(lines[0]);
  if (share(rows, HOSTS) >= 0.5) return byFlag('a hosts file', flag);
  if (isAdblock || share(rows, RULE) >= 0.25) return byFlag('an Adblock list', flag);
  const hasNotes = rows.length < lines.length || share(rows, /\s#/) > 0;
  const isMixed = rows.some((row) => HOSTS.test(row) || RULE.test(row));
  if ((hasNotes || isMixed) && share(rows, DOMAIN) >= 0.5) {
    return byFlag(`domains with ${isMixed ? 'rules' : 'comments'}`, flag);
  }
  return undefined;
};

/** Of dnsmasq, Unbound, BIND, and a response policy zone. */
const RESOLVER_LINE =
  /^\s*(?:(?:address|server|local)=\/\S+\/|local-(?:zone|data):\s|zone\s+"\S+"\s.*\{|\S+\s+(?:\d+\s+)?(?:IN\s+)?CNAME\s+\.\s*$)/;

const resolverRules: Test = (rows) =>
  share(rows, RESOLVER_LINE) >= 0.5
    ? {
        what: "a DNS server's blocklist",
        advice: 'no flag reads this form, so get it as a hosts file for --format domains',
      }
    : undefined;

const CHECKSUM =
  /^\\?[\da-f]{32,}(?: [ *]?\S|:\d+\s*$)|^\\?[\w/-]+ ?\(.*\) ?= [\da-f]{32,}\s*$|^(?:md5|sha|blake|ripemd|xxh|sm3)[\db_s-]*:[\da-f]{32,}(?:\s|$)/i;

const checksums: Test = (rows) => {
  const isSigned = rows[0]?.startsWith('-----BEGIN PGP SIGNED');
  const isList = share(rows, CHECKSUM) >= (isSigned ? 0.01 : 0.5);
  return isList ? byFlag('a list of checksums', '--format checksums') : undefined;
};

/** An escaped slash, or a data field after a word without flags. */
const ODD_ENTRY = /^[^/]*(?:\\\/|\S[ \t]+[a-z]{2}:[^\s/])/;

/** Hunspell's opens with a count. Without one, only capitals tell flags from paths and MIME types. */
const dictionary: Test = ([first = '', ...rest]) => {
  const hasCount = /^\d+\s*$/.test(first);
  const word = hasCount ? /^[^/:]*\p{L}[^/:]*\/[^/\s]+(?:\s|$)/u : /^[\p{Ll}']+\/[A-Z]{1,12}$/u;
  const flagged = rest.filter((row) => word.test(row) || (hasCount && ODD_ENTRY.test(row))).length;
  if (flagged < Math.max(2, rest.length * (hasCount ? 0.1 : 0.4))) return undefined;
  return byFlag('a spelling dictionary with /FLAGS', '--format dictionary');
};

/** Cutting at the slash serves for the other entries. */
const oddDictionary: Test = (rows, ...rest) =>
  share(rows, ODD_ENTRY) > 0 ? dictionary(rows, ...rest) : undefined;

const table: Test = (rows, lines) => {
  const advice = '--column NAME or --column N reads one column';
  if (/^"?sep=.{1,2}$/i.test(lines[0])) return { what: 'CSV', advice };
  const mark = [...'\t,;|'].find((each) => isSplitBy(each, rows));
  if (mark === '|') return byFlag('a table', "--delimiter '|' with --column");
  return mark ? { what: mark === '\t' ? 'a table' : 'CSV', advice } : undefined;
};

const otherDelimiter: Test = (rows) => {
  const mark = [...'\t,;|'].find((each) => isSplitBy(each, rows));
  return mark ? byFlag('a table with another delimiter', `--delimiter ${show(mark)}`) : undefined;
};

const unusedDelimiter: Test = (rows) => {
  const mark = unusedMark(rows);
  return mark ? byFlag('a table', `--delimiter ${mark === ' ' ? 'space' : show(mark)}`) : undefined;
};

const oneLine: Test = (_, lines) =>
  lines.length === 1 && isOneLineList(lines[0])
    ? { what: 'a list on one line', advice: 'give each key a line of its own' }
    : undefined;

/** An address of some sort, and then a comment. */
const NOTED = /^\s*(?=\S*\w[.:@]\S)[\w.:/@+-]+\s+(?:#|;\s|\/\/\s)/;

const notes: Test = (rows, lines) => {
  const noted = share(rows, NOTED);
  if (noted === 0 || noted + share(rows, /^\s*\S+\s*$/) < 0.75) return undefined;
  const mark = lines.map((line) => /^\s*(#|;|!|\/\/)/.exec(line)?.[1]).find(Boolean);
  const flags = `${mark ? `--comment '${mark}' ` : ''}--delimiter space --column 1`;
  return byFlag('keys with comments after them', flags);
};

/** A spreadsheet quotes the cells of one column only where it must. */
const quotedColumn: Test = (_, lines) => {
  const index = lines.findIndex((line, i) =>
    (i === 0 ? /^".*"$/ : /^".*(?:,|;|"").*"$/).test(line),
  );
  const spanning = lines.join('\n').match(/^"[^"\n]+\n[^"]+"$/gm)?.length ?? 0;
  if (index < 0 && spanning < 2 && share(lines, /^".*"$/) < 0.5) return undefined;
  return {
    what: 'CSV',
    advice: '--format csv or --column takes off its quotes',
    index: Math.max(index, 0),
  };
};

const aligned: Test = (rows) =>
  isAligned(rows)
    ? byFlag('columns apart by spaces', '--delimiter space with --column')
    : undefined;

/** A key such as `#tag` has no space after its mark. */
const comments: Test = (rows, lines) => {
  const opening = lines.slice(0, rows.length > 0 ? lines.indexOf(rows[0]) : undefined);
  const marks = opening.map(
    (line) => /^(#|\/\/|;|!|%|--)(?=\1*[ \t]+\S|!comment)|^```/.exec(line)?.[0],
  );
  const mark = marks.find(Boolean);
  return mark
    ? { what: 'keys under comments', advice: `--comment '${mark}' skips them` }
    : undefined;
};

/** A table that has shown no delimiter is read much as a list is. */
const OF_A_COLUMN = [
  failedDownload,
  json,
  blocklist,
  resolverRules,
  checksums,
  notes,
  otherDelimiter,
  aligned,
];

const TESTS = {
  list: [
    failedDownload,
    json,
    jsonStrings,
    blocklist,
    resolverRules,
    checksums,
    dictionary,
    notes,
    oneLine,
    table,
    quotedColumn,
    aligned,
    comments,
  ],
  column: [...OF_A_COLUMN, comments],
  /** Whoever asks for a column by number expects several. */
  numbered: [...OF_A_COLUMN, unusedDelimiter, comments],
  /** One that lacks the delimiter that it was said to have. */
  unsplit: [failedDownload, json, otherDelimiter, comments],
  table: [failedDownload, json, oddDictionary, comments],
  other: [failedDownload, json],
};

export type ReadAs = keyof typeof TESTS;

/** `lines` are the first that are not blank. */
export function shapeOf(lines: string[], readAs: ReadAs, name: string): Shape | undefined {
  const rows = lines.filter((line) => !COMMENT.test(line));
  for (const test of lines.length > 0 ? TESTS[readAs] : []) {
    const shape = test(rows, lines, name);
    if (shape) return shape;
  }
  return undefined;
}
