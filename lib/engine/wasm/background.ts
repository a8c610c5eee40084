// An async build. Its input collects in buffers on this thread, and goes to a worker when it is
// complete. Only a build that may have to spill takes its worker earlier, and keeps it while it
// reads. One that is small, or can start no worker, is done on this thread.
import { transientBytes } from '../transient';
import { FIELDS_PER_ENTRY, type Packed } from '../engine';
import { Performer, type Options, type Reply, type Task } from './build';
import { cancelled, newTemporaryName, type Heap } from './heap';
import { removeTemporaries } from './system';
import { onACore, passOn, takeWorker, type BuildWorker, type Program } from './workers';

/** So few keys take a millisecond or two, where starting a worker takes thirty. */
const FEW_KEYS = 2 ** 13;
const MOST_KEYS_PER_TASK = 2 ** 17;
const MOST_ENTRY_BYTES_PER_TASK = 2 ** 20;
/** The share of `memoryLimit` that may wait on this thread. The core spills at about a half. */
const HELD_SHARE = 1 / 4;

export class BackgroundBuild {
  /** A page has shared memory only if it is cross-origin isolated. Otherwise this stays zero. */
  readonly progress = new Float64Array(new (globalThis.SharedArrayBuffer ?? ArrayBuffer)(16));
  image: Uint8Array | undefined;
  /** Input that has not been sent, apart from the buffers that are being filled. */
  readonly #held: Omit<Task, 'start'>[] = [];
  #keys = 0;
  #hashes = transientBytes(8 * FEW_KEYS);
  #values: Uint8Array | undefined;
  #size = 0;
  /** A map's entries since the last task, their bytes, and the bytes of all so far. */
  #entries: Packed[] = [];
  #newEntryBytes = 0;
  #entryBytes = 0;
  #digestLength: number | undefined;
  readonly #dictionary: Uint8Array[] = [];
  #worker: BuildWorker | undefined;
  #here: Performer | undefined;
  readonly #temporaryName = newTemporaryName();
  readonly #stop = new AbortController();

  /** `localHeap` gives a heap for building on this thread. */
  constructor(
    private readonly program: Program,
    private readonly options: Options,
    private readonly localHeap: () => Heap,
  ) {}

  /** Returns how many hashes there was room for. */
  add(hashes: Uint8Array, values: Uint8Array | undefined): number {
    const size = Math.min(hashes.length, this.#hashes.length - this.#size);
    this.#hashes.set(hashes.subarray(0, size), this.#size);
    if (values) {
      this.#values ??= transientBytes(this.#hashes.length);
      this.#values.set(values.subarray(0, size), this.#size);
    }
    this.#size += size;
    this.#keys += size / 8;
    return size / 8;
  }

  /** Returns whether there was room. */
  addEntries(bytes: Uint8Array, ends: Uint32Array): boolean {
    if (this.#newEntryBytes > MOST_ENTRY_BYTES_PER_TASK) return false;
    const copy = transientBytes(bytes.length);
    copy.set(bytes);
    this.#entries.push({ bytes: copy, ends: ends.slice() });
    this.#newEntryBytes += bytes.length + ends.byteLength;
    this.#entryBytes += bytes.length + ends.byteLength;
    this.#keys += ends.length / FIELDS_PER_ENTRY;
    return true;
  }

  setDigestLength(length: number): void {
    this.#digestLength = length;
  }

  addToDictionary(entry: Uint8Array): void {
    this.#dictionary.push(entry);
  }

  async makeRoom(): Promise<void> {
    const bytes = this.#entryBytes || this.#keys * (this.#values ? 16 : 8);
    this.#hold();
    if (bytes >= HELD_SHARE * (this.options.memoryLimit as number)) {
      await this.#onACore(() => this.#send(Number.MAX_SAFE_INTEGER));
    }
    if (this.#entryBytes > 0) return;
    this.#hashes = transientBytes(8 * Math.min(this.#keys, MOST_KEYS_PER_TASK));
  }

  async finish(): Promise<void> {
    let end = 0;
    const ends = Uint32Array.from(this.#dictionary, ({ length }) => (end += length));
    this.#hold({ bytes: Buffer.concat(this.#dictionary), ends });
    const send = (): Promise<void> => this.#send(this.#keys);
    const isLarge = this.#keys > FEW_KEYS || this.#entryBytes > MOST_ENTRY_BYTES_PER_TASK;
    await (isLarge ? this.#onACore(send) : send());
  }

  /** Resolves once the worker is gone, and its temporary files with it. */
  async cancel(): Promise<void> {
    this.#stop.abort();
    this.#here?.close();
    if (!this.#worker) return;
    await this.#worker.terminate();
    if (!this.image) await removeTemporaries(this.options.tempDir as string, this.#temporaryName);
  }

  #hold(dictionary?: Task['dictionary']): void {
    const input =
      this.#entryBytes > 0
        ? { entries: this.#entries }
        : { hashes: this.#hashes.subarray(0, this.#size), values: this.#values };
    this.#held.push({ ...input, digestLength: this.#digestLength, dictionary });
    [this.#size, this.#values] = [0, undefined];
    [this.#newEntryBytes, this.#entries] = [0, []];
  }

  #onACore(work: () => Promise<void>): Promise<void> {
    const withWorker = async (): Promise<void> => {
      if (!this.#worker && !this.#here) {
        const worker = await takeWorker(this.program);
        if (worker && this.#stop.signal.aborted) passOn(worker);
        else this.#worker = worker;
      }
      await work();
    };
    return onACore(withWorker, this.options.cores as number, this.#stop.signal);
  }

  /** Sends all that is held. If that starts the build, it reserves room for `expected` keys. */
  async #send(expected: number): Promise<void> {
    const { options, progress } = this;
    const start = { options, progress, temporaryName: this.#temporaryName, expected };
    await Promise.resolve(); // the caller has yet to hear that this has started
    for (let task; (task = this.#held.shift());) {
      const { failure, image, isHeapSmall } = await this.#perform({ ...task, start });
      if (failure) throw failure as Error;
      this.image = image;
      if (image && isHeapSmall && this.#worker && !this.#stop.signal.aborted) {
        passOn(this.#worker);
        this.#worker = undefined;
      }
    }
  }

  #perform(task: Task): Promise<Reply> | Reply {
    if (this.#stop.signal.aborted) throw cancelled();
    if (this.#worker) return this.#worker.ask(task);
    return (this.#here ??= new Performer(this.localHeap())).perform(task);
  }
}
