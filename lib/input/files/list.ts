// One key per line.
import type { KeyBatch } from './batch';
import type { Block } from './blocks';
import type { Context } from './context';
import { lineEnd, nextLine } from './lines';
import { STANDARD_INPUT } from './source';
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
  onFirst: (line: string, number: number) => 'keep' | 'drop',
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
      if (!found || onFirst(line, block.lineAt(start)) === 'drop') start = nextLine(text, end);
    }
    if (start < text.length) yield start > 0 ? block.from(start) : block;
  }
}

const LINES_CHECKED = 100;
const LOOKS_LIKE_CSV = 'this looks like CSV, but each whole line is taken as a key; see --column';

/** Standard input has no name to show that it is a table, so its first lines are looked at. */
async function* watchedForCells(
  blocks: AsyncIterable<Block>,
  context: Context,
): AsyncGenerator<Block> {
  const lines: string[] = [];
  const splitsAll = (mark: string): boolean =>
    lines.every(
      (line) => line.includes(mark) && line.split(mark).length === lines[0].split(mark).length,
    );
  for await (const block of blocks) {
    const { text } = block;
    for (let at = 0; at < text.length && lines.length < LINES_CHECKED; at = nextLine(text, at)) {
      const line = text.toString('latin1', at, lineEnd(text, at));
      if (line === '') continue;
      lines.push(line);
      if (/^".*"$/.test(line)) context.warn('table', LOOKS_LIKE_CSV, block.lineAt(at));
      if (lines.length === 3 && [...',;\t'].some(splitsAll)) context.warn('table', LOOKS_LIKE_CSV);
    }
    yield block;
  }
}

export async function* readList(
  blocks: AsyncIterable<Block>,
  context: Context,
): AsyncGenerator<KeyBatch> {
  const splitter = new Splitter(context);
  const lines = context.name === STANDARD_INPUT ? watchedForCells(blocks, context) : blocks;
  const body = fromFirstLine(lines, context, (line, number) => {
    if (/^(sep=.|".*")$/i.test(line)) context.warn('table', LOOKS_LIKE_CSV, number);
    return context.options.header ? 'drop' : 'keep';
  });
  for await (const block of body) {
    const refused = yield* splitter.split(block, context.rules);
    if (!refused) continue;
    const line = firstLineOf(refused, context);
    throw context.notHex(context.rules.trim ? context.trimmed(line) : line, refused.firstLine);
  }
}
