// An async build. Its input collects in buffers, which go to a worker with a heap of its own. One
// that is small, or may start no worker, is done on this thread.
import { readdir, unlink } from 'node:fs/promises';
import { Worker } from 'node:worker_threads';
import {
  perform,
  type LocalBuild,
  type Options,
  type Reply,
  type Task,
  type WorkerData,
} from './build';
import { cancelled, newTemporaryName } from './heap';
import { onACore } from './queue';

/** So few keys take a millisecond or two, where starting a worker takes thirty. */
const FEW_KEYS = 2 ** 13;
const KEYS_PER_TASK = 2 ** 17;

/** What a worker needs in any bundle, where it could not find a file. */
export interface Program {
  module: object;
  workerSource: string;
}

export class BackgroundBuild {
  readonly progress = new Float64Array(new SharedArrayBuffer(16));
  image: Uint8Array | undefined;
  #hashes = new Uint8Array(8 * FEW_KEYS);
  #values: Uint8Array | undefined;
  #size = 0;
  readonly #dictionary: Uint8Array[] = [];
  #worker: Worker | undefined;
  readonly #temporaryName = newTemporaryName();
  #isLarge = false;
  readonly #stop = new AbortController();
  #settle: ((reply: Reply) => void) | undefined;
  /** Why the worker has ended. */
  #end: Reply | undefined;

  /** `local` has the same options, so they are known to be valid. */
  constructor(
    private readonly program: Program,
    private readonly options: Options,
    private readonly local: LocalBuild,
  ) {}

  /** Returns how many hashes there was room for. */
  add(hashes: Uint8Array, values: Uint8Array | undefined): number {
    const size = Math.min(hashes.length, this.#hashes.length - this.#size);
    this.#hashes.set(hashes.subarray(0, size), this.#size);
    if (values) {
      this.#values ??= new Uint8Array(this.#hashes.length);
      this.#values.set(values.subarray(0, size), this.#size);
    }
    this.#size += size;
    return size / 8;
  }

  addToDictionary(entry: Uint8Array): void {
    this.#dictionary.push(entry);
  }

  async makeRoom(): Promise<void> {
    await onACore(() => {
      if (!this.#isLarge) this.#startWorker();
      this.#isLarge = true;
      return this.#send();
    }, this.#stop.signal);
    this.#hashes = new Uint8Array(8 * KEYS_PER_TASK);
  }

  async finish(): Promise<void> {
    let end = 0;
    const ends = Uint32Array.from(this.#dictionary, ({ length }) => (end += length));
    const send = (): Promise<Reply> => this.#send({ bytes: Buffer.concat(this.#dictionary), ends });
    this.image = (await (this.#isLarge ? onACore(send, this.#stop.signal) : send())).image;
  }

  /** Resolves once the worker is gone, and its temporary files with it. */
  async cancel(): Promise<void> {
    this.#stop.abort();
    this.local.close();
    if (!this.#worker) return;
    await this.#worker.terminate();
    if (this.image) return;
    try {
      // It may have ended between making a temporary file and taking its name away.
      const folder = this.options.tempDir as string;
      for (const name of await readdir(folder)) {
        if (name.startsWith(this.#temporaryName)) await unlink(`${folder}/${name}`);
      }
    } catch {
      // Then it could hardly have made one.
    }
  }

  #startWorker(): void {
    const { module, workerSource } = this.program;
    const workerData: WorkerData = {
      module,
      options: this.options,
      progress: this.progress,
      temporaryName: this.#temporaryName,
    };
    try {
      // The process's own flags, such as --input-type, are not meant for this source.
      this.#worker = new Worker(workerSource, { eval: true, workerData, execArgv: [] });
    } catch {
      return; // the permission model, or a runtime without workers
    }
    const end = (error: object): void => this.#settle?.((this.#end ??= { failure: error }));
    this.#worker.on('message', (reply: Reply) => this.#settle?.(reply));
    this.#worker.on('error', end);
    this.#worker.on('exit', () => end(cancelled()));
  }

  async #send(dictionary?: Task['dictionary']): Promise<Reply> {
    const hashes = this.#hashes.subarray(0, this.#size);
    const task: Task = { hashes, values: this.#values, dictionary };
    [this.#size, this.#values] = [0, undefined];
    const reply = await (this.#worker ? this.#ask(this.#worker, task) : this.#performHere(task));
    if (reply.failure) throw reply.failure as Error;
    return reply;
  }

  async #performHere(task: Task): Promise<Reply> {
    await Promise.resolve(); // the caller has yet to hear that this has started
    if (this.#stop.signal.aborted) throw cancelled();
    return perform(this.local, task);
  }

  /** Between tasks the worker does not keep the process alive: the source may never answer. */
  async #ask(worker: Worker, task: Task): Promise<Reply> {
    if (this.#end) return this.#end;
    const reply = new Promise<Reply>((resolve) => (this.#settle = resolve));
    const buffers = [task.hashes, task.values].flatMap((bytes) => (bytes ? [bytes.buffer] : []));
    worker.ref();
    worker.postMessage(task, buffers as ArrayBuffer[]);
    return reply.finally(() => worker.unref());
  }
}
