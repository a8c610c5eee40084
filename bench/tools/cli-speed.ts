// `burr build` beside a readline loop into the bloomfilter package, each as a whole process that
// reads a list of keys and saves a filter of the same false-positive rate.
//
//   node dist/bench/tools/cli-speed.js [FILE] [ROUNDS]
import { execFileSync } from 'node:child_process';
import { createReadStream, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const TARGET_RATIO = 4;
const BASELINE = '--baseline';
const BURR = join(__dirname, '..', '..', 'bin', 'burr.js');

interface Bloom {
  buckets: Uint32Array;
  add(key: string): void;
}

/** At its best: it is told the key count, and takes lines as events, which beats `for await`. */
async function baseline(input: string, output: string, keys: number): Promise<void> {
  const name = 'bloomfilter'; // in a variable, as it ships no types
  const { BloomFilter } = (await import(name)) as {
    BloomFilter: { withTargetError(keys: number, rate: number): Bloom };
  };
  const filter = BloomFilter.withTargetError(keys, 2 ** -8);
  createInterface({ input: createReadStream(input), crlfDelay: Infinity })
    .on('line', (line) => filter.add(line))
    .on('close', () => writeFileSync(output, filter.buckets));
}

function node(...parameters: string[]): string {
  return execFileSync(process.execPath, parameters, { encoding: 'utf8' });
}

function median(numbers: number[]): number {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

function compare(input: string, rounds: number, directory: string): void {
  const output = join(directory, 'filter');
  const build = [BURR, 'build', input, '-o', output];
  node(...build);
  const { size } = JSON.parse(node(BURR, 'info', output, '--json')) as { size: number };
  const contenders = Object.entries({
    'readline + bloomfilter': [__filename, BASELINE, input, output, String(size)],
    'burr build': build,
    'burr build --threads 1': [...build, '--threads', '1'],
  }).map(([name, command]) => ({ name, command, seconds: [] as number[], bytes: 0 }));

  // Round 0 warms up.
  for (let round = 0; round <= rounds; round++) {
    for (const contender of contenders) {
      const start = performance.now();
      node(...contender.command);
      if (round > 0) contender.seconds.push((performance.now() - start) / 1000);
      contender.bytes = statSync(output).size;
    }
  }

  console.log(`${input}: ${size} keys; medians of ${rounds} alternating rounds`);
  console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
  const ratios = contenders.map(({ name, seconds, bytes }) => {
    const ratio = median(seconds.map((each, round) => contenders[0].seconds[round] / each));
    const figures = `${median(seconds).toFixed(3)} s  ${ratio.toFixed(1)}x  ${bytes} bytes`;
    console.log(name.padEnd(24) + figures);
    return ratio;
  });
  if (ratios[1] < TARGET_RATIO) {
    console.error(`burr build misses its target of ${TARGET_RATIO}x`);
    process.exitCode = 1;
  }
}

if (process.argv[2] === BASELINE) {
  const [input, output, keys] = process.argv.slice(3);
  void baseline(input, output, Number(keys));
} else {
  const [input = '/usr/share/dict/polish', rounds = '7'] = process.argv.slice(2);
  if (!/^[1-9]\d*$/.test(rounds)) throw new RangeError('ROUNDS must be an integer of 1 or more');
  const directory = mkdtempSync(join(tmpdir(), 'burr-cli-speed-'));
  try {
    compare(input, Number(rounds), directory);
  } finally {
    rmSync(directory, { recursive: true });
  }
}
