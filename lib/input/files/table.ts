// One key per row of a table. Stretches without quotes go through the native splitter, which hands
// any row that needs a word said about it to the CSV parser.
import { counted } from '../../core/numbers';
import { KeyBatch, type Origin } from './batch';
import { Block } from './blocks';
import type { Context } from './context';
import { parseRows, QUOTE_HINT, quoteError, widthOf, type Row } from './csv';
import { findLayout, needsColumn, type Layout } from './layout';
import { MAX_LINE_BYTES, nextLine } from './lines';
import { fromFirstLine } from './list';
import { expectsHeader } from './options';
import { Splitter } from './splitter';
import { checkedKey, hashesOf, originOf } from './strings';

const SAMPLE_LINES = 100;
const SAMPLE_BYTES = 2 ** 18;
const BLOCK_BYTES = 2 ** 15;
const ANY_WIDTH = 2 ** 32 - 1;

class Table {
  readonly #splitter: Splitter;

  constructor(
    readonly layout: Layout,
    private readonly context: Context,
  ) {
    this.#splitter = new Splitter(context);
  }

  /** Returns what is left, from the row in which a quote is still open. */
  *read(whole: Block): Generator<KeyBatch, Block | undefined> {
    const { context, layout } = this;
    const block = yield* this.#readPlainRows(whole);
    if (!block) return undefined;
    const { rows, end, fault } = parseRows(block, layout.delimiter, context);
    yield this.#batchOf(rows, block);
    if (fault === 'stray quote') throw quoteError(fault, block.lineAt(end), context);
    return fault && block.from(end);
  }

  *#readPlainRows(block: Block): Generator<KeyBatch, Block | undefined> {
    const { context, layout } = this;
    const delimiter = Buffer.from(layout.delimiter);
    const hasQuotes = context.options.quotes !== false && block.text.includes('"');
    if (hasQuotes || delimiter.length > 1 || layout.value !== undefined) return block;
    const anyWidth = !this.#widthIsStrict && !context.wouldWarn('width');
    return yield* this.#splitter.split(block, {
      ...context.rules,
      delimiter: delimiter[0],
      column: layout.key,
      maxCells: anyWidth ? ANY_WIDTH : layout.width,
    });
  }

  get #widthIsStrict(): boolean {
    return this.layout.headerSetsWidth || this.context.options.column === undefined;
  }

  /** A delimiter that should have been quoted cuts a key short, or shifts the cells after it. */
  #checkWidth(row: Row, filled: number, line: () => number): void {
    const { context, layout } = this;
    const needed = Math.max(layout.key, layout.value ?? 0) + 1;
    if (row.cells.length < needed) {
      const message = `the row has ${counted(row.cells.length, 'cell')}, so no column ${needed}`;
      throw context.error(message, line());
    }
    if (filled <= layout.width) return;
    if (context.options.column === undefined) throw needsColumn(row, context, line());
    const others = layout.headerSetsWidth ? 'the header has' : 'others have';
    const message = `the row has ${filled} cells where ${others} ${layout.width}; quote cells that hold the delimiter, or set --delimiter`;
    if (layout.headerSetsWidth) throw context.error(message, line());
    if (context.wouldWarn('width')) context.warn('width', message, line());
  }

  /** Outside CSV, quotes are often plain text, and two of them may enclose whole rows. */
  #checkQuotes({ cells }: Row, line: () => number): void {
    const { context } = this;
    const { delimiter } = this.layout;
    if (delimiter === ',' || delimiter === ';' || !context.wouldWarn('quotes')) return;
    if (cells.some((cell) => cell.includes(delimiter) && /[\r\n]/.test(cell))) {
      context.warn('quotes', `a quoted cell spans several lines; ${QUOTE_HINT}`, line());
    }
  }

  #batchOf(all: Row[], block: Block): KeyBatch {
    const { context, layout } = this;
    const [keys, values, rows]: [string[], string[], Row[]] = [[], [], []];
    // A line break in a cell is LF, however the file's lines end.
    const cellOf = ({ cells }: Row, index: number): string => cells[index].replace(/\r\n?/g, '\n');
    for (const row of all) {
      const filled = widthOf(row, context);
      if (filled === 0) continue;
      const line = (): number => block.lineAt(row.start);
      this.#checkWidth(row, filled, line);
      this.#checkQuotes(row, line);
      const cell = cellOf(row, layout.key);
      if (context.trimmed(cell) === '') {
        const message = 'rows whose key is empty, such as this one, are skipped';
        if (context.wouldWarn('empty')) context.warn('empty', message, line());
        continue;
      }
      keys.push(checkedKey(cell, context, line));
      if (layout.value !== undefined) values.push(cellOf(row, layout.value));
      rows.push(row);
    }
    const origin = (): Origin => originOf(keys, context, { block, rows });
    return new KeyBatch(context, hashesOf(keys, context), origin, values);
  }
}

/** The layout that the first lines give, however they arrived. Undefined until there are enough. */
function sampleLayout(
  { text, firstLine }: Block,
  delimiter: string | undefined,
  isAll: boolean,
  context: Context,
): Layout | undefined {
  // With nothing to detect, a row from a slow pipe is answered at once.
  const least = delimiter === undefined || expectsHeader(context.options) ? SAMPLE_LINES : 1;
  for (let scale = 1, lines = 0, end = 0; end < text.length; scale *= 2) {
    const isEnough = (): boolean => lines >= scale * least || end >= scale * SAMPLE_BYTES;
    for (; !isEnough() && end < text.length; lines++) end = nextLine(text, end);
    if (!isEnough() && !isAll) break;
    const sample = new Block(text.subarray(0, end), firstLine);
    const layout = findLayout(sample, delimiter, isAll && end === text.length, context);
    if (layout) return layout;
  }
  return undefined;
}

/** Small blocks keep the parser's rows short-lived, and confine a quote's cost to its own block. */
async function* inSmallBlocks(blocks: AsyncIterable<Block>): AsyncGenerator<Block> {
  for await (let block of blocks) {
    while (block.text.length > 0) {
      const end = nextLine(block.text, Math.min(BLOCK_BYTES, block.text.length));
      yield new Block(block.text.subarray(0, end), block.firstLine);
      block = block.from(end);
    }
  }
}

export async function* readTable(
  blocks: AsyncIterable<Block>,
  context: Context,
): AsyncGenerator<KeyBatch> {
  let { delimiter } = context.options;
  let table: Table | undefined;

  /** Returns what must wait for more text. */
  function* read(block: Block, isAll: boolean): Generator<KeyBatch, Block | undefined> {
    if (table) return yield* table.read(block);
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
  let waiting: Block[] = [];
  let [size, retryAt] = [0, 0];
  for await (const next of inSmallBlocks(body)) {
    size += next.text.length;
    if (size < retryAt) {
      waiting.push(Block.joining([next]));
      continue;
    }
    const rest = yield* read(waiting.length > 0 ? Block.joining([...waiting, next]) : next, false);
    waiting = rest ? [Block.joining([rest])] : [];
    size = rest?.text.length ?? 0;
    if (rest && size > MAX_LINE_BYTES) {
      const message = `no row ends within the limit of 16 MiB; close its quote, or ${QUOTE_HINT}`;
      throw context.error(message, rest.firstLine);
    }
    // A long wait is parsed again only when it has doubled, so the work stays linear.
    retryAt = size < 2 ** 16 ? 0 : Math.min(2 * size, MAX_LINE_BYTES + 1);
  }
  const rest = waiting.length > 0 && (yield* read(Block.joining(waiting), true));
  if (rest) throw quoteError('open quote', rest.firstLine, context);
}
