// A build in a heap, and the loop of a worker that runs one. This file is also copied into that
// worker's source, so it imports nothing but heap.ts and Node's own modules.
import type { MessagePort } from 'node:worker_threads';
import { Heap, SCRATCH_BYTES } from './heap';

/** A piece of hashes fills half of the scratch memory, and their values the rest. */
const PIECE_BYTES = SCRATCH_BYTES / 2;

export type Options = Record<string, string | number | bigint | boolean> & { seed: bigint };

export class LocalBuild {
  #pointer: number;
  /** A view of the heap, valid until the next call into it. */
  image: Uint8Array | undefined;

  constructor(
    readonly heap: Heap,
    options: Options,
  ) {
    const pairs = Object.entries(options).map(([name, value]) => `${name}\0${value}\0`);
    const text = Buffer.from(`${pairs.join('')}\0`);
    this.#pointer = heap.borrow(text.length, (at) => {
      heap.bytes.set(text, at);
      return heap.call((exports) => exports.createBuild(at, options.seed));
    });
  }

  reserve(count: number): void {
    this.heap.call((exports) => exports.reserve(this.#pointer, count));
  }

  /** `values`, if any, are at least as many bytes as `hashes`. */
  add(hashes: Uint8Array, values?: Uint8Array): void {
    const { heap } = this;
    const valuesAt = heap.scratch + PIECE_BYTES;
    for (let from = 0; from < hashes.length; from += PIECE_BYTES) {
      const to = Math.min(from + PIECE_BYTES, hashes.length);
      heap.bytes.set(hashes.subarray(from, to), heap.scratch);
      if (values) heap.bytes.set(values.subarray(from, to), valuesAt);
      heap.call((exports) =>
        exports.addHashes(this.#pointer, heap.scratch, valuesAt, (to - from) / 8),
      );
    }
  }

  addToDictionary(entry: Uint8Array): void {
    const { heap } = this;
    heap.borrow(entry.length, (at) => {
      heap.bytes.set(entry, at);
      heap.call((exports) => exports.addToDictionary(this.#pointer, at, entry.length));
    });
  }

  finish(): Uint8Array {
    const size = this.heap.call((exports) => exports.finishBuild(this.#pointer));
    return (this.image = this.heap.view(this.heap.exports.builtImage(this.#pointer), size));
  }

  close(): void {
    const pointer = this.#pointer;
    this.#pointer = 0;
    if (this.heap.state === 'sound') this.heap.call((exports) => exports.closeBuild(pointer));
  }
}

/** More input. With a dictionary it is the last, and the reply is the image. */
export interface Task {
  hashes: Uint8Array;
  values: Uint8Array | undefined;
  dictionary?: { bytes: Uint8Array; ends: Uint32Array };
}

export interface Reply {
  image?: Uint8Array;
  failure?: object;
}

export function perform(build: LocalBuild, { hashes, values, dictionary }: Task): Reply {
  try {
    build.add(hashes, values);
    if (!dictionary) return {};
    const { bytes, ends } = dictionary;
    ends.forEach((end, i) => build.addToDictionary(bytes.subarray(ends[i - 1] ?? 0, end)));
    return { image: build.finish().slice() };
  } catch (error) {
    // A message would lose an error's own properties.
    return { failure: { ...(error as Error), message: (error as Error).message } };
  }
}

export interface WorkerData {
  module: object;
  options: Options;
  progress: Float64Array;
  temporaryName: string;
}

export function serve(
  port: MessagePort,
  { module, options, progress, temporaryName }: WorkerData,
): void {
  const build = new LocalBuild(new Heap(module), options);
  Object.assign(build.heap, { progress, temporaryName });
  try {
    build.reserve(Number.MAX_SAFE_INTEGER); // as much as the memory limit allows
  } catch {
    // Then it grows as needed.
  }
  port.on('message', (task: Task) => {
    const reply = perform(build, task);
    port.postMessage(reply, reply.image && [reply.image.buffer as ArrayBuffer]);
  });
}
