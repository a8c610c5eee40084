// The bytes of a patch, as docs/format.md specifies them.
import { viewOf } from './buffers';
import { ADDED, Changes, DELETED } from './changes';
import { allocating, coded } from './errors';

const MAGIC = [0x89, 0x42, 0x52, 0x50];
const VERSION = 1;
const [VERSION_AT, CHECKSUM_AT, BASE_AT, ADDED_AT, DELETED_AT, HASHES_AT] = [4, 8, 16, 40, 44, 48];

/** A patch names its base by so many of the image's first bytes, which include its checksum. */
export const NAME_BYTES = ADDED_AT - BASE_AT;

/** XXH3-64, which the engine and the reader each have their own way to compute. */
export type Xxh3 = (bytes: Uint8Array, seed: bigint) => bigint;

const checksumOf = (patch: Uint8Array, xxh3: Xxh3): bigint =>
  xxh3(patch.subarray(BASE_AT), viewOf(patch).getBigUint64(0, true));

export function writePatch(changes: Changes, base: Uint8Array, xxh3: Xxh3): Uint8Array {
  const patch = allocating('the patch', () => new Uint8Array(HASHES_AT + 8 * changes.count));
  const data = viewOf(patch);
  // The added hashes fill it from the front, and the deleted ones from the back.
  let [added, deleted] = [0, 0];
  changes.forEach((low, high, change) => {
    const at = change === ADDED ? HASHES_AT + 8 * added++ : patch.length - 8 * ++deleted;
    data.setInt32(at, low, true);
    data.setInt32(at + 4, high, true);
  });
  // Sorted, the same changes give the same bytes.
  new BigUint64Array(patch.buffer, HASHES_AT, added).sort();
  new BigUint64Array(patch.buffer, HASHES_AT + 8 * added).sort();
  patch.set(MAGIC);
  data.setUint32(VERSION_AT, VERSION, true);
  patch.set(base, BASE_AT);
  data.setUint32(ADDED_AT, added, true);
  data.setUint32(DELETED_AT, deleted, true);
  data.setBigUint64(CHECKSUM_AT, checksumOf(patch, xxh3), true);
  return patch;
}

export function readPatch(patch: Uint8Array, base: Uint8Array, xxh3: Xxh3): Changes {
  const { length } = patch;
  const data = viewOf(patch);
  if (length === 0) throw coded('CORRUPT', 'not a burr patch: it is empty');
  if (MAGIC.some((byte, i) => i < length && patch[i] !== byte)) {
    throw coded('CORRUPT', 'not a burr patch: the magic number is missing');
  }
  if (length >= CHECKSUM_AT && data.getUint32(VERSION_AT, true) !== VERSION) {
    const message = 'the patch has a version that this release cannot read; upgrade burr-ribbon';
    throw coded('UNSUPPORTED_VERSION', message);
  }
  const bytesFor = (at: number): number => (length < HASHES_AT ? 0 : 8 * data.getUint32(at, true));
  const middle = HASHES_AT + bytesFor(ADDED_AT);
  const end = middle + bytesFor(DELETED_AT);
  if (length < end) {
    throw coded('CORRUPT', 'the patch is truncated: it is shorter than its header says');
  }
  if (length > end)
    throw coded('CORRUPT', 'the patch is damaged: it is longer than its header says');
  if (data.getBigUint64(CHECKSUM_AT, true) !== checksumOf(patch, xxh3)) {
    throw coded('CORRUPT', 'the patch is damaged: its checksum does not match');
  }
  if (patch.subarray(BASE_AT, ADDED_AT).some((byte, i) => byte !== (base[i] ?? 0))) {
    const message = 'the patch was made for another base; load the image that it was made from';
    throw coded('WRONG_BASE', message);
  }
  const changes = new Changes();
  // Were a hash in both lists, the safe answer is yes.
  changes.setAll(viewOf(patch.subarray(middle)), DELETED);
  changes.setAll(viewOf(patch.subarray(HASHES_AT, middle)), ADDED);
  return changes;
}
