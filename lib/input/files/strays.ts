// Rows of a table that are taken as keys, but may be none: a header above, or a total below.
import { show } from '../../core/show';
import { Block } from './blocks';
import type { Context } from './context';
import { parseRows, type Row } from './csv';
import { COLUMN_NAME } from './names';

/** What every key of a sort has, and the name of their column lacks. */
const SIGNS = [/@/, /\d/, /\w\.\w/, /\//];

/** `rows` are the first that are taken as keys, which are in the column `key`. */
export function warnOfHeader(rows: Row[], key: number, sample: Block, context: Context): void {
  const [name = '', ...keys] = rows.map(({ cells }) => cells[key]?.trim() ?? '');
  if (keys.length === 0 || !/^\p{L}/u.test(name)) return;
  const standsOut =
    SIGNS.every((sign) => !sign.test(name)) &&
    SIGNS.some((sign) => keys.every((each) => sign.test(each)));
  const isName = COLUMN_NAME.test(name) && !keys.every((each) => COLUMN_NAME.test(each));
  if (!isName && !standsOut) return;
  const advice = context.options.header
    ? 'if the line above it is a title, choose the column by name'
    : '--header skips it, and --no-header keeps it';
  const message = `${show(name)} looks like a header, but is taken as a key; ${advice}`;
  context.warn('header', message, sample.lineAt(rows[0].start));
}

const TOTAL =
  /^(?:(?:grand |sub-?)?(?:totals?|sum)(?: ?[:(].*| (?:général|general|geral|\d.*))?|(?:gesamt(?:summe|ergebnis)?|summe|totale|totaal|suma|razem|итого|合计|合計|総計):?|\(?\d+ (?:rows?|records?)(?: affected| selected)?[.)]?)$/iu;

/** `last` is the last row that has a key. Its label is in the first cell that is filled, or the key's. */
export function warnOfTotal(last: Block, delimiter: string, key: number, context: Context): void {
  const cells = (parseRows(last, delimiter, context).rows[0]?.cells ?? []).map((cell) =>
    cell.trim(),
  );
  if (![cells.find(Boolean), cells[key]].some((cell = '') => TOTAL.test(cell))) return;
  const message = `the last row looks like a total, but ${show(cells[key])} is taken as a key; remove the row, or skip it with --comment`;
  context.warn('total', message, last.firstLine);
}
