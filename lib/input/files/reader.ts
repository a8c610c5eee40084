// The one reader of keys. Bytes are unpacked, decoded, and read in one of the formats. Each stage
// pulls from the one before, so memory stays bounded.
import type { KeyBatch } from './batch';
import { KEYS_CHECKED, warnOfHexLengths, warnOfLookalikes } from './checks';
import { Context } from './context';
import { checkEncoding } from './encoding';
import { readFormat } from './formats';
import { checkCombination, type InputOptions } from './options';
import type { Source } from './source';
import { unpacked } from './unpack';
import { Warnings, type Listener } from './warnings';

export type { KeyBatch } from './batch';
export type { InputOptions } from './options';
export { assertNoInput, sourcesOf, type FileSource, type Source } from './source';

/**
 * The keys of all the sources, hashed under `seed`. A mistake in the input throws a `UserError`.
 * `warn` hears of whatever may be one, once for each topic, and with `needsKeys` of an input that
 * has none.
 */
export async function* readKeys(
  sources: readonly Source[],
  options: InputOptions,
  seed: bigint,
  warn?: Listener,
  needsKeys = false,
): AsyncGenerator<KeyBatch> {
  checkCombination(options);
  checkEncoding(options.encoding);
  const warnings = warn && new Warnings(warn, options);
  let hexDigits: number | undefined;
  for (const source of sources) {
    const context = new Context(source.name, options, seed, warnings);
    let keys = 0;
    const bytes = unpacked(source.chunks(options.encoding), context);
    for await (const batch of readFormat(bytes, context)) {
      if (!options.hashes) warnOfLookalikes(batch, Math.min(KEYS_CHECKED - keys, batch.count));
      if (context.rules.hex) hexDigits = warnOfHexLengths(batch, hexDigits);
      keys += batch.count;
      yield batch;
    }
    const doubt = source.doubt?.(keys);
    if (doubt) context.warn(...doubt);
    if (keys === 0 && needsKeys) context.warn('no keys', 'the input has no keys');
  }
}
