// Which format an input is read as, and the stages that read each.
import { UserError } from '../../core/user-error';
import type { KeyBatch } from './batch';
import { blocksOf, type Block } from './blocks';
import type { Context } from './context';
import { decoded } from './encoding';
import { late } from './late';
import { readList, withoutHeader } from './list';
import { isName, type Format } from './options';
import { withHead } from './peek';
import type { Chunks } from './source';
import { Watch } from './watch';

type Batches = AsyncIterable<KeyBatch, void>;

const hasExtension = ({ name }: Context, extensions: string): boolean =>
  new RegExp(`\\.(${extensions})(\\.gz)?$`, 'i').test(name);

function watchFor(format: Format, context: Context): Watch | undefined {
  const { options, rules } = context;
  if (!context.wouldWarn('shape') && !context.wouldWarn('error page')) return undefined;
  if (format === 'csv') return new Watch(options.format ? 'other' : 'table', context);
  if (format !== 'lines') return new Watch('other', context);
  // Whatever is not hexadecimal is refused in any case.
  return options.format || rules.hex ? undefined : new Watch('list', context);
}

async function* readLines(text: Chunks, format: Format, context: Context): Batches {
  const { comment } = context.options;
  // Only the keys of these formats must be UTF-8, not their comments and file names.
  let blocks: AsyncIterable<Block> = blocksOf(
    text,
    context,
    format !== 'domains' && format !== 'checksums',
  );
  if (comment !== undefined)
    blocks = late.comments().withoutComments(blocks, comment, format === 'csv', context);
  const watch = watchFor(format, context);
  if (watch) blocks = watch.over(blocks);
  try {
    if (format === 'csv') yield* late.table().readTable(blocks, context);
    else if (format === 'lines') yield* readList(blocks, context);
    else if (format === 'domains')
      yield* late.domains().readDomains(withoutHeader(blocks, context), context);
    else if (format === 'dictionary')
      yield* late.dictionary().readDictionary(withoutHeader(blocks, context), context);
    else yield* late.checksums().readChecksums(withoutHeader(blocks, context), context);
  } catch (error) {
    // What the input looks like may explain the fault.
    if (error instanceof UserError) watch?.end();
    throw error;
  }
}

/** The first two characters that are not space, which are enough to tell JSON from a table. */
const openingOf = (head: Buffer): string =>
  head
    .toString('latin1')
    .replace(/^\xef\xbb\xbf|[ \t\r\n]/g, '')
    .slice(0, 2);

export function readFormat(bytes: Chunks, context: Context): Batches {
  const { format, hashes, column, values, delimiter, header, comment } = context.options;
  if (hashes) return late.hashes().readHashes(bytes, context);
  const text = decoded(bytes, context);
  const as = (chosen: Format, chunks = text): Batches =>
    chosen === 'json' ? late.json().readJson(chunks, context) : readLines(chunks, chosen, context);
  if (format) return as(format);

  const hasColumns = (column ?? values ?? delimiter) !== undefined;
  const usual = hasColumns || hasExtension(context, 'csv|tsv|tab') ? 'csv' : 'lines';
  if ((delimiter ?? comment) !== undefined || header) return as(usual);
  if (hasColumns && hasExtension(context, 'jsonl|ndjson')) return as('json');
  const isNamedJson = hasExtension(context, 'json');
  // A pipe has no name. But no table has a header that opens as a record does.
  if (!isNamedJson && !isName(column)) return as(usual);
  const opening = isNamedJson ? (hasColumns ? /^[[{]/ : /^\[/) : /^(\{"|\[\{)/;
  return withHead(
    text,
    (head, all) => as(opening.test(openingOf(head)) ? 'json' : usual, all),
    (start) => start.length > 3 && openingOf(start).length === 2,
  );
}
