// Builds a retrieval from a table. The library knows a conflict only by its hash, so the input is
// read again to find the key and its lines.
import { tmpdir } from 'node:os';
import { hasCode } from '../core/errors';
import { show } from '../core/show';
import type { AsyncOptions, RetrievalOptions } from '../core/types';
import { UserError } from '../core/user-error';
import { readKeys, type InputOptions, type KeyBatch, type Source } from '../input/files/reader';
import { Retrieval } from '../structures/retrieval';
import { warn } from '../terminal/messages';

type Options = RetrievalOptions & AsyncOptions & { seed: bigint; signal: AbortSignal };

/** Throws if one key has two values. Otherwise returns whether different keys share the hash. */
async function isCollision(
  hash: bigint,
  batches: AsyncIterable<KeyBatch>,
  signal: AbortSignal,
): Promise<boolean> {
  const wanted = Buffer.alloc(8);
  wanted.writeBigUInt64LE(hash);
  const suspects = new Map<string, { value: bigint; place: string }>();
  for await (const batch of batches) {
    signal.throwIfAborted();
    for (let at = -1; (at = batch.hashes.indexOf(wanted, at + 1)) >= 0;) {
      if (at % 8 !== 0) continue;
      const index = at / 8;
      const key = batch.key(index).toString('latin1');
      const value = BigInt(batch.integer(index));
      const first = suspects.get(key) ?? { value, place: batch.place(index) };
      suspects.set(key, first);
      if (first.value === value) continue;
      const both = `${first.value} (${first.place}) and ${value} (${batch.place(index)})`;
      throw new UserError(`key ${show(batch.text(index))} has two values: ${both}`);
    }
  }
  return suspects.size > 1;
}

function tryRetrieval(batches: AsyncIterable<KeyBatch>, options: Options): Promise<Retrieval> {
  // The build asks for values only once it has their hashes.
  const queue: (number | bigint)[][] = [];
  const hashes = async function* (): AsyncGenerator<Buffer> {
    for await (const batch of batches) {
      if (batch.count === 0) continue;
      queue.push(batch.values.map((_, index) => batch.integer(index, options.bits)));
      yield batch.hashes;
    }
  };
  const next = (): Promise<IteratorResult<(number | bigint)[]>> => {
    const value = queue.shift();
    return Promise.resolve(value ? { value } : { done: true, value });
  };
  return Retrieval.fromHashesAsync(hashes(), { [Symbol.asyncIterator]: () => ({ next }) }, options);
}

/** As in the library, two keys with one hash move the build to the next seed. */
export async function buildRetrieval(
  sources: Source[],
  flags: InputOptions,
  options: Options,
): Promise<Retrieval> {
  for (const source of sources) source.keepCopy(options.tempDir ?? tmpdir());
  for (let { seed } = options; ; seed = BigInt.asUintN(64, seed + 1n)) {
    try {
      const batches = readKeys(sources, flags, seed, seed === options.seed ? warn : undefined);
      return await tryRetrieval(batches, { ...options, seed });
    } catch (error) {
      if (!hasCode(error, 'CONFLICT') || error.hash === undefined) throw error;
      if (!sources.every((source) => source.canBeReadAgain)) throw error;
      const batches = readKeys(sources, flags, seed);
      if (!(await isCollision(error.hash, batches, options.signal))) throw error;
    }
  }
}
