// An async build reads its input on the event loop in short slices, and copies it: nothing that
// the caller does to a buffer can reach the threads that sort and solve.
import { clearInterval, setInterval } from 'node:timers';
import { assertReadable } from '../core/buffers';
import { abortError } from '../core/errors';
import type { Settings } from '../core/options';
import type { Info } from '../core/types';
import type { Handle } from '../engine/handle';
import { call, callAsync, engine, type Callback, type Id } from '../engine';
import { FIELDS_PER_ENTRY } from '../engine/engine';
import { infoOf } from '../image/load';
import { anchored, checkPath } from '../image/paths';
import { assertReplaceable } from '../image/replacement';
import { saveImageAsync } from '../image/save';
import { AsyncSource } from '../input/async-source';
import type { Batch, Input } from '../input/batches';
import { ConflictSearch } from './conflict';
import { Pacer, PROGRESS_MS } from './pacer';
import {
  prepareJob,
  sendDictionary,
  startBuild,
  takeImage,
  withEnoughKeys,
  type Job,
  type Request,
} from './request';
import { asyncBuildSettings } from './settings';

/** One try at a build, under one seed. */
class Attempt {
  readonly #build: Handle;
  #background: Promise<unknown> = Promise.resolve();
  /** Whether the failure, if any, came from the core and not from the caller's source. */
  failedInCore = false;

  constructor(
    private readonly settings: Settings,
    private readonly pacer: Pacer,
  ) {
    this.#build = startBuild(settings);
  }

  async run(job: Job): Promise<Handle> {
    const { pacer } = this;
    try {
      // A source may never answer, so an abort does not wait for it.
      await Promise.race([this.#read(job.inputs), pacer.stopped]);
      const digestLength = job.digestLength?.();
      if (digestLength) call(() => engine.setDigestLength(this.#build.id, digestLength));
      await pacer.drain(sendDictionary(this.#build, job));
      await Promise.race([this.#finish(), pacer.stopped]);
      pacer.signal.throwIfAborted();
      return takeImage(this.#build);
    } catch (error) {
      engine.cancelBuild(this.#build.id);
      await this.#background;
      // If no thread can be had for this, closing frees the build.
      await this.#inBackground(engine.discardBuildAsync).catch(() => undefined);
      throw error;
    } finally {
      this.#build.close();
    }
  }

  #inBackground(start: (build: Id, callback: Callback) => void): Promise<void> {
    const work = callAsync((callback) => start(this.#build.id, callback));
    this.#background = work.catch(() => undefined);
    return work;
  }

  async #inCore(start: (build: Id, callback: Callback) => void): Promise<void> {
    this.pacer.signal.throwIfAborted();
    this.failedInCore = true;
    await this.#inBackground(start);
    this.failedInCore = false;
  }

  /** Returns what there was no room for. */
  #add(batch: Batch): Batch | undefined {
    const { hashes, values, entries } = batch;
    const { id } = this.#build;
    this.pacer.signal.throwIfAborted();
    if (entries) {
      if (!call(() => engine.addEntries(id, entries.bytes, entries.ends, true))) return batch;
      this.pacer.keys += entries.ends.length / FIELDS_PER_ENTRY;
      return undefined;
    }
    assertReadable(hashes, 'hashes');
    const taken = call(() => engine.addHashes(id, hashes, values, true));
    this.pacer.keys += taken;
    if (8 * taken === hashes.length) return undefined;
    return { hashes: hashes.subarray(8 * taken), values: values?.subarray(taken) };
  }

  async #read(inputs: readonly Input[]): Promise<void> {
    const { pacer } = this;
    pacer.keys = 0;
    pacer.report('reading');
    if (pacer.sliceIsOver) await pacer.pause();
    for (const input of inputs) {
      for await (const batch of input.batches({ ...this.settings, signal: pacer.signal }, true)) {
        for (let rest = this.#add(batch); rest; rest = this.#add(rest)) {
          await this.#inCore(engine.makeRoomAsync); // the source waits meanwhile
          if (pacer.sliceIsOver) await pacer.pause();
        }
        if (pacer.sliceIsOver) {
          pacer.report('reading');
          await pacer.pause();
        }
      }
    }
  }

  async #finish(): Promise<void> {
    const poll = (): void => {
      if (this.pacer.signal.aborted) return;
      const [placed, total] = engine.buildProgress(this.#build.id);
      if (total > 0) this.pacer.report('solving', Math.min(placed / total, 1));
    };
    this.pacer.report('sorting');
    const timer = this.settings.onProgress && setInterval(poll, PROGRESS_MS / 2);
    try {
      await this.#inCore(engine.finishBuildAsync);
    } finally {
      clearInterval(timer);
    }
  }
}

async function buildWithRetries(job: Job, pacer: Pacer): Promise<Handle> {
  for (let { settings } = job, retries = 0; ; retries++) {
    const attempt = new Attempt(settings, pacer);
    try {
      return await attempt.run(job);
    } catch (error) {
      pacer.signal.throwIfAborted();
      if (!attempt.failedInCore) throw error;
      const search = new ConflictSearch(error, settings);
      for (const input of job.inputs) {
        const found = input.entriesWith?.(search.hash, { ...settings, signal: pacer.signal });
        if (found) for await (const entry of found) search.add(entry);
        else await pacer.drain(search.scan(input));
      }
      settings = search.nextSettings(retries);
    }
  }
}

export async function follow(job: Job): Promise<Handle> {
  const { signal, onProgress } = job.settings;
  const pacer = new Pacer(onProgress);
  const onAbort = (): void => signal && pacer.stop(abortError(signal));
  if (signal?.aborted) onAbort();
  signal?.addEventListener('abort', onAbort);
  let image: Handle | undefined;
  try {
    pacer.signal.throwIfAborted();
    image = withEnoughKeys(await buildWithRetries(job, pacer), job.settings);
    pacer.report('done', 1);
    pacer.signal.throwIfAborted();
    return image;
  } catch (error) {
    image?.close();
    throw error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}

/** Runs `use` with the request's async sources in our charge, and ends them if anything fails. */
async function withSources<T>(request: Request, use: (request: Request) => Promise<T>): Promise<T> {
  const sources = { ...request.sources };
  let values: unknown;
  try {
    for (const name in sources) sources[name] = AsyncSource.adopt(sources[name]);
    values = AsyncSource.adopt(request.values);
    return await use({ ...request, sources, values });
  } catch (error) {
    for (const source of [...Object.values(sources), values]) {
      if (source instanceof AsyncSource) source.abandon();
    }
    throw error;
  }
}

function jobOf(request: Request, outputFolder?: string): Job {
  return prepareJob(request, asyncBuildSettings(request.kind, request.options, outputFolder), true);
}

/** Builds an image off the event loop. */
export function buildImageAsync(request: Request): Promise<Handle> {
  return withSources(request, (adopted) => follow(jobOf(adopted)));
}

export function buildFile(request: Request, path: unknown): Promise<Info> {
  return withSources(request, async (adopted) => {
    const file = anchored(checkPath(path));
    const job = jobOf(adopted, assertReplaceable(file));
    const image = await follow(job);
    try {
      const info = infoOf(image);
      await saveImageAsync(image, info.byteLength, file, job.settings.signal);
      return info;
    } finally {
      image.close();
    }
  });
}
