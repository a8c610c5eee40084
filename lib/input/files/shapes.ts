// What the first lines of an input look like. A shape never changes how the input is read: it only
// names the flag that would. So each test asks for what a list of words or URLs does not have.
import { show } from '../../core/show';

export interface Shape {
  what: string;
  /** How to read it. */
  advice: string;
  /** Among the lines, where only one shows it. */
  index?: number;
}

/** The lines are not blank. `rows` are those that are no comment either. */
type Test = (rows: string[], lines: string[]) => Shape | undefined;

export const COMMENT = /^\s*"?(?:#|```|(?:\/\/|[;!%]|--)(?:\s|$))/;

const share = (rows: string[], pattern: RegExp): number =>
  rows.filter((row) => pattern.test(row)).length / (rows.length || 1);

const byFlag = (what: string, flag: string): Shape => ({ what, advice: `${flag} reads it` });

const MARKUP =
  /^\s*(?:<!--[^]*?-->\s*)?<(?:!doctype\s+html|\?xml\s|(?:html|head|body|title|meta|script|h1)[\s>])/i;
const STATUS =
  /^(?:error:? )?(?:[45]\d\d:? (?:- )?(?:page )?)?(?:not found|forbidden|unauthorized|too many requests|bad gateway|service unavailable|internal server error)\.?$/i;

const failedDownload: Test = (_, lines) => {
  const advice = 'a download may have failed';
  if (MARKUP.test(lines.join('\n'))) return { what: 'a web page', advice };
  const isStatus = lines.length === 1 && lines[0].includes(' ') && STATUS.test(lines[0]);
  return isStatus ? { what: "a server's error message", advice } : undefined;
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

const CHECKSUM = /^\\?[\da-f]{32,}(?: [ *]?\S|:\d+\s*$)|^\\?[\w/-]+ ?\(.*\) ?= [\da-f]{32,}\s*$/i;

const checksums: Test = (rows) => {
  const isSigned = rows[0]?.startsWith('-----BEGIN PGP SIGNED');
  const isList = share(rows, CHECKSUM) >= (isSigned ? 0.01 : 0.5);
  return isList ? byFlag('a list of checksums', '--format checksums') : undefined;
};

/** Hunspell's opens with a count. Without one, only capitals tell flags from paths and MIME types. */
const dictionary: Test = ([first = '', ...rest]) => {
  const hasCount = /^\d+\s*$/.test(first);
  const word = hasCount ? /^[^/:]*\p{L}[^/:]*\/[^/\s]+(?:\s|$)/u : /^[\p{Ll}']+\/[A-Z]{1,12}$/u;
  const flagged = rest.filter((row) => word.test(row)).length;
  if (flagged < Math.max(2, rest.length * (hasCount ? 0.1 : 0.4))) return undefined;
  const flags = `--delimiter / --column 1${hasCount ? ' --header' : ''}`;
  return byFlag('a spelling dictionary with /FLAGS', flags);
};

const MOST_TITLE_LINES = 3;

/** Without the lines of a title, which are not split, if more rows than that are left. */
function belowTitle(rows: string[], isSplit: (row: string) => boolean): string[] {
  const title = rows.findIndex(isSplit);
  const fits = title >= 0 && title <= MOST_TITLE_LINES && rows.length - title > Math.max(title, 1);
  return fits ? rows.slice(title) : [];
}

function isSplitBy(mark: string, all: string[]): boolean {
  const rows = belowTitle(all, (row) => row.trim().includes(mark));
  // URLs hold commas and semicolons, though not in their hosts, and so do names: Doe, Jane.
  const ofOneKey = /^[a-z][\w+.-]*:\/\/[^\s/,;|]*[/?]\S*$|^[\p{L} '.-]+, [\p{L} '.-]+$/iu;
  if (rows.length === 0 || (mark !== '\t' && share(rows, ofOneKey) === 1)) return false;
  const counts = rows.map((row) => row.replace(/"[^"]*"/g, '').split(mark).length - 1);
  const agreeing = (count: number): number =>
    counts.filter((each) => (mark === '\t' ? each > 0 : each === count)).length;
  return counts.some((count) => count > 0 && agreeing(count) >= 0.75 * rows.length);
}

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

/** A spreadsheet quotes the cells of one column only where it must. */
const quotedColumn: Test = (_, lines) => {
  const index = lines.findIndex((line, i) =>
    (i === 0 ? /^".*"$/ : /^".*(?:,|;|"").*"$/).test(line),
  );
  if (index < 0 && share(lines, /^".*"$/) < 0.5) return undefined;
  return {
    what: 'CSV',
    advice: '--format csv or --column takes off its quotes',
    index: Math.max(index, 0),
  };
};

/** As `uniq -c`, `ps` and frequency lists have them. Phrases have no even width and no padding. */
const aligned: Test = (all) => {
  const cellsOf = (row: string): string[] => row.trim().split(/[ \t]+/);
  const width = cellsOf(all.at(-1) ?? '').length;
  const rows = belowTitle(all, (row) => cellsOf(row).length === width);
  const cells = rows.map(cellsOf);
  if (width < 2 || rows.length === 0 || cells.some(({ length }) => length !== width))
    return undefined;
  const columns = cells[0].map((_, column) =>
    cells.slice(rows.length > 2 ? 1 : 0).map((row) => row[column]),
  );
  const numbers = columns.filter((column) => share(column, /^\d+$/) === 1);
  const varies = columns.some((column) => !numbers.includes(column) && new Set(column).size > 1);
  const isTable = share(rows, /\S {2,}\S/) >= 0.5 || (numbers.length > 0 && varies);
  return isTable ? byFlag('columns apart by spaces', '--delimiter space with --column') : undefined;
};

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

const TESTS = {
  list: [
    failedDownload,
    json,
    blocklist,
    checksums,
    dictionary,
    table,
    quotedColumn,
    aligned,
    comments,
  ],
  /** A table that has shown no delimiter is read much as a list is. */
  column: [failedDownload, json, blocklist, checksums, aligned, comments],
  /** One that lacks the delimiter that it was said to have. */
  unsplit: [failedDownload, json, otherDelimiter, comments],
  table: [failedDownload, json, comments],
  other: [failedDownload, json],
};

export type ReadAs = keyof typeof TESTS;

/** `lines` are the first that are not blank. */
export function shapeOf(lines: string[], readAs: ReadAs): Shape | undefined {
  const rows = lines.filter((line) => !COMMENT.test(line));
  for (const test of lines.length > 0 ? TESTS[readAs] : []) {
    const shape = test(rows, lines);
    if (shape) return shape;
  }
  return undefined;
}
