// Rows of a table that are taken as keys, but may be none: a header above, or a total below.
import { show } from '../../core/show';
import { Block } from './blocks';
import type { Context } from './context';
import { parseRows, type Row } from './csv';

const COLUMN_NAME =
  /^(?:[a-z]+[ _-])?(?:e-?mail|domain|host|hostname|url|ip|id|uuid|name|username|user|key|word|password|hash|sha-?\d+|md5|phone|address|value|code|sku|column ?\d)(?:e?s)?$/i;

/** What every key of a sort has, and the name of their column lacks. */
const SIGNS = [/@/, /\d/, /\w\.\w/, /\//];

/** For one column. */
export function warnOfHeader([first, ...rest]: Row[], sample: Block, context: Context): void {
  const name = first.cells[0].trim();
  const keys = rest.map(({ cells }) => cells[0]);
  if (keys.length === 0 || !/^\p{L}/u.test(name)) return;
  const standsOut = (sign: RegExp): boolean =>
    !sign.test(name) && keys.every((key) => sign.test(key));
  const isName = COLUMN_NAME.test(name) && !keys.every((key) => COLUMN_NAME.test(key));
  if (!isName && !SIGNS.some(standsOut)) return;
  const message = `${show(name)} looks like a header, but is taken as a key; --header skips it, and --no-header keeps it`;
  context.warn('header', message, sample.lineAt(first.start));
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
