// The engine's images and their queries. An id holds its heap, so a heap that has left the pool is
// collected with the last of its images, even in a loop that never lets a finalizer run.
import { types } from 'node:util';
import { lengthOf, typedArrayName } from '../../core/brands';
import { bytesOf } from '../../core/buffers';
import type { CheckedKey } from '../../core/keys';
import type { Engine, Id } from '../engine';
import { failure, Heap, SCRATCH_BYTES } from './heap';
import { mostBytesOf, writeKey } from './keys';
import { Pool } from './pool';

/** A larger image gets a heap of its own. */
const SHARED_BYTES = 2 ** 21;
const MOST_BYTES = 2 ** 31 - 2 ** 21;
/** The hashes of a piece fill half of the scratch memory, and their answers at most the rest. */
const PIECE_HASHES = SCRATCH_BYTES / 16;

/** An image in a heap, which several ids may share. It must not refer to the heap. */
interface Block {
  /** The pool's when it was made, or -1 for a heap of its own. */
  generation: number;
  data: number;
  size: number;
  view: number;
  users: number;
}

interface Image {
  heap: Heap;
  view: number;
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

function imageAt(id: Id): Image {
  if (typeof id === 'number') throw failure('CLOSED', 'this structure has been closed');
  const image = id as Image;
  if (image.heap.state === 'cut off') image.heap.repair();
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

function queryBatch(
  id: Id,
  hashes: Uint8Array,
  answers: Uint8Array | Uint32Array | BigUint64Array,
): void {
  const { heap, view } = imageAt(id);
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

/** The first word of the scratch memory gets the answer. The key comes after it, and then its hash. */
function ask({ heap, view }: Image, key: CheckedKey): number {
  const { exports, scratch } = heap;
  if (typeof key === 'number') return exports.queryNumber(view, scratch, key);
  const size = mostBytesOf(key);
  if (size <= SCRATCH_BYTES - 8) {
    return exports.queryBytes(view, scratch, scratch + 8, writeKey(heap, key, scratch + 8));
  }
  return heap.borrow(SCRATCH_BYTES + size, (at) =>
    exports.queryBytes(view, scratch, at, writeKey(heap, key, at)),
  );
}

export function images(module: object): Images {
  const pool = new Pool(module, 2 * SHARED_BYTES);
  /** The last answer that a number could not hold. */
  let wide: bigint | undefined;
  let last = 0;

  function release(block: Block): void {
    pool.retireIfGrown();
    // Nothing new goes to any other heap, so freeing there would gain nothing.
    if (--block.users > 0 || block.generation !== pool.generation) return;
    pool.heap.call((exports) => {
      exports.closeView(block.view);
      exports.release(block.data);
    });
  }
  const dropped = new FinalizationRegistry<Block>(release);

  function register(heap: Heap, block: Block, owner: object): Image {
    const image = { heap, view: block.view, block };
    block.users++;
    if (block.generation >= 0) dropped.register(owner, block, image);
    return image;
  }

  function copyImage(bytes: Uint8Array, owner: object): Image {
    const size = lengthOf(bytes);
    assertAddressable(size);
    const isShared = size <= SHARED_BYTES;
    const heap = isShared ? pool.heap : new Heap(module);
    const data = heap.allocate(size);
    try {
      heap.bytes.set(bytes, data);
      const view = heap.call((exports) => exports.viewImage(data, size));
      const generation = isShared ? pool.generation : -1;
      return register(heap, { generation, data, size, view, users: 0 }, owner);
    } catch (error) {
      if (heap.state === 'sound') heap.exports.release(data);
      throw error;
    }
  }

  function answered({ heap }: Image, answer: number): number {
    if (answer > Number.MAX_SAFE_INTEGER) wide = heap.words[heap.scratch / 8];
    return (last = answer);
  }

  function verify(id: Id): void {
    const { heap, block } = imageAt(id);
    heap.call((exports) => exports.verifyImage(block.data, block.size));
  }

  return {
    copyImage,
    shareImage: copyImage,
    weighBuffer: () => undefined,
    mapImage: (_, size) => void assertAddressable(size),
    retainImage: (id, owner) => register(imageAt(id).heap, imageAt(id).block, owner),
    verifyImage(id, callback) {
      if (!callback) return verify(id);
      Promise.resolve(id).then(verify).then(callback, callback);
    },
    kindOfImage(id) {
      const { heap, view } = imageAt(id);
      return heap.call((exports) => exports.kindOfImage(view));
    },
    sizeOfImage: (id) => imageAt(id).block.size,
    describeImage(id) {
      const { heap, view } = imageAt(id);
      heap.call((exports) => exports.describeImage(view));
      return heap.reply;
    },
    dictionaryEntry(id, index) {
      const { heap, view } = imageAt(id);
      heap.call((exports) => exports.dictionaryEntry(view, index));
      return heap.reply;
    },
    readImage(id, offset, out) {
      const { heap, block } = imageAt(id);
      out.set(heap.view(block.data + offset, out.length));
    },
    closeImage(id) {
      if (typeof id === 'number') return;
      dropped.unregister(id);
      release((id as Image).block);
    },
    queryKey(id, key) {
      const image = imageAt(id);
      try {
        return answered(image, ask(image, typeof key === 'bigint' ? key.toString() : key));
      } catch (error) {
        image.heap.state = 'cut off';
        throw error;
      }
    },
    queryHash(id, hash) {
      const image = imageAt(id);
      const { heap } = image;
      heap.words[heap.scratch / 8] = hash;
      try {
        return answered(image, heap.exports.queryHash(image.view, heap.scratch));
      } catch (error) {
        heap.state = 'cut off';
        throw error;
      }
    },
    lastAnswer: () => (last > Number.MAX_SAFE_INTEGER ? (wide as bigint) : BigInt(last)),
    lastHash(id, halves) {
      const { data, scratch } = (id as Image).heap;
      halves[0] = data.getInt32(scratch + 8, true);
      halves[1] = data.getInt32(scratch + 12, true);
    },
    queryBatch,
  };
}
