// The engine's images and their queries.
import { types } from 'node:util';
import { lengthOf, typedArrayName, type TypedArray } from '../../core/brands';
import { bytesOf } from '../../core/buffers';
import type { CheckedKey } from '../../core/keys';
import type { HashOptions } from '../../core/types';
import { hashingOf, type Answers, type Engine, type Hashing, type Id } from '../engine';
import { failure, SCRATCH_BYTES } from './heap';
import { mostBytesOf, writeKey } from './keys';
import { Store, type Block } from './store';

const MOST_BYTES = 2 ** 31 - 2 ** 21;
/** The hashes of a piece fill half of the scratch memory, and their answers at most the rest. */
const PIECE_HASHES = SCRATCH_BYTES / 16;

/** An id: one user of a block. */
interface Image {
  block: Block;
}

type Images = Pick<
  Engine,
  | Exclude<Extract<keyof Engine, `${string}Image` | `query${string}`>, 'takeImage'>
  | 'dictionaryEntry'
  | 'weighBuffer'
  | 'lastAnswer'
  | 'lastHash'
>;

export function blockAt(id: Id): Block {
  if (typeof id === 'number') throw failure('CLOSED', 'this structure has been closed');
  const { block } = id as Image;
  if (block.heap.state === 'cut off') block.heap.repair();
  return block;
}

function describe({ heap, view }: Block): string {
  heap.call((exports) => exports.describeImage(view));
  return heap.reply;
}

export function hashingIn(block: Block): Hashing {
  if (block.hashing !== undefined) return block.hashing;
  const info = JSON.parse(describe(block)) as HashOptions & { seed: string };
  return (block.hashing = hashingOf(BigInt(info.seed), info));
}

function register(block: Block, owner: object): Image {
  const image = { block };
  block.users++;
  block.dropped?.register(owner, block, image);
  return image;
}

function assertAddressable(size: number): void {
  if (size <= MOST_BYTES) return;
  throw failure('LIMIT', 'the image exceeds the 2 GiB that the WebAssembly engine can address');
}

/** Two SharedArrayBuffer objects may be one memory, which only writing to it can show. */
function overlap(hashes: Uint8Array, out: Uint8Array): boolean {
  const first = Math.max(hashes.byteOffset, out.byteOffset);
  const [inHashes, inOut] = [first - hashes.byteOffset, first - out.byteOffset];
  if (inHashes >= hashes.length || inOut >= out.length) return false;
  if (!types.isSharedArrayBuffer(out.buffer)) return hashes.buffer === out.buffer;
  const before = hashes[inHashes];
  out[inOut] ^= 1;
  const isSame = hashes[inHashes] !== before;
  out[inOut] ^= 1;
  return isSame;
}

function queryBatch(id: Id, array: TypedArray, answers: Answers): void {
  const { heap, view } = blockAt(id);
  const hashes = bytesOf(array, 'hashes');
  const name = typedArrayName(answers);
  const width = name === 'Uint8Array' ? 1 : name === 'Uint32Array' ? 4 : 8;
  const total = hashes.length / 8;
  const out = bytesOf(answers, 'out').subarray(0, width * total);
  if (overlap(hashes, out)) throw failure('INVALID_ARGUMENT', 'out must not overlap the hashes');
  const outAt = heap.scratch + 8 * PIECE_HASHES;
  for (let done = 0; done < total; done += PIECE_HASHES) {
    const count = Math.min(PIECE_HASHES, total - done);
    heap.bytes.set(hashes.subarray(8 * done, 8 * (done + count)), heap.scratch);
    heap.call((exports) => exports.queryBatch(view, heap.scratch, count, outAt, width));
    out.set(heap.view(outAt, width * count), width * done);
  }
}

export function images(module: object, hashKey: Engine['hashKey']): Images {
  const store = new Store(module);
  /** The last answer that a number could not hold. */
  let wide: bigint | undefined;
  let last = 0;

  function copyImage(bytes: Uint8Array, owner: object): Image {
    assertAddressable(lengthOf(bytes));
    return register(store.add(bytes), owner);
  }

  /** The first word of the scratch memory gets the answer. The key comes after it, and then its hash. */
  function ask(block: Block, key: CheckedKey): number {
    const { heap, view } = block;
    const { exports, scratch } = heap;
    if (typeof key === 'number') return exports.queryNumber(view, scratch, key);
    if (mostBytesOf(key) <= SCRATCH_BYTES - 8) {
      return exports.queryBytes(view, scratch, scratch + 8, writeKey(heap, key, scratch + 8));
    }
    // A long key is hashed elsewhere: the memory that it took here would last as long as the image.
    const hash = hashKey(key, hashingIn(block));
    heap.words.fill(hash, scratch / 8, scratch / 8 + 2);
    return exports.queryHash(view, scratch);
  }

  function answered({ heap }: Block, answer: number): number {
    if (answer > Number.MAX_SAFE_INTEGER) wide = heap.words[heap.scratch / 8];
    return (last = answer);
  }

  function verify(id: Id): void {
    const { heap, data, size } = blockAt(id);
    heap.call((exports) => exports.verifyImage(data, size));
  }

  return {
    copyImage,
    shareImage: copyImage,
    weighBuffer: () => undefined,
    mapImage: (_, size) => void assertAddressable(size),
    retainImage: (id, owner) => register(blockAt(id), owner),
    verifyImage(id, callback) {
      if (!callback) return verify(id);
      Promise.resolve(id).then(verify).then(callback, callback);
    },
    kindOfImage(id) {
      const { heap, view } = blockAt(id);
      return heap.call((exports) => exports.kindOfImage(view));
    },
    sizeOfImage: (id) => blockAt(id).size,
    describeImage: (id) => describe(blockAt(id)),
    dictionaryEntry(id, index) {
      const { heap, view } = blockAt(id);
      heap.call((exports) => exports.dictionaryEntry(view, index));
      return heap.reply;
    },
    readImage(id, offset, out) {
      const { heap, data } = blockAt(id);
      out.set(heap.view(data + offset, out.length));
    },
    closeImage(id) {
      if (typeof id === 'number') return;
      const { block } = id as Image;
      // A close that the stack cut off may be called again.
      if (block.dropped?.unregister(id)) store.release(block);
    },
    queryKey(id, key) {
      const block = blockAt(id);
      try {
        return answered(block, ask(block, typeof key === 'bigint' ? key.toString() : key));
      } catch (error) {
        block.heap.state = 'cut off';
        throw error;
      }
    },
    queryHash(id, hash) {
      const block = blockAt(id);
      const { heap } = block;
      heap.words[heap.scratch / 8] = hash;
      try {
        return answered(block, heap.exports.queryHash(block.view, heap.scratch));
      } catch (error) {
        heap.state = 'cut off';
        throw error;
      }
    },
    lastAnswer: () => (last > Number.MAX_SAFE_INTEGER ? (wide as bigint) : BigInt(last)),
    lastHash(id, halves) {
      const { data, scratch } = (id as Image).block.heap;
      halves[0] = data.getInt32(scratch + 8, true);
      halves[1] = data.getInt32(scratch + 12, true);
    },
    queryBatch,
  };
}
