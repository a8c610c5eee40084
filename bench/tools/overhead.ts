// `npm run overhead [-- SETS]`: the overhead of every variant and rival beside the published figure, as the
// mean over several sets of keys. Sizes are deterministic, so this is also a check: it fails if one
// is over 1.1 times the published one.
import { Filter, type FilterOptions, type Width } from '../../lib';
import { counted } from '../../lib/core/numbers';
import { NON_MEMBERS, randomHashes } from '../harness/keys';
import { countOnes } from '../harness/rate';
import { addon } from '../native/addon';
import { PUBLISHED_RIBBONS, PUBLISHED_RIVALS } from './published';

/** These err at exactly 2^-bits, as do all ribbons but the homogeneous. Other rates are measured. */
const EXACT_RATE = ['xor+', 'coupled', 'lmss', 'gov', '2-block'];

const count = Number(process.argv[2] ?? 5);
if (!Number.isInteger(count) || count < 1) throw new Error('SETS must be a whole number from 1');
const sets = Array.from({ length: count }, (_, i) => randomHashes(1e7, i * 1e7));
const others = randomHashes(1e7, NON_MEMBERS);
const answers = new Uint8Array(others.length);

type Query = (hashes: BigUint64Array, out: Uint8Array) => unknown;

function overheadOf(
  hashes: BigUint64Array,
  bytes: number,
  query: Query,
  exactBits?: number,
): number {
  const passed = (asked: BigUint64Array): number => {
    const out = answers.subarray(0, asked.length);
    query(asked, out);
    return countOnes(out);
  };
  if (passed(hashes) !== hashes.length) throw new Error('a key was lost');
  const leastBits = exactBits ?? Math.log2(others.length / passed(others));
  return 100 * ((8 * bytes) / hashes.length / leastBits - 1);
}

function ribbonOverhead(set: BigUint64Array, options: FilterOptions): number {
  const hashes = options.variant === 'standard' ? set.subarray(0, 1e6) : set;
  const filter = Filter.fromHashes(hashes, options);
  const exactBits = options.variant === 'homogeneous' ? undefined : options.bits;
  const query: Query = (asked, out) => filter.hasHashes(asked, out);
  const overhead = overheadOf(hashes, filter.byteLength, query, exactBits);
  filter.close();
  return overhead;
}

function rivalOverhead(set: BigUint64Array, name: string, bits: number): number {
  const hashes = set.subarray(0, 1e6);
  const bytes = addon.build(name, bits, hashes, 1, 1);
  const query: Query = (asked, out) => addon.query(asked, out, true, 1);
  return overheadOf(hashes, bytes, query, EXACT_RATE.includes(name) ? bits : undefined);
}

function print(name: string, ...cells: (string | number)[]): void {
  console.log(name.padEnd(18) + cells.map((cell) => String(cell).padStart(10)).join(''));
}

function compare(
  name: string,
  bits: number,
  width: string,
  ours: number[],
  published: number,
): void {
  const mean = ours.reduce((sum, one) => sum + one) / ours.length;
  const figures = [Math.min(...ours), Math.max(...ours), mean].map((one) => one.toPrecision(3));
  print(name, bits, width, ...figures, published, (mean / published).toFixed(2));
  if (mean > 1.1 * published) process.exitCode = 1;
}

console.log(
  `Overhead in %, over ${counted(count, 'set')} of 10^7 keys (standard and rivals: 10^6)\n`,
);
print('', 'bits', 'width', 'least', 'most', 'mean', 'published', 'ratio');
for (const [name, options, figures] of PUBLISHED_RIBBONS) {
  for (const [bits, byWidth] of Object.entries(figures)) {
    for (const [width, published] of Object.entries(byWidth)) {
      const all = { ...options, bits: Number(bits), width: Number(width) as Width };
      compare(
        name,
        all.bits,
        width,
        sets.map((set) => ribbonOverhead(set, all)),
        published,
      );
    }
  }
}
for (const [name, bits, published] of PUBLISHED_RIVALS) {
  compare(
    name,
    bits,
    '',
    sets.map((set) => rivalOverhead(set, name, bits)),
    published,
  );
}
