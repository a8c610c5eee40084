// Whether the first rows of an input have columns, or are keys that hold the same marks.
import { COLUMN_NAME } from './names';

export const share = (rows: string[], pattern: RegExp): number =>
  rows.filter((row) => pattern.test(row)).length / (rows.length || 1);

const distinct = (cells: string[]): number => new Set(cells).size;
const columnsOf = (cells: string[][]): string[][] =>
  cells[0].map((_, column) => cells.map((row) => row[column]));
const isHeader = (cells: string[]): boolean => cells.some((cell) => COLUMN_NAME.test(cell.trim()));

const MOST_TITLE_LINES = 3;

/** Without the lines of a title, which are not split, if more rows than that are left. */
function belowTitle(rows: string[], isSplit: (row: string) => boolean): string[] {
  const title = rows.findIndex(isSplit);
  const fits = title >= 0 && title <= MOST_TITLE_LINES && rows.length - title > Math.max(title, 1);
  return fits ? rows.slice(title) : [];
}

/** A URL may hold commas and semicolons, though not in its host, which is the group. */
const ADDRESS = /^(?:[a-z][\w+.-]*:\/\/|(?=[\w.-]+\.[a-z]{2,}[:/?]))([^\s/?,;|]*)[/?]\S*$/i;
const DATE = /^\d{4}-\d\d-\d\d(?:T[\d:.+Z-]+)?$|^\d\d?[./]\d\d?[./]\d{4}$/;
const WORD_OR_NUMBER = /^(?:\p{L}[\p{L}_-]{2,}|-?\d+(?:\.\d+)?|)$/u;

/** Dates, labels that repeat, or the same plain cells at many sites are not parts of the URLs. */
function followUrls([urls, ...others]: string[][]): boolean {
  if (others.some((column) => share(column, DATE) === 1)) return true;
  if (share(urls, /[=@][^/]*$/) > 0.5 || share(others.flat(), WORD_OR_NUMBER) < 1) return false;
  const hosts = distinct(urls.map((url) => ADDRESS.exec(url)?.[1] ?? ''));
  return hosts >= 3 || others.some((column) => 2 * distinct(column) <= distinct(urls));
}

/** As in `Doe, Jane`. */
function areNames(rows: string[]): boolean {
  const hasForm = share(rows, /^[\p{L} '.-]+, [\p{L} '.-]+$/u) === 1;
  return hasForm && share(rows, /[\p{Lu}\p{Lo}]/u) >= 0.5 && !isHeader(rows[0].split(','));
}

/** What holds marks that separate nothing. Brackets do in user agents, and may be nested once. */
const QUOTED = /"[^"]*"/g;
const BRACKETED = /\((?:[^()]|\([^()]*\))*\)|\[[^[\]]*\]/g;

function hasEvenRows(mark: string, all: string[]): boolean {
  const rows = belowTitle(all, (row) => row.trim().includes(mark));
  const cells = rows.map((row) => {
    const bare = row.replace(QUOTED, '');
    return (mark === '\t' ? bare : bare.replace(BRACKETED, '')).split(mark);
  });
  const like = ({ length }: string[]): string[][] =>
    cells.filter((each) => (mark === '\t' ? each.length > 1 : each.length === length));
  const usual = cells.find((row) => row.length > 1 && like(row).length >= 0.75 * rows.length);
  if (!usual || mark === '\t') return usual !== undefined;
  return share(rows, ADDRESS) === 1 ? followUrls(columnsOf(like(usual))) : !areNames(rows);
}

export function isSplitBy(mark: string, lines: string[]): boolean {
  // A quoted cell may span lines, and the last may be cut off.
  const cell = new RegExp(`(?<=^|[\\n${mark}] ?)"(?:[^"]|"")*(?:"(?=[\\n${mark}]|$)|$)`, 'g');
  const rows = lines.join('\n').replace(cell, '""').split('\n');
  return hasEvenRows(mark, lines) || hasEvenRows(mark, rows);
}

/** As `a.com, b.com, c.com` is, and no URL or sentence. */
export function isOneLineList(line: string): boolean {
  const items = line.split(/[,;]/).map((item) => item.trim());
  if (items.length >= 3 && share(items, /\s/) === 0) {
    return !ADDRESS.test(line) || share(items, /:\/\//) === 1;
  }
  const words = line.trim().split(/ +/);
  return words.length >= 3 && share(words, /\w[.@]\w\w/) === 1;
}

/** Not the colons of a URL, a time, or an IPv6 or MAC address. */
const BEFORE_COLON = /^(?![\da-f:.]+(?:\/\d+)?$|\d{4}-\d\d-\d\d|urn:)[^\s:]+:(?!\/\/|\\)/i;
/** After a domain or an address, since names and phrases have spaces of their own. */
const BEFORE_SPACE = /^(?=\S*\w[.@]\w\w)\S+ +\S/;

/** A colon or a space that seems to end a first cell in every row. */
export function unusedMark(rows: string[]): string | undefined {
  // A prefix that keys share, as in `user:1`, is no column.
  const firsts = distinct(rows.map((row) => row.split(/[ :]/, 1)[0]));
  if (firsts < 2 || firsts < 0.75 * rows.length) return undefined;
  return share(rows, BEFORE_SPACE) === 1 ? ' ' : share(rows, BEFORE_COLON) === 1 ? ':' : undefined;
}

/** Words beside a number that are one name: `Apollo 11`, `12 main street`. */
const PHRASE =
  /^(?=.*\p{Lu}|\d+ \S+ \S)(?:(?:\d+(?:st|nd|rd|th)?|\p{L}[\p{L}.,'-]*)(?: (?!$)|$))+$/u;
const LEAST_RANKED = 5;

/** As the counts of a frequency list do. */
function falls(column: string[]): boolean {
  const isSorted = column.every((cell, i) => i === 0 || Number(cell) <= Number(column[i - 1]));
  return isSorted && column.length >= LEAST_RANKED && distinct(column) > 1;
}

/** As `uniq -c`, `ps` and frequency lists have them. Phrases have no padding and no header. */
export function isAligned(all: string[]): boolean {
  const cellsOf = (row: string): string[] => row.trim().split(/[ \t]+/);
  const width = cellsOf(all.at(-1) ?? '').length;
  const rows = belowTitle(all, (row) => cellsOf(row).length === width);
  const cells = rows.map(cellsOf);
  if (width < 2 || rows.length === 0 || cells.some(({ length }) => length !== width)) return false;
  if (share(rows, /\S {2,}\S/) >= 0.5) return true;
  const columns = columnsOf(cells.slice(rows.length > 2 ? 1 : 0));
  const numbers = columns.filter((column) => share(column, /^\d+$/) === 1);
  const varies = columns.some((column) => !numbers.includes(column) && distinct(column) > 1);
  if (numbers.length === 0 || !varies) return false;
  const hasHeader = isHeader(cells[0]) && !/\d/.test(rows[0]);
  return share(rows, PHRASE) < 0.75 || numbers.length > 1 || hasHeader || numbers.some(falls);
}
