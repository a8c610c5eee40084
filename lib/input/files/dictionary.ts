// Spelling dictionaries, as hunspell(5) describes them: a count, then a word on each line, perhaps
// with /FLAGS and data fields.
import type { KeyBatch } from './batch';
import type { Block } from './blocks';
import type { Context } from './context';
import { batchOfTexts, type Texts } from './found';
import { lineEnd, nextLine } from './lines';

/** A space may be part of a word, unless the name of a field follows it. */
const WORD_END = /(?<=[^\\])\/|\t| [a-z]{2}:/;
/** As above a licence, where a tab does not start the line. */
const NOTICE = /^[#/] /;

export async function* readDictionary(
  blocks: AsyncIterable<Block>,
  context: Context,
): AsyncGenerator<KeyBatch> {
  let isFirst = true;
  for await (const block of blocks) {
    const { text } = block;
    const found: Texts[] = [];
    for (let start = 0, end; start < text.length; start = nextLine(text, end)) {
      const line = text.toString(context.charset, start, (end = lineEnd(text, start)));
      const word = context.trimmed(line.split(WORD_END, 1)[0]);
      if (word === '' || NOTICE.test(line)) continue;
      const isCount = isFirst && /^\d+(?:\s|$)/.test(line.trimStart());
      isFirst = false;
      if (!isCount) found.push({ key: word.replaceAll('\\/', '/'), row: { start, end } });
    }
    yield batchOfTexts(found, context, block);
  }
}
