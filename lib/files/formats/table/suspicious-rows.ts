// Rows of a table that are taken as keys, but may be none: a header above, or a total or a cut row below.
import { counted } from '../../../core/numbers';
import { show } from '../../../core/show';
import type { Context } from '../../context';
import type { LineBlock } from '../../text/blocks';
import { COLUMN_NAME } from '../../text/names';
import type { Row } from './csv';

/** Signs that emails, numbers, domains or paths all have, and the name of their column lacks. */
const SIGNS = [/@/, /\d/, /\w\.\w/, /\//];
/** Those that a sorted list of words or passwords does not start with. */
const SURE_SIGNS = [/@/, /\w\.\w/, /\//];
const NUMBER = /^[\d\s.,+-]+$/;

/** Whether all the keys have a sign that the name lacks, so that the name cannot be one of them. */
const standsOut = (name: string, keys: string[], signs = SIGNS): boolean =>
  keys.length > 0 &&
  SIGNS.every((sign) => !sign.test(name)) &&
  signs.some((sign) => keys.every((each) => sign.test(each)));

/** Whether a row that repeats the header is surely no data, probably none, or may well be a key. */
export type Repeat = 'no data' | 'doubtful' | 'key';

/** `rows` are those of data that the names are compared with. */
export function repeatOf(names: string[], rows: string[][], isHex: boolean): Repeat {
  const column = (index: number): string[] =>
    rows.flatMap((cells) => (cells[index] !== names[index] && cells[index]) || []);
  if (names.length > 1) {
    return names.some((name, i) => standsOut(name, column(i))) ? 'no data' : 'doubtful';
  }
  // In one column, a word may be both the header and a key, and skipping it would lose the key.
  if (isHex) return /[^\da-f]/i.test(names[0]) ? 'no data' : 'key';
  if (standsOut(names[0], column(0), SURE_SIGNS)) return 'no data';
  return standsOut(names[0], column(0), [NUMBER]) ? 'doubtful' : 'key';
}

export function warnOfRepeat(line: () => number, context: Context): void {
  if (!context.wouldWarn('repeat')) return;
  const message = `the row repeats the header, and is skipped; if it is data, choose the column by number and pass ${context.spell({ header: false })}`;
  context.warn('repeat', message, line());
}

/** `rows` are the first that are taken as keys, which are in the column `key`. */
export function warnOfHeader(rows: Row[], key: number, sample: LineBlock, context: Context): void {
  const [name = '', ...keys] = rows.map(({ cells }) => cells[key]?.trim() ?? '');
  if (keys.length === 0 || !/^\p{L}/u.test(name)) return;
  const isName = COLUMN_NAME.test(name) && !keys.every((each) => COLUMN_NAME.test(each));
  if (!isName && !standsOut(name, keys)) return;
  const advice = context.options.header
    ? 'if the line above it is a title, choose the column by name'
    : `${context.spell({ header: true })} skips it, and ${context.spell({ header: false })} keeps it`;
  const message = `${show(name)} looks like a header, but is taken as a key; ${advice}`;
  context.warn('header', message, sample.lineAt(rows[0].start));
}

const TOTAL =
  /^(?:(?:grand |sub-?)?(?:totals?|sum)(?: ?[:(].*| (?:général|general|geral|\d.*))?|(?:gesamt(?:summe|ergebnis)?|summe|totale|totaal|suma|razem|итого|合计|合計|総計):?|\(?\d+ (?:rows?|records?)(?: affected| selected)?[.)]?)$/iu;

/** For the last row that has a key. Its label is in the first cell that is filled, or the key's. */
export function warnOfTotal(row: string[], key: number, line: number, context: Context): boolean {
  const cells = row.map((cell) => cell.trim());
  if (![cells.find(Boolean), cells[key]].some((cell = '') => TOTAL.test(cell))) return false;
  const message = `the last row looks like a total, but ${show(cells[key])} is taken as a key; remove the row, or skip it with ${context.spell('comment')}`;
  context.warn('total', message, line);
  return true;
}

/** For a last row without a line break. */
export function warnOfCut(row: string[], width: number, line: number, context: Context): void {
  if (row.length >= width) return;
  const message = `the last row has ${counted(row.length, 'cell')} where others have ${width}, and no line break; the input may be cut short`;
  context.warn('cut short', message, line);
}
