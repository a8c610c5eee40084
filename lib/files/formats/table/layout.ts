// Works out how to read a table from its first rows: the delimiter (delimiter.ts), then the header
// (header.ts), then the columns that the options ask for.
import { show } from '../../../core/show';
import type { UserError } from '../../../core/user-error';
import type { Context } from '../../context';
import { BLANKS, expectsHeader, isName, type Column } from '../../options';
import type { LineBlock } from '../../text/blocks';
import { possibleDelimiters } from '../../text/cells';
import { nextLine } from '../../text/lines';
import { listNames } from '../../text/names';
import { quoteError, widthOf, type Row } from './csv';
import { likeliest, parseSample, type ParsedSample } from './delimiter';
import { checkRowsAbove, columnsNamed, firstFullRow, headerByNames, startOfKeys } from './header';
import { repeatOf, warnOfHeader, type Repeat } from './suspicious-rows';

export interface TableLayout {
  delimiter: string;
  /** Indexes from 0. */
  key: number;
  value: number | undefined;
  /** The cells that a row should have. */
  width: number;
  /** Whether `width` is the header's, in which case no row may exceed it. */
  headerSetsWidth: boolean;
  /** Whether each row of the sample has `width` cells, its last row aside. */
  isEven: boolean;
  /** The offset of the first row of keys. */
  start: number;
  /** The header's text, if a row that repeats it is to be skipped, as in joined shards. */
  header?: Buffer | undefined;
  repeat?: Repeat;
}

export const ANY_WIDTH = 2 ** 32 - 1;

/** A spelling dictionary opens with its number of words, and only some words have /FLAGS. */
function isWordCount({ delimiter, rows: [{ cells }] }: ParsedSample): boolean {
  return delimiter === '/' && /^\s*\d+\s*$/.test(cells.join('/'));
}

export function needsColumn(row: Row, context: Context, line?: number): UserError {
  const message = `there are ${row.cells.length} columns; choose the keys' with ${context.spell({ column: 'NAME' })} or ${context.spell({ column: 'N' })}: ${listNames(row.cells)}`;
  return context.error(message, line);
}

function indexOf(column: Column, first: Row, width: number, context: Context): number {
  if (typeof column === 'number') {
    if (column <= width) return column - 1;
    const hint = width === 1 ? `; ${context.spell('delimiter')} sets what separates them` : '';
    const message = `there is no column ${column}; the columns are ${listNames(first.cells)}${hint}`;
    throw context.error(message);
  }
  const found = columnsNamed(column, first, context);
  if (found.length === 1) return found[0];
  const numbers = found.map((index) => index + 1).join(' and ');
  const message = `columns ${numbers} are each named ${show(column)}; choose by number, with ${context.spell({ header: true })}`;
  throw context.error(message);
}

/** Undefined if the sample has no complete row yet, blank ones aside. */
export function findLayout(
  sample: LineBlock,
  delimiter: string | undefined,
  isAll: boolean,
  context: Context,
): TableLayout | undefined {
  const { column, values } = context.options;
  const names = [column, values].filter(isName);
  const tried = possibleDelimiters(delimiter, context);
  const all = tried.map((each) => parseSample(sample, each, context));
  const readings = all.filter(({ rows }) => rows.length > 0);
  // A delimiter that gives no row may be the true one: the rows so far are blank, or the first has a
  // bad quote. If no other delimiter splits anything, wait for more rows or report the quote.
  const stuck = all.find(({ rows }) => rows.length === 0);
  if (stuck && readings.every(({ width }) => width <= 1)) {
    if (!stuck.fault || (stuck.fault === 'open quote' && !isAll)) return undefined;
    throw quoteError(stuck.fault, sample.lineAt(stuck.end), context);
  }

  let reading: ParsedSample, first: Row;
  if (names.length > 0) {
    [reading, first] = headerByNames(names, readings, sample, context);
  } else {
    reading = likeliest(readings, context);
    first = firstFullRow(reading, sample, context);
  }
  if (column === undefined && widthOf(first, context) > 1) throw needsColumn(first, context);

  const hasHeader = expectsHeader(context.options);
  const widest = Math.max(reading.width, first.cells.length);
  const columns = names.length > 0 ? first.cells.length : widest;
  const key = indexOf(column ?? 1, first, columns, context);
  const value = values === undefined ? undefined : indexOf(values, first, columns, context);
  const cells = { delimiter: reading.delimiter, key, value };
  let start = 0;
  if (names.length > 0) {
    checkRowsAbove(first, key, reading, sample, context);
    start = nextLine(sample.text, first.end);
  } else if (hasHeader && key === 0 && isWordCount(reading)) {
    const start = nextLine(sample.text, reading.rows[0].end);
    return { ...cells, width: ANY_WIDTH, headerSetsWidth: false, isEven: false, start };
  } else if (hasHeader) {
    start = startOfKeys(first, [key, value], reading, sample, context);
  }
  // Where keys are hex or have values, a header fails as a key in any case.
  const wouldPass = names.length === 0 && value === undefined && !context.rules.hex;
  if (wouldPass && (hasHeader ? widest === 1 : context.options.header === undefined)) {
    const rows = reading.rows.filter((row) => row.start >= (hasHeader ? start : first.start));
    warnOfHeader(rows, key, sample, context);
  }
  const headerSetsWidth = start > first.start;
  const width = column === undefined ? 1 : headerSetsWidth ? first.cells.length : widest;
  const isEven =
    reading.delimiter !== BLANKS &&
    reading.rows.length > 1 &&
    reading.rows.slice(0, -1).every((row) => row.start < start || row.cells.length >= width);
  const filled = first.cells.slice(0, Math.max(widthOf(first, context), 1));
  const data = reading.rows.flatMap((row) => (row.start >= start ? [row.cells] : []));
  const repeat = headerSetsWidth ? repeatOf(filled, data, context.rules.hex) : 'key';
  const header =
    repeat === 'key' ? undefined : Buffer.from(sample.text.subarray(first.start, first.end));
  return { ...cells, width, headerSetsWidth, isEven, start, header, repeat };
}
