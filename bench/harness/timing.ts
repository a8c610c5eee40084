// Runs contenders in turn, so that a change in the machine's speed meets them all alike.
import type { Measure, Result, Timing } from './results';

/** Runs `action`, which handles `count` keys, and returns what it returns. */
export type Stopwatch = <T>(measure: Measure, count: number, action: () => T) => T;

export interface Entry {
  /** The warm-up fills in the space; `alternate` fills in the times. */
  result: Result;
  /** Builds, queries, checks the answers and frees everything. */
  run(time: Stopwatch, warmUp: boolean): void;
}

/** Less work than this is too short to time. */
export const LEAST_KEYS = 200_000;

/** Times a build, as the mean of many if it is small. Returns the last that it made. */
export function timeBuild<T>(
  time: Stopwatch,
  keys: number,
  build: () => T,
  discard?: (built: T) => void,
): T {
  const repeats = Math.min(Math.ceil(LEAST_KEYS / keys), 200);
  return time('build', repeats * keys, () => {
    for (let i = 1; i < repeats; i++) {
      const built = build();
      discard?.(built);
    }
    return build();
  });
}

export function check(result: Result, condition: boolean, fault: string): void {
  if (!condition) throw new Error(`${result.contender} ${fault} (${result.keys} keys)`);
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function summarize(samples: number[]): Timing {
  const middle = median(samples);
  const spread = median(samples.map((sample) => Math.abs(sample - middle))) / middle;
  return { median: middle, spread, samples };
}

/**
 * Run 0 is the warm-up, whose times are dropped. Each run starts with another contender. `onStep`
 * comes before each turn, with the ns that stopwatches have counted so far.
 */
export function alternate(
  entries: Entry[],
  runs: number,
  onStep: (result: Result, run: number, timed: number) => void,
): Result[] {
  let timed = 0;
  for (let run = 0; run <= runs; run++) {
    for (let i = 0; i < entries.length; i++) {
      const entry = entries[(i + run) % entries.length];
      const { times } = entry.result;
      const time: Stopwatch = (measure, count, action) => {
        const start = process.hrtime.bigint();
        const value = action();
        const sample = Number(process.hrtime.bigint() - start) / count;
        timed += sample * count;
        if (run > 0) times[measure] = summarize([...(times[measure]?.samples ?? []), sample]);
        return value;
      };
      onStep(entry.result, run, timed);
      entry.run(time, run === 0);
    }
  }
  return entries.map((entry) => entry.result);
}
