// Decoded text in blocks of whole lines, checked and numbered.
import { isUtf8 } from 'node:buffer';
import { engine } from '../../engine';
import type { Context } from './context';
import { ENCODING_HINT, UndecodableError } from './encoding';
import { LongLineError, nextLine, wholeLines } from './lines';
import type { Chunks } from './source';

const MARK = Buffer.from('\ufeff');

/** Whole lines. The bytes are valid until the next block is asked for. */
export class Block {
  constructor(
    readonly text: Buffer,
    readonly firstLine: number,
  ) {}

  lineAt(offset: number): number {
    return this.firstLine + engine.countLineBreaks(this.text.subarray(0, offset));
  }

  from(offset: number): Block {
    return new Block(this.text.subarray(offset), this.lineAt(offset));
  }

  /** A copy of blocks that follow one another. */
  static joining(blocks: Block[]): Block {
    return new Block(Buffer.concat(blocks.map(({ text }) => text)), blocks[0].firstLine);
  }
}

export const NOT_UTF8 = `this is not valid UTF-8; ${ENCODING_HINT}`;

export function assertText(block: Block, context: Context, needsUtf8 = true): void {
  const { text } = block;
  if ((!needsUtf8 || isUtf8(text)) && !text.includes(0)) return;
  for (let start = 0, end; ; start = end) {
    const line = text.subarray(start, (end = nextLine(text, start)));
    const fault = line.includes(0)
      ? 'a zero byte is not text; for UTF-16, pass --encoding utf-16le or utf-16be, and for raw keys --encoding binary or --hashes'
      : needsUtf8 && !isUtf8(line) && NOT_UTF8;
    if (fault) throw context.error(fault, block.lineAt(start));
  }
}

/** Where files have been joined, as by `cat`, a byte-order mark may start any line. */
function withoutMarks(text: Buffer): Buffer {
  if (!text.includes(MARK)) return text;
  // Alone on its line it stays, and counts as a space: removing it could join a CR to an LF.
  const marks = /^(?:\xef\xbb\xbf){1,4}(?!\n)/gm;
  return Buffer.from(text.toString('latin1').replace(marks, ''), 'latin1');
}

/** Places a fault that an earlier stage has met after the text before `line`. */
export function placed(error: unknown, line: number, context: Context): unknown {
  if (error instanceof UndecodableError) return context.error(error.message, line);
  if (!(error instanceof LongLineError)) return error;
  return context.error(
    'the line is longer than the limit of 16 MiB; if it is JSON, pass --format json',
    line,
  );
}

/** Without `needsUtf8`, the caller checks the keys, and comments may be in any code page. */
export async function* blocksOf(
  chunks: Chunks,
  context: Context,
  needsUtf8 = true,
): AsyncGenerator<Block> {
  let line = 1;
  try {
    for await (const text of wholeLines(chunks)) {
      const first = line;
      line += engine.countLineBreaks(text);
      if (context.rules.binary) {
        const marked = first === 1 && MARK.equals(text.subarray(0, MARK.length));
        yield new Block(text.subarray(marked ? MARK.length : 0), first);
      } else {
        assertText(new Block(text, first), context, needsUtf8);
        yield new Block(withoutMarks(text), first);
      }
    }
  } catch (error) {
    throw placed(error, line, context);
  }
}
