import type { Progress } from '../core/types';
import { nextSlice, sliceIsOver } from './turns';

export const PROGRESS_MS = 50;

/** Shares the event loop, reports progress, and knows when to stop. */
export class Pacer {
  keys = 0;
  readonly #stop = new AbortController();
  /** Rejects with the first reason to stop. */
  readonly stopped: Promise<never>;
  #last: Progress | undefined;
  #lastAt = 0;

  constructor(private readonly onProgress: ((progress: Progress) => unknown) | undefined) {
    this.stopped = new Promise((_, reject) => {
      this.signal.addEventListener('abort', () => reject(this.signal.reason as Error));
    });
    this.stopped.catch(() => undefined);
  }

  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  stop(reason: unknown): void {
    this.#stop.abort(reason);
  }

  get sliceIsOver(): boolean {
    return sliceIsOver();
  }

  async pause(): Promise<void> {
    await nextSlice();
    this.signal.throwIfAborted();
  }

  async drain<T>(steps: Generator<void, T>): Promise<T> {
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      if (this.sliceIsOver) await this.pause();
    }
  }

  /** If the caller's callback throws or rejects, the build stops. */
  report(phase: Progress['phase'], fraction = 0): void {
    if (!this.onProgress || this.signal.aborted) return;
    const now = performance.now();
    if (phase === this.#last?.phase && now < this.#lastAt + PROGRESS_MS) return;
    this.#lastAt = now;
    fraction = Math.max(fraction, this.#last?.fraction ?? 0);
    this.#last = { phase, keys: this.keys, fraction };
    try {
      Promise.resolve(this.onProgress({ ...this.#last })).catch((error) => this.stop(error));
    } catch (error) {
      this.stop(error);
    }
  }
}
