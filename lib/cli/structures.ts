import { aboutFile } from '../core/user-error';
import type { KeyBatch } from '../input/files/reader';
import { openAny, type AnyStructure } from '../structures/any';
import { CompressedRetrieval } from '../structures/compressed-retrieval';
import type { ExactSet } from '../structures/exact-set';
import type { Filter } from '../structures/filter';
import { Membership } from '../structures/membership';

/** Opens a saved structure and checks its checksum. */
export function openFile(path: string): AnyStructure {
  try {
    return openAny(path);
  } catch (error) {
    throw aboutFile('read', path, error);
  }
}

export function isSet(structure: AnyStructure): structure is Filter | ExactSet {
  return structure instanceof Membership;
}

/** A set gives 1 or 0. An empty compressed retrieval has no value to give. */
export function answersOf(
  structure: AnyStructure,
  { hashes, count }: KeyBatch,
): ArrayLike<string | number | bigint | undefined> {
  if (isSet(structure)) return structure.hasHashes(hashes);
  if (structure instanceof CompressedRetrieval) return structure.getHashes(hashes);
  return structure.getHashes(hashes, new BigUint64Array(count));
}
