// One key per row of a table. Rows go through the native splitter, which hands any that is
// awkward, or needs a warning, to the CSV parser.
import type { LineRules } from '../../../engine';
import { utf8Of } from '../../../engine/utf8';
import type { Context } from '../../context';
import { BLANKS, expectsHeader, givenDelimiter } from '../../options';
import type { KeyBatch, Batches } from '../../text/batch';
import { LineBlock, type Blocks } from '../../text/blocks';
import { possibleDelimiters } from '../../text/cells';
import { batchOfTexts, type Texts } from '../../text/found';
import { indexOfLine, MAX_LINE_BYTES, nextLine } from '../../text/lines';
import { Splitter } from '../../text/splitter';
import { PointZeroCheck, warnOfSpreadsheet } from '../../warnings/keys';
import { fromFirstLine } from '../list';
import { parseRows, quoteError, quoteHint, widthOf, type Row } from './csv';
import { withCommentAsHeader } from './header';
import { ANY_WIDTH, findLayout, type TableLayout } from './layout';
import { checkCellLimit, checkWidth, warnOfKeptQuotes, warnOfSpanning } from './row-checks';
import { repeatOf, warnOfCut, warnOfRepeat, warnOfTotal } from './suspicious-rows';

const SPACE = 32;
const SAMPLE_LINES = 100;
const SAMPLE_BYTES = 2 ** 18;
/** Starting the parser costs as much as it takes for about this many bytes. */
const LEAST_PIECE = 2 ** 9;
/** Small pieces keep the parser's rows short-lived. */
const MOST_PIECE = 2 ** 15;

export const EMPTY_KEYS = 'rows whose key is empty or NULL, such as this one, are skipped';

class Table {
  readonly #splitter: Splitter;
  /** How much the parser takes at once. It grows while the splitter gets nowhere. */
  #pieceBytes = 0;
  #last: LineBlock | undefined;
  readonly #pointZeros = new PointZeroCheck();

  constructor(
    readonly layout: TableLayout,
    private readonly context: Context,
  ) {
    this.#splitter = new Splitter(context);
  }

  /** Returns what is left, from the row in which a quote is still open. */
  *read(block: LineBlock): Generator<KeyBatch, LineBlock | undefined> {
    const batches = this.#batches(block);
    for (let step; ; yield step.value) {
      if ((step = batches.next()).done) return step.value;
      warnOfSpreadsheet(step.value);
      this.#pointZeros.see(step.value);
      if (step.value.count > 0) this.#last = step.value.lastRow();
    }
  }

  end(endsInBlank: boolean): void {
    const { context, layout } = this;
    this.#pointZeros.warn(context);
    if (!this.#last) return;
    const cells = parseRows(this.#last, layout.delimiter, context).rows[0]?.cells ?? [];
    const { firstLine } = this.#last;
    if (warnOfTotal(cells, layout.key, firstLine, context)) return;
    if (!endsInBlank && layout.isEven) warnOfCut(cells, layout.width, firstLine, context);
  }

  *#batches(block: LineBlock): Generator<KeyBatch, LineBlock | undefined> {
    const { context, layout } = this;
    /** How far before the block's end the header is next repeated. The parser skips that row. */
    let afterRepeat = layout.header ? Infinity : 0;
    while (block.text.length > 0) {
      const { length } = block.text;
      if (layout.header && afterRepeat > length)
        afterRepeat = length - indexOfLine(block.text, layout.header);
      const rules = this.#nativeRules();
      const rest = rules ? yield* this.#splitter.split(block, rules, length - afterRepeat) : block;
      const gotFar = length - (rest?.text.length ?? 0) >= LEAST_PIECE;
      if (gotFar) this.#pieceBytes = 0;
      if (!rest) break;
      if (!gotFar) this.#pieceBytes = Math.min(2 * this.#pieceBytes + LEAST_PIECE, MOST_PIECE);
      const { text, firstLine } = rest;
      let parsed, size;
      for (size = this.#pieceBytes; ; size *= 2) {
        size = nextLine(text, size);
        parsed = parseRows(
          new LineBlock(text.subarray(0, size), firstLine),
          layout.delimiter,
          context,
        );
        if (parsed.fault !== 'open quote' || parsed.end > 0 || size === text.length) break;
      }
      yield this.#batchOf(parsed.rows, rest);
      block = rest.from(parsed.fault ? parsed.end : size);
      if (parsed.fault === 'stray quote') throw quoteError(parsed.fault, block.firstLine, context);
      if (parsed.fault && size === text.length) return block;
    }
    return undefined;
  }

  /** Undefined for a delimiter of several bytes. */
  #nativeRules(): LineRules | undefined {
    const { context, layout } = this;
    const blanks = layout.delimiter === BLANKS;
    const delimiter = utf8Of(blanks ? ' ' : layout.delimiter);
    if (delimiter.length > 1) return undefined;
    const anyWidth = !this.#widthIsStrict && !context.wouldWarn('width');
    return {
      ...context.rules,
      delimiter: delimiter[0],
      column: layout.key,
      valueColumn: layout.value ?? layout.key,
      maxCells: anyWidth ? ANY_WIDTH : layout.width,
      blanks,
      quotes: context.options.quotes !== false,
    };
  }

