// Works out a table's delimiter, header and columns from its first rows. Where they leave real
// doubt, it stops or warns: a wrong guess would lose keys in silence.
import { counted } from '../../core/numbers';
import { show } from '../../core/show';
import type { UserError } from '../../core/user-error';
import type { Block } from './blocks';
import type { Context } from './context';
import { parseRows, quoteError, widthOf, type Parsed, type Row } from './csv';
import { nextLine } from './lines';
import type { Column } from './options';

export interface Layout {
  delimiter: string;
  /** Indexes from 0. */
  key: number;
  value: number | undefined;
  /** The cells that a row should have. */
  width: number;
  hasHeader: boolean;
  /** The offset of the first row of keys. */
  start: number;
}

/** The first rows, under one delimiter. */
interface Reading extends Parsed {
  delimiter: string;
  /** Without the blank ones. */
  rows: Row[];
  /** The commonest number of cells, and how many rows have it. */
  width: number;
  regular: number;
  /** Rows of several cells. */
  split: number;
  /** Cells with a quote in them, which a wrong delimiter makes more of. */
  quoted: number;
}

/** Keys often hold a bar, so only a header's names can show that it is the delimiter. */
const DELIMITERS = [',', ';', '\t'];
const BAR = '|';

function readingOf(sample: Block, delimiter: string, context: Context): Reading {
  const parsed = parseRows(sample, delimiter, context);
  const rows = parsed.rows.filter((row) => widthOf(row, context) > 0);
  const counts = new Map<number, number>();
  let quoted = 0;
  for (const { cells } of rows) {
    counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
    for (const cell of cells) quoted += Number(cell.includes('"'));
  }
  const [width, regular] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  const split = rows.length - (counts.get(1) ?? 0);
  return { ...parsed, delimiter, rows, width, regular, split, quoted };
}

/** Negative if `a` is the likelier. Cells hold commas and semicolons far more often than tabs. */
function compare(a: Reading, b: Reading): number {
  return (
    Number(b.width > 1) - Number(a.width > 1) ||
    b.regular - a.regular ||
    a.quoted - b.quoted ||
    (a.width > 1 ? Number(b.delimiter === '\t') - Number(a.delimiter === '\t') : 0)
  );
}

/** Most rows are one cell. Only a header can show that they merely leave out the others. */
function singleColumn(readings: Reading[], context: Context): Reading {
  const usual = readings.filter(({ delimiter }) => delimiter !== BAR);
  const named = expectsHeader(context) && usual.find(({ rows }) => rows[0].cells.length > 1);
  const barred = readings.some(({ delimiter, width }) => delimiter === BAR && width > 1);
  if (barred && usual.length > 0 && context.options.column !== undefined) {
    context.warn('bar', "it is read as one column; if | separates cells, pass --delimiter '|'");
  }
  return named || readings[0];
}

/** The true delimiter is in every row, but rows that leave out their last cells make it irregular. */
function rivals(other: Reading, best: Reading): boolean {
  return (
    best.delimiter !== '\t' &&
    other.split >= best.regular &&
    2 * other.regular >= best.regular &&
    other.quoted <= best.quoted
  );
}

function likeliest(readings: Reading[], context: Context): Reading {
  const [best, ...others] = readings.filter(({ delimiter }) => delimiter !== BAR).sort(compare);
  if (!best || best.width <= 1) return singleColumn(readings, context);
  const rival = others.find((other) => rivals(other, best));
  if (rival) {
    const both = `${show(best.delimiter)} or by ${show(rival.delimiter)}`;
    throw context.error(`its cells could be separated by ${both}; say which with --delimiter`);
  }
  return best;
}

const plain = (name: string): string => name.normalize().trim().replace(/\s+/g, ' ').toLowerCase();

/** The columns of that name: the exact matches, or else those that differ in case or spaces. */
function columnsNamed(name: string, { cells }: Row, { charset }: Context): number[] {
  const names = cells.map((cell) => Buffer.from(cell, charset).toString());
  const where = (test: (cell: string) => boolean): number[] =>
    names.flatMap((cell, index) => (test(cell) ? [index] : []));
  const exact = where((cell) => cell === name);
  return exact.length > 0 ? exact : where((cell) => plain(cell) === plain(name));
}

export function listColumns({ cells }: Row): string {
  const shown = cells.slice(0, 40).map((cell, index) => `${index + 1} ${show(cell)}`);
  return shown.join(', ') + (cells.length > shown.length ? ', ...' : '');
}

export function needsColumn(row: Row, context: Context, line?: number): UserError {
  const message = `there are ${row.cells.length} columns; choose the keys' with --column NAME or --column N: ${listColumns(row)}`;
  return context.error(message, line);
}

function blankFollows(row: Row, next: Row, { text }: Block): boolean {
  return nextLine(text, row.end) < next.start;
}

/** The first row that is no title: one cell, or a short row with a blank line under it. */
function firstFullRow({ rows, width }: Reading, sample: Block, context: Context): Row {
  const isTitle = (row: Row, index: number): boolean => {
    const filled = widthOf(row, context);
    if (filled >= width || index + 1 === rows.length) return false;
    return filled === 1 || blankFollows(row, rows[index + 1], sample);
  };
  const full = rows.find((row, index) => !isTitle(row, index));
  // In a table whose later columns are all empty, every row looks like a title.
  return full && widthOf(full, context) > 1 ? full : rows[0];
}

