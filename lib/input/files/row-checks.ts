// What may be wrong with a row that the native splitter has refused.
import { counted } from '../../core/numbers';
import { show } from '../../core/show';
import type { Block } from './blocks';
import { COMMENT_HINT, type Context } from './context';
import { QUOTE_HINT, type Row } from './csv';
import { ANY_WIDTH, needsColumn, type Layout } from './layout';
import { BLANKS } from './options';

const isCsv = ({ delimiter }: Layout): boolean => delimiter === ',' || delimiter === ';';

/** As a row with another delimiter is, or one that a spreadsheet has quoted whole. */
function isUnsplit({ cells }: Row, layout: Layout): boolean {
  const expectsSeveral = isCsv(layout) && layout.width > 1 && layout.width < ANY_WIDTH;
  return expectsSeveral && cells.length === 1 && /[,;\t]/.test(cells[0]);
}

/** A delimiter that should have been quoted cuts a key short, or shifts the cells after it. */
export function checkWidth(
  row: Row,
  filled: number,
  layout: Layout,
  context: Context,
  line: () => number,
): void {
  const { cells } = row;
  const needed = Math.max(layout.key, layout.value ?? 0) + 1;
  if (cells.length < needed) {
    const message = `the row has ${counted(cells.length, 'cell')}, so no column ${needed}${cells[0].startsWith('#') ? COMMENT_HINT : ''}`;
    throw context.error(message, line());
  }
  if (isUnsplit(row, layout) && context.wouldWarn('width')) {
    const message = `the row is one cell where others have ${layout.width}, so all of ${show(cells[0])} is its key`;
    context.warn('width', message, line());
  }
  // Between blanks, each word of a comment would count as a cell.
  const endsInComment = layout.delimiter === BLANKS && /^(?:#|;$|\/\/$)/.test(cells[needed] ?? '');
  if (filled <= layout.width || endsInComment) return;
  if (context.options.column === undefined) throw needsColumn(row, context, line());
  const others = layout.headerSetsWidth ? 'the header has' : 'others have';
  const message = `the row has ${filled} cells where ${others} ${layout.width}; quote cells that hold the delimiter, or set --delimiter`;
  if (layout.headerSetsWidth) throw context.error(message, line());
  if (context.wouldWarn('width')) context.warn('width', message, line());
}

/** Outside CSV, quotes are often plain text, and two of them may enclose whole rows. */
export function warnOfSpanning(
  { cells }: Row,
  layout: Layout,
  context: Context,
  line: () => number,
): void {
  if (isCsv(layout) || !context.wouldWarn('quotes')) return;
  if (cells.some((cell) => cell.includes(layout.delimiter) && /[\r\n]/.test(cell))) {
    context.warn('quotes', `a quoted cell spans several lines; ${QUOTE_HINT}`, line());
  }
}

/** A cell such as `"a \"b\" c"` was meant to be quoted, but is taken as written. */
export function warnOfKeptQuotes(key: string, row: Row, block: Block, context: Context): void {
  if (context.options.quotes === false || !/^".+"$/s.test(key) || !context.wouldWarn('quotes'))
    return;
  const written = block.text.toString(context.charset, row.start, row.end).replace(/\r\n?/g, '\n');
  if (written.includes(`"${key.replaceAll('"', '""')}"`)) return;
  const message = `${show(key)} keeps all its quotes, since those inside are not doubled; export the table as RFC 4180 has it`;
  context.warn('quotes', message, block.lineAt(row.start));
}
