// Workers wait for a free core. With more of them busy, the event loop's thread would wait too.
import { availableParallelism } from 'node:os';
import { cancelled } from './heap';

let free = availableParallelism();
const waiting = new Set<() => void>();

function freeCore(signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => {
      waiting.delete(start);
      reject(cancelled());
    };
    const start = (): void => {
      signal.removeEventListener('abort', cancel);
      waiting.delete(start);
      free--;
      resolve();
    };
    if (signal.aborted) return cancel();
    if (free > 0) return start();
    waiting.add(start);
    signal.addEventListener('abort', cancel);
  });
}

/** Runs `work` in its turn, unless `signal` aborts first. */
export async function onACore<T>(work: () => Promise<T>, signal: AbortSignal): Promise<T> {
  await freeCore(signal);
  try {
    if (signal.aborted) throw cancelled();
    return await work();
  } finally {
    free++;
    const [next] = waiting;
    next?.();
  }
}