function headerByNames(
  names: string[],
  readings: Reading[],
  sample: Block,
  context: Context,
): [Reading, Row] {
  const candidates = [...readings]
    .sort(compare)
    .flatMap((reading) =>
      reading.rows
        .filter((row) => names.every((name) => columnsNamed(name, row, context).length > 0))
        .map((row): [Reading, Row] => [reading, row]),
    );
  // A title may be the very name of a column.
  const wide = candidates.find(([, row]) => widthOf(row, context) > 1);
  const [first] = candidates;
  if (wide && (wide[1].start <= first[1].start || wide[0].width > 1)) return wide;
  if (first) return [readingOfSingle(readings, first), first[1]];

  const row = firstFullRow([...readings].sort(compare)[0], sample, context);
  const missing = names.find((name) => columnsNamed(name, row, context).length === 0) ?? names[0];
  throw context.error(`no column is named ${show(missing)}; the columns are ${listColumns(row)}`);
}

/** A header of one cell shows no delimiter, so the file's usual one holds. */
function readingOfSingle(readings: Reading[], [reading, header]: [Reading, Row]): Reading {
  return header.cells.length === 1 && !header.cells[0].includes(readings[0].delimiter)
    ? readings[0]
    : reading;
}

function warnIfKeysSkipped(reading: Reading, header: Row, sample: Block, context: Context): void {
  const above = reading.rows.filter((row) => row.start < header.start);
  const last = above.at(-1);
  if (!last) return;
  const columns = [context.options.column ?? 1, context.options.values ?? 1];
  const couldBeHeader = last.cells.length > 1 || columns.every((column) => column === 1);
  const doubtful = columns.some(isName)
    ? above.some((row) => widthOf(row, context) >= widthOf(header, context))
    : couldBeHeader && !blankFollows(last, header, sample);
  if (!doubtful) return;
  const message = `this is taken as the header, and the ${counted(above.length, 'row')} above it as a title`;
  context.warn('title', message, sample.lineAt(header.start));
}

function indexOf(column: Column, first: Row, width: number, context: Context): number {
  if (typeof column === 'number') {
    if (column <= width) return column - 1;
    const hint = width === 1 ? '; --delimiter sets what separates them' : '';
    throw context.error(
      `there is no column ${column}; the columns are ${listColumns(first)}${hint}`,
    );
  }
  const found = columnsNamed(column, first, context);
  if (found.length === 1) return found[0];
  const numbers = found.map((index) => index + 1).join(' and ');
  const message = `columns ${numbers} are each named ${show(column)}; choose by number, with --header`;
  throw context.error(message);
}

function isName(column: Column | undefined): column is string {
  return typeof column === 'string';
}

export function expectsHeader({ options }: Context): boolean {
  return options.header === true || isName(options.column) || isName(options.values);
}

function delimitersToTry(given: string | undefined, { name }: Context): string[] {
  if (given !== undefined) return [given];
  const isTsv = /\.(tsv|tab)(\.gz)?$/i.test(name);
  return isTsv ? ['\t', ',', ';', BAR] : [...DELIMITERS, BAR];
}

/** Undefined if the sample's first row that is not blank is still to come, or to end. */
export function findLayout(
  sample: Block,
  delimiter: string | undefined,
  isAll: boolean,
  context: Context,
): Layout | undefined {
  const { column, values } = context.options;
  const names = [column, values].filter(isName);
  const tried = delimitersToTry(delimiter, context);
  // Only names can show that a .tsv file is not separated by tabs.
  const all = (tried[0] === '\t' && names.length === 0 ? ['\t'] : tried).map((each) =>
    readingOf(sample, each, context),
  );
  const readings = all.filter(({ rows }) => rows.length > 0);
  // Blank rows, or a bad quote in the first, must not rule out the true delimiter in favour of none.
  const stuck = all.find(({ rows }) => rows.length === 0);
  if (stuck && readings.every(({ width }) => width <= 1)) {
    if (!stuck.fault || (stuck.fault === 'open quote' && !isAll)) return undefined;
    throw quoteError(stuck.fault, sample.lineAt(stuck.end), context);
  }

  let reading: Reading, first: Row;
  if (names.length > 0) {
    [reading, first] = headerByNames(names, readings, sample, context);
  } else {
    reading = likeliest(readings, context);
    first = firstFullRow(reading, sample, context);
  }
  const hasHeader = expectsHeader(context);
  if (hasHeader) warnIfKeysSkipped(reading, first, sample, context);
  if (column === undefined && widthOf(first, context) > 1) throw needsColumn(first, context);

  const width = hasHeader ? first.cells.length : Math.max(reading.width, first.cells.length);
  return {
    delimiter: reading.delimiter,
    key: indexOf(column ?? 1, first, width, context),
    value: values === undefined ? undefined : indexOf(values, first, width, context),
    width: column === undefined ? 1 : width,
    hasHeader,
    start: hasHeader ? nextLine(sample.text, first.end) : 0,
  };
}
