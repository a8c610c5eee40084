// Rows and cells, by csv-parse.
import { parse, type CsvError, type Options } from 'csv-parse/sync';
import type { Block } from './blocks';
import type { Context } from './context';
import { CR, LF, lineEnd, nextLine } from './lines';
import { BLANKS } from './options';

export interface Row {
  cells: string[];
  start: number;
  /** Before its line break. */
  end: number;
}

export interface Parsed {
  /** Some may be blank. */
  rows: Row[];
  /** Where the first row that could not be read starts, or the text's length. */
  end: number;
  /** An open quote may yet be closed by a later block. */
  fault?: 'open quote' | 'stray quote';
}

export const QUOTE_HINT = 'if quotes mean nothing in this file, pass --no-quotes';

export function quoteError(fault: Parsed['fault'], line: number, context: Context): Error {
  const problem = fault === 'open quote' ? 'is not closed' : 'has text after its closing quote';
  return context.error(`a quoted cell ${problem}; ${QUOTE_HINT}`, line);
}

function optionsFor(delimiter: string, context: Context): Options {
  // So that `a, "b"` loses its quotes. The library would take some binary bytes for spaces.
  const trim = context.rules.trim && !context.rules.binary;
  return {
    delimiter: Buffer.from(delimiter),
    record_delimiter: ['\r\n', '\n', '\r'],
    encoding: context.charset,
    quote: context.options.quotes !== false,
    trim,
    relax_column_count: true,
    // A record of another length is slow. But when trimming, only the library could tell which
    // lines it skips, and `locate` must know.
    skip_empty_lines: !trim,
  };
}

/**
 * Stray quotes, as in `5" disk` or `"Weird Al" Yankovic`, are taken as written. But one that opens
 * a cell and is never properly closed would swallow the lines after it.
 */
function swallowsLines({ cells, start, end }: Row, text: Buffer, options: Options): boolean {
  if (!cells.some((cell) => cell.startsWith('"') && /[\r\n]/.test(cell))) return false;
  try {
    parse(text.subarray(start, end), options);
    return false;
  } catch {
    return true;
  }
}

/** Asking the library for each row's position would triple the time, so lines are counted instead. */
function locate(records: string[][], text: Buffer, options: Options): Parsed {
  const rowFrom = (start: number): number => {
    while (options.skip_empty_lines && (text[start] === LF || text[start] === CR)) start++;
    return start;
  };
  let next = rowFrom(0);
  const rows = records.map((cells): Row => {
    const row = { cells, start: next, end: lineEnd(text, next) };
    for (const cell of cells) {
      for (let breaks = cell.match(/\r\n?|\n/g)?.length ?? 0; breaks > 0; breaks--) {
        row.end = lineEnd(text, nextLine(text, row.end));
      }
    }
    next = rowFrom(nextLine(text, row.end));
    return row;
  });
  return { rows, end: next };
}

/** The end of the quoted cell at `start`, or -1 if its quotes do not enclose a whole cell. */
function quotedCellEnd(line: string, start: number): number {
  let end = start;
  while (end >= 0 && line[end] === '"') end = line.indexOf('"', end + 1) + 1 || -1;
  return end > start && /^[ \t]?$/.test(line.charAt(end)) ? end : -1;
}

/** The library knows no runs of delimiters. Here a quoted cell ends on its line. */
function rowsBetweenBlanks(text: Buffer, { charset, options }: Context): Parsed {
  const rows: Row[] = [];
  const word = /[^ \t]+/g;
  for (let start = 0, end; start < text.length; start = nextLine(text, end)) {
    const line = text.toString(charset, start, (end = lineEnd(text, start)));
    const cells: string[] = [];
    for (let match; (match = word.exec(line));) {
      const after = options.quotes === false ? -1 : quotedCellEnd(line, match.index);
      if (after >= 0) word.lastIndex = after;
      cells.push(
        after < 0 ? match[0] : line.slice(match.index + 1, after - 1).replaceAll('""', '"'),
      );
    }
    if (cells.length > 0) rows.push({ cells, start, end });
  }
  return { rows, end: text.length };
}

export function parseRows({ text }: Block, delimiter: string, context: Context): Parsed {
  if (delimiter === BLANKS) return rowsBetweenBlanks(text, context);
  const options = optionsFor(delimiter, context);
  let failure: CsvError | undefined;
  const records = parse(text, {
    ...options,
    relax_quotes: true,
    // Throwing would lose the rows before the fault.
    skip_records_with_error: true,
    on_skip: (error) => void (failure ??= error),
  });
  const sound = records.slice(0, failure?.records as number | undefined);
  const { rows, end } = locate(sound, text, options);
  const bad = rows.findIndex((row) => swallowsLines(row, text, options));
  if (bad >= 0) return { rows: rows.slice(0, bad), end: rows[bad].start, fault: 'stray quote' };
  if (!failure) return { rows, end };
  return {
    rows,
    end,
    fault: failure.code === 'CSV_QUOTE_NOT_CLOSED' ? 'open quote' : 'stray quote',
  };
}

/** The number of cells up to the last that is not blank. */
export function widthOf({ cells }: Row, context: Context): number {
  return cells.findLastIndex((cell) => context.trimmed(cell) !== '') + 1;
}
