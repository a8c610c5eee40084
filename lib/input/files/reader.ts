// The one reader of keys. Bytes are unpacked, decoded, cut into whole lines, and read as a list or a
// table. Each stage pulls from the one before, so memory stays bounded.
import { createRequire } from 'node:module';
import type { KeyBatch } from './batch';
import { blocksOf } from './blocks';
import { Context } from './context';
import { checkEncoding, decoded } from './encoding';
import { readList } from './list';
import { KEYS_CHECKED, warnOfLookalikes } from './lookalikes';
import type { InputOptions } from './options';
import type { Source } from './source';
import { unpacked } from './unpack';

export type { KeyBatch } from './batch';
export type { InputOptions } from './options';
export { sourcesOf, type Source } from './source';

// So that a plain list does not wait for the code of the other forms.
const load = createRequire(__filename);

function isTable({ name, options }: Context): boolean {
  const { column, values, delimiter } = options;
  return (column ?? values ?? delimiter) !== undefined || /\.(csv|tsv|tab)(\.gz)?$/i.test(name);
}

function readSource(source: Source, context: Context): AsyncIterable<KeyBatch> {
  const bytes = unpacked(source.chunks(), context);
  if (context.options.hashes) {
    return (load('./hashes') as typeof import('./hashes')).readHashes(bytes, context);
  }
  const blocks = blocksOf(decoded(bytes, context), context);
  if (!isTable(context)) return readList(blocks, context);
  return (load('./table') as typeof import('./table')).readTable(blocks, context);
}

/**
 * The keys of all the sources, hashed under `seed`. A mistake in the input throws a `UserError`.
 * `warn` hears of whatever may be one, once for each topic.
 */
export async function* readKeys(
  sources: readonly Source[],
  options: InputOptions,
  seed: bigint,
  warn?: (message: string) => void,
): AsyncGenerator<KeyBatch> {
  checkEncoding(options.encoding);
  const warnings = warn && { report: warn, topics: new Set<string>() };
  for (const source of sources) {
    let unchecked = options.hashes ? 0 : KEYS_CHECKED;
    for await (const batch of readSource(
      source,
      new Context(source.name, options, seed, warnings),
    )) {
      if (unchecked > 0) warnOfLookalikes(batch, Math.min(unchecked, batch.count));
      unchecked -= batch.count;
      yield batch;
    }
  }
}