  get #widthIsStrict(): boolean {
    return this.layout.headerSetsWidth || this.context.options.column === undefined;
  }

  /**
   * For a single column, the first rows are not enough to tell: a sorted list of words starts with
   * numbers, and has `word` further down. So the key before the row must agree with them.
   */
  #skipsRepeat({ cells }: Row, filled: number, before = this.#last?.text.toString()): boolean {
    if (filled > 1 || before === undefined) return true;
    const repeat = repeatOf(cells.slice(0, 1), [[before]], this.context.rules.hex);
    return repeat === this.layout.repeat;
  }

  #batchOf(all: Row[], block: LineBlock): KeyBatch {
    const { context, layout } = this;
    const found: Texts[] = [];
    // A line break in a cell is LF, however the file's lines end.
    const cellOf = ({ cells }: Row, index: number): string => cells[index].replace(/\r\n?/g, '\n');
    for (const row of all) {
      const filled = widthOf(row, context);
      if (filled === 0) continue;
      const isRepeat = layout.header?.compare(block.text, row.start, row.end) === 0;
      const line = (): number => block.lineAt(row.start);
      if (isRepeat && this.#skipsRepeat(row, filled, found.at(-1)?.key)) {
        if (layout.repeat === 'doubtful') warnOfRepeat(line, context);
        continue;
      }
      checkWidth(row, filled, layout, context, line);
      warnOfSpanning(row, layout, context, line);
      const cell = cellOf(row, layout.key);
      if (context.trimmed(cell) === '') {
        if (context.wouldWarn('empty')) context.warn('empty', EMPTY_KEYS, line());
        continue;
      }
      warnOfKeptQuotes(cell, row, block, context);
      const value = layout.value === undefined ? '' : cellOf(row, layout.value);
      found.push({ key: cell, value, row });
    }
    return batchOfTexts(found, context, block);
  }
}

/** The layout that the first lines give, however they arrived. Undefined until there are enough. */
function sampleLayout(
  { text, firstLine }: LineBlock,
  delimiter: string | undefined,
  isAll: boolean,
  context: Context,
): TableLayout | undefined {
  // With nothing to detect, a row from a slow pipe is answered at once.
  const least = delimiter === undefined || expectsHeader(context.options) ? SAMPLE_LINES : 1;
  for (let scale = 1, lines = 0, end = 0; end < text.length; scale *= 2) {
    const isEnough = (): boolean => lines >= scale * least || end >= scale * SAMPLE_BYTES;
    for (; !isEnough() && end < text.length; lines++) end = nextLine(text, end);
    if (!isEnough() && !isAll) break;
    const sample = new LineBlock(text.subarray(0, end), firstLine);
    const layout = findLayout(sample, delimiter, isAll && end === text.length, context);
    if (layout) return layout;
  }
  return undefined;
}

export async function* read(blocks: Blocks, context: Context): Batches {
  let delimiter = givenDelimiter(context.options);
  let table: Table | undefined;
  let isFirst = true;

  /** Returns what must wait for more text. */
  function* take(block: LineBlock, isAll: boolean): Generator<KeyBatch, LineBlock | undefined> {
    const delimiters = possibleDelimiters(table?.layout.delimiter ?? delimiter, context);
    checkCellLimit(block, delimiters, context);
    if (table) return yield* table.read(block);
    if (isFirst) block = withCommentAsHeader(block, delimiters, context);
    isFirst = false;
    const layout = sampleLayout(block, delimiter, isAll, context);
    if (layout) return yield* (table = new Table(layout, context)).read(block.from(layout.start));
    return isAll ? undefined : block;
  }

  const body = fromFirstLine(
    blocks,
    context,
    (line) => {
      // Excel's way to name the delimiter. Saving again may quote the line, or pad it with cells.
      const named = /^("?)sep=(\\t|[^"])\1[,;\t]*$/i.exec(line)?.[2];
      delimiter ??= named?.replace('\\t', '\t');
      return named === undefined ? 'keep' : 'drop';
    },
    context.options.header,
  );
  let waiting: LineBlock[] = [];
  let [size, retryAt, lastByte] = [0, 0, SPACE];
  for await (const next of body) {
    lastByte = next.text.at(-1) ?? lastByte;
    size += next.text.length;
    if (size < retryAt) {
      waiting.push(LineBlock.joining([next]));
      continue;
    }
    const rest = yield* take(
      waiting.length > 0 ? LineBlock.joining([...waiting, next]) : next,
      false,
    );
    waiting = rest ? [LineBlock.joining([rest])] : [];
    size = rest?.text.length ?? 0;
    if (rest && size > MAX_LINE_BYTES) {
      const message = `no row ends within the limit of 16 MiB; close its quote, or ${quoteHint(context)}`;
      throw context.error(message, rest.firstLine);
    }
    // A long wait is parsed again only when it has doubled, so the work stays linear.
    retryAt = size < 2 ** 16 ? 0 : Math.min(2 * size, MAX_LINE_BYTES + 1);
  }
  const rest = waiting.length > 0 && (yield* take(LineBlock.joining(waiting), true));
  if (rest) throw quoteError('open quote', rest.firstLine, context);
  table?.end(lastByte <= SPACE);
}
