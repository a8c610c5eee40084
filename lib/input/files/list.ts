// One key per line.
import type { KeyBatch } from './batch';
import type { Block } from './blocks';
import type { Context } from './context';
import { lineEnd, nextLine } from './lines';
import { Splitter } from './splitter';

function firstLineOf({ text }: Block, { charset }: Context): string {
  return text.toString(charset, 0, lineEnd(text));
}

/**
 * Drops the blank lines at the start, and the line after them if `onFirst` says so. With `tabsCount`,
 * a line of tabs is not blank: it may be a header of empty names.
 */
export async function* fromFirstLine(
  blocks: AsyncIterable<Block>,
  context: Context,
  onFirst: (line: string) => 'keep' | 'drop',
  tabsCount = false,
): AsyncGenerator<Block> {
  let found = false;
  for await (const block of blocks) {
    const { text } = block;
    let start = 0;
    while (!found && start < text.length) {
      const end = lineEnd(text, start);
      const line = end > start ? text.toString(context.charset, start, end) : '';
      found = context.trimmed(line) !== '' || (tabsCount && line.includes('\t'));
      if (!found || onFirst(line) === 'drop') start = nextLine(text, end);
    }
    if (start < text.length) yield start > 0 ? block.from(start) : block;
  }
}

/** Drops the first line that is not blank, if `--header` says so. */
export function withoutHeader(
  blocks: AsyncIterable<Block>,
  context: Context,
): AsyncIterable<Block> {
  return context.options.header ? fromFirstLine(blocks, context, () => 'drop') : blocks;
}

export async function* readList(
  blocks: AsyncIterable<Block>,
  context: Context,
): AsyncGenerator<KeyBatch> {
  const splitter = new Splitter(context);
  for await (const block of withoutHeader(blocks, context)) {
    const refused = yield* splitter.split(block, context.rules);
    if (!refused) continue;
    const line = firstLineOf(refused, context);
    throw context.notHex(context.rules.trim ? context.trimmed(line) : line, refused.firstLine);
  }
}
