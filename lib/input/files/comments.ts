// Empties the lines that start with the text of `--comment`. Their breaks stay, for the numbering.
import { show } from '../../core/show';
import { Block } from './blocks';
import type { Context } from './context';
import { CR, LF, lineEnd } from './lines';
import { BLANKS, givenDelimiter } from './options';

const QUOTE = 34;
const SPACE = Buffer.from(' ');

/** Follows a table's quotes, since a line that starts inside a cell is no comment. */
class Quotes {
  isOpen = false;
  /** The bytes after which a cell starts. The delimiter may not be known yet. */
  readonly #cellStarts = new Uint8Array(256);

  constructor(
    delimiter: string | undefined,
    private readonly trim: boolean,
  ) {
    const marks =
      delimiter === undefined ? Buffer.from(',;\t|') : Buffer.from(delimiter).subarray(-1);
    for (const byte of [...marks, LF, CR]) this.#cellStarts[byte] = 1;
  }

  pass(text: Buffer, start: number, end: number): void {
    for (let at = start; at < end; at++) {
      if (text[at] !== QUOTE) continue;
      if (!this.isOpen) this.isOpen = this.#startsCell(text, at);
      else if (text[at + 1] === QUOTE) at++;
      else this.isOpen = false;
    }
  }

  #startsCell(text: Buffer, at: number): boolean {
    const isPadding = (byte: number): boolean =>
      !this.#cellStarts[byte] && (byte === 32 || byte === 9);
    while (this.trim && isPadding(text[at - 1])) at--;
    return at === 0 || this.#cellStarts[text[at - 1]] === 1;
  }
}

export async function* withoutComments(
  blocks: AsyncIterable<Block>,
  comment: string,
  isTable: boolean,
  context: Context,
): AsyncGenerator<Block> {
  const { options, rules } = context;
  const mark = Buffer.from(comment);
  const delimiter = givenDelimiter(options);
  const cellsSpanLines = isTable && options.quotes !== false && delimiter !== BLANKS;
  const quotes = cellsSpanLines ? new Quotes(delimiter, rules.trim) : undefined;
  const mayIndent = rules.trim || delimiter === BLANKS || options.format === 'domains';
  let lastByte = LF;
  for await (const block of blocks) {
    const { text } = block;
    const tracked = quotes && text.includes(QUOTE) ? quotes : undefined;
    const pieces: Buffer[] = [];
    let [kept, passed] = [0, 0];
    for (let at = 0, end; (at = text.indexOf(mark, at)) >= 0; at = end) {
      end = lineEnd(text, at);
      while (mayIndent && (text[at - 1] === 32 || text[at - 1] === 9)) at--;
      const isQuoted = tracked !== undefined && text[at - 1] === QUOTE;
      if (isQuoted) at--;
      if (at > 0 && text[at - 1] !== LF && text[at - 1] !== CR) continue;
      tracked?.pass(text, passed, at);
      passed = at;
      if (quotes?.isOpen) continue;
      if (isQuoted) {
        // Quotes may protect a key that starts so, or a spreadsheet has put them around a comment.
        const message = `a row that starts with ${show(comment)} inside quotes is not taken for a comment`;
        if (context.wouldWarn('comment')) context.warn('comment', message, block.lineAt(at));
        continue;
      }
      pieces.push(text.subarray(kept, at));
      // A CR before it must not join the LF after it.
      if (text[end] === LF && (at === 0 ? lastByte : text[at - 1]) === CR) pieces.push(SPACE);
      kept = passed = end;
    }
    tracked?.pass(text, passed, text.length);
    lastByte = text[text.length - 1];
    yield kept === 0
      ? block
      : new Block(Buffer.concat([...pieces, text.subarray(kept)]), block.firstLine);
  }
}
