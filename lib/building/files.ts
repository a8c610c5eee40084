// Builds any kind from files, for `fromFile` and the command alike.
import { tmpdir } from 'node:os';
import { abortError, hasCode } from '../core/errors';
import type { Settings } from '../core/options';
import { show } from '../core/show';
import type { Kind } from '../core/types';
import { UserError, wrongFlags } from '../core/user-error';
import type { Handle } from '../engine/handle';
import type { Input } from '../input/batches';
import { ignoresCase, readsHex } from '../input/files/options';
import { readKeys, type InputOptions, type KeyBatch, type Source } from '../input/files/reader';
import { storedBeside, type Beside } from '../input/files/stored';
import { Warnings, type Listener } from '../input/files/warnings';
import { follow } from './async';
import { MAX_RETRIES } from './conflict';
import { asyncBuildSettings } from './settings';

export interface FileRequest {
  kind: Kind;
  /** An exact set has two, the members first. */
  sides: readonly (readonly Source[])[];
  reading: InputOptions;
  /** The build's own, unchecked. */
  options: { formatVersion?: unknown };
  warn: Listener;
}

function checkRequest({ kind, reading, options }: FileRequest): void {
  const { format, ignoreCase, values } = reading;
  if (format === 'domains' && ignoreCase === undefined && options.formatVersion === 1) {
    const message =
      '--format domains ignores case, which format version 1 cannot record; --no-ignore-case stores the names as written';
    throw wrongFlags(message);
  }
  const storesValues = kind.endsWith('retrieval');
  if (storesValues === (values !== undefined)) return;
  const message = storesValues
    ? `a ${kind} needs --values, which names their column`
    : `--values cannot be used with ${kind === 'exact-set' ? 'an' : 'a'} ${kind}, which stores none`;
  throw wrongFlags(message);
}

function conflictOf(kind: Kind, key: string, first: Suspect, second: Suspect): string {
  if (kind !== 'exact-set') {
    return `key ${show(key)} has two values: ${first.value} (${first.place}) and ${second.value} (${second.place})`;
  }
  return `key ${show(key)} is among both the members (${first.place}) and the non-members (${second.place})`;
}

interface Suspect {
  value: string;
  place: string;
}

/**
 * The core knows a conflict only by its hash, so the input is read again. Throws if one key has two
 * values. Otherwise returns whether different keys share the hash.
 */
async function isCollision(
  hash: bigint,
  { kind, sides, reading }: FileRequest,
  { seed, signal }: Settings,
  beside: Beside,
): Promise<boolean> {
  const wanted = Buffer.alloc(8);
  wanted.writeBigUInt64LE(hash);
  const suspects = new Map<bigint, Suspect>();
  for (const [side, sources] of sides.entries()) {
    for await (const batch of readKeys(sources, reading, seed)) {
      if (signal?.aborted) throw abortError(signal);
      let identities: BigUint64Array | undefined;
      for (let at = -1; (at = batch.hashes.indexOf(wanted, at + 1)) >= 0;) {
        if (at % 8 !== 0) continue;
        const index = at / 8;
        const identity = (identities ??= batch.secondHashes())[index];
        const [first, value] = [suspects.get(identity), beside.shown(batch, index, side)];
        if (first?.value === value) continue;
        const suspect = { value, place: batch.place(index) };
        if (first) {
          const message = conflictOf(kind, batch.text(index), first, suspect);
          throw Object.assign(new UserError(message, { code: 'ERR_BURR_CONFLICT' }), { hash });
        }
        suspects.set(identity, suspect);
      }
    }
  }
  return suspects.size > 1;
}

function inputOf(keys: AsyncIterable<KeyBatch>, beside: Beside, side: number): Input {
  return {
    async *batches() {
      for await (const batch of keys)
        yield { hashes: batch.hashes, values: beside.words(batch, side) };
    },
  };
}

/** As in any build, two keys with one hash move it to the next seed. Closes the sources. */
export async function buildFromFiles(request: FileRequest): Promise<Handle> {
  const { kind, sides, reading, warn } = request;
  const sources = sides.flat();
  try {
    checkRequest(request);
    const ignoreCase = ignoresCase(reading) || undefined;
    let settings = asyncBuildSettings(kind, { ...request.options, ignoreCase });
    if (ignoreCase && readsHex(reading)) {
      const message =
        'hexadecimal digits may be in either case anyway; --ignore-case merges the bytes that they spell';
      new Warnings(warn, reading).report('hex', message);
    }
    // Only a filter can have no conflict.
    if (kind !== 'filter') sources.forEach((each) => each.keepCopy(settings.tempDir ?? tmpdir()));
    for (let retries = 0; ; retries++) {
      const beside = storedBeside(kind, settings.bits);
      const inputs = sides.map((each, side) =>
        inputOf(
          readKeys(each, reading, settings.seed, retries === 0 ? warn : undefined, true),
          beside,
          side,
        ),
      );
      try {
        return await follow({ settings, inputs, dictionary: beside.dictionary ?? [] });
      } catch (error) {
        if (!hasCode(error, 'CONFLICT') || error.hash === undefined) throw error;
        if (retries === MAX_RETRIES || !sources.every((each) => each.canBeReadAgain)) throw error;
        if (!(await isCollision(error.hash, request, settings, beside))) throw error;
        settings = { ...settings, seed: BigInt.asUintN(64, settings.seed + 1n) };
      }
    }
  } finally {
    for (const source of sources) source.close();
  }
}
