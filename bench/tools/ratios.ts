// What small sets and patches cost, as multiples of a plain query in the same run.
import { setImmediate } from 'node:timers/promises';
import { Filter, PatchedFilter } from '../../lib';
import { randomStrings } from '../harness/keys';
import { summarize } from '../harness/timing';

const RUNS = 21;

/** Each action does `count` of something. Prints each beside the first, with which it takes turns. */
export function compare(count: number, actions: Record<string, () => unknown>): void {
  const entries = Object.entries(actions);
  const samples = entries.map((): number[] => []);
  for (let run = -2; run < RUNS; run++) {
    entries.forEach(([, action], index) => {
      const start = performance.now();
      action();
      if (run >= 0) samples[index].push(((performance.now() - start) * 1e6) / count);
    });
  }
  entries.forEach(([name], index) => {
    // A shared machine's speed drifts, so each time is divided by the first action's in the same round.
    const { median } = summarize(samples[index].map((time, run) => time / samples[0][run]));
    const ratio = index === 0 ? '' : `, ${median.toFixed(2)} times that`;
    console.log(`${name}: ${summarize(samples[index]).median.toFixed(1)} ns${ratio}`);
  });
}

export function small(): void {
  const [count, sets] = [50_000, 256];
  const keys = randomStrings(10 * sets, 0);
  const tens = Array.from({ length: sets }, (_, i) => keys.slice(10 * i, 10 * i + 10));
  const images = tens.map((ten) => Filter.from(ten).toBuffer());
  const filter = Filter.from(tens[0]);
  const repeat = (action: (set: number) => unknown) => (): void => {
    for (let i = 0; i < count; i++) action(i % sets);
  };
  compare(count, {
    'has, in a filter of ten keys'() {
      for (let i = 0; i < count; i++) filter.has(keys[i % sets]);
    },
    'build and close': repeat((set) => Filter.from(tens[set]).close()),
    'build and leave to the collector': repeat((set) => Filter.from(tens[set])),
    'load and close': repeat((set) => Filter.fromBuffer(images[set]).close()),
    'load and leave to the collector': repeat((set) => Filter.fromBuffer(images[set])),
  });
}

export function patched(): void {
  const count = 1e6;
  const keys = randomStrings(count, 0);
  const base = Filter.from(keys);
  const live = new PatchedFilter(base);
  for (const key of randomStrings(count / 200, count)) live.add(key);
  for (let i = 0; i < count; i += 200) live.delete(keys[i]);
  console.log(`${live.changes} changes to ${count} keys, in ${live.toPatch().length} bytes`);
  const out = new Uint8Array(count);
  compare(count, {
    'has of the base'() {
      for (let i = 0; i < count; i++) out[i] = +base.has(keys[i]);
    },
    'has with the patch'() {
      for (let i = 0; i < count; i++) out[i] = +live.has(keys[i]);
    },
  });
  compare(count, {
    'hasMany of the base': () => base.hasMany(keys, out),
    'hasMany with the patch': () => live.hasMany(keys, out),
  });
}

/** Objects that die young, and some that live for a while. Returns the median ms. */
async function timeOtherWork(): Promise<number> {
  const recent = new Array<unknown>(1000);
  const times: number[] = [];
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    for (let request = 0; request < 200; request++) {
      for (let i = 0; i < 10_000; i++) recent[i % recent.length] = { i, text: [request, i] };
      await setImmediate(); // finalizers run between turns
    }
    times.push(performance.now() - start);
  }
  return summarize(times).median;
}

/** What many small filters cost a program that is doing something else. */
export async function manyAlive(): Promise<void> {
  const ratios: number[] = [];
  await timeOtherWork();
  for (let round = 0; round < 3; round++) {
    globalThis.gc?.();
    const without = await timeOtherWork();
    const filters = Array.from({ length: 300_000 }, (_, i) => Filter.from([i]));
    ratios.push((await timeOtherWork()) / without);
    for (const filter of filters.splice(0)) filter.close();
  }
  const { median } = summarize(ratios);
  console.log(`other JavaScript, beside 300,000 filters: ${median.toFixed(2)} times its time`);
}
