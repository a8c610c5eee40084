// `npm start`: builds a filter, queries it, and prints its size, error rate and speed.
import { Filter, hashKeys, kernels } from '../../lib';

const COUNT = 1_000_000;

/** The best of three runs, in ns per key. */
function time<T>(action: () => T): [T, string] {
  let best = Infinity;
  for (let run = 1; ; run++) {
    const start = performance.now();
    const result = action();
    best = Math.min(best, performance.now() - start);
    if (run === 3) return [result, `${((best * 1e6) / COUNT).toFixed(1)} ns per key`];
  }
}

const addresses = (domain: string): string[] =>
  Array.from({ length: COUNT }, (_, i) => `user${i}@${domain}`);
const count = (answers: Uint8Array): number => answers.reduce((sum, answer) => sum + answer, 0);
const percent = (share: number): string => `${(100 * share).toFixed(3)} %`;

const members = addresses('example.com');
const others = hashKeys(addresses('example.org'));
const [filter, building] = time(() => Filter.from(members));
const [found, single] = time(() => members.reduce((sum, key) => sum + Number(filter.has(key)), 0));
const [passed, batch] = time(() => filter.hasHashes(others));
const { info } = filter;

console.log(`A filter of ${COUNT} e-mail addresses, on the ${kernels().active} kernel

size             ${info.byteLength} bytes, ${percent(info.overhead)} over the least possible
members found    ${found} of ${COUNT}
others passed    ${percent(count(passed) / COUNT)}, expected ${percent(info.falsePositiveRate)}
Filter.from      ${building}
has(string)      ${single}
hasHashes        ${batch}`);
if (found !== COUNT) process.exitCode = 1;
