// `npm run overhead`: the whole-file overhead of every variant beside the paper's figure.
// Sizes are deterministic, so this is also a check: it fails if one is over 1.1 times the paper's.
import { Filter, type FilterOptions, type Width } from '../../lib';
import { NON_MEMBERS, randomHashes } from '../harness/keys';

/** The paper's overhead in %, by bits and width, from its tables of performance. */
type Figures = Record<number, Partial<Record<Width, number>>>;

const ROWS: [name: string, options: FilterOptions, paper: Figures][] = [
  [
    'BuRR plain',
    { thresholds: 'plain' },
    {
      3: { 32: 3.2, 64: 1.1 },
      7: { 32: 1.4, 64: 0.48, 128: 0.18 },
      11: { 32: 0.94, 64: 0.32, 128: 0.13 },
    },
  ],
  [
    'BuRR 2-bit',
    { thresholds: '2-bit' },
    {
      3: { 32: 2.5, 64: 0.6 },
      7: { 32: 1.3, 64: 0.25, 128: 0.1 },
      11: { 32: 0.95, 64: 0.17, 128: 0.08 },
    },
  ],
  [
    'BuRR 1+-bit',
    { thresholds: '1+-bit' },
    {
      3: { 32: 1.6, 64: 0.4 },
      7: { 32: 0.82, 64: 0.21, 128: 0.06 },
      11: { 32: 0.61, 64: 0.14, 128: 0.05 },
    },
  ],
  ['BuRR sparse', { coefficients: 'sparse' }, { 8: { 64: 0.457 } }],
  [
    'Bu1RR',
    { variant: 'bu1rr' },
    { 3: { 32: 2.8, 64: 0.8 }, 7: { 32: 2.4, 64: 0.62, 128: 0.31 }, 11: { 32: 2.4, 64: 0.57 } },
  ],
  [
    'homogeneous',
    { variant: 'homogeneous' },
    {
      3: { 16: 34.6, 32: 16.1, 64: 8, 128: 4 },
      7: { 16: 52.2, 32: 20.7, 64: 9.9, 128: 4.9 },
      11: { 32: 28.5, 64: 12.1, 128: 6.5 },
    },
  ],
  [
    'standard',
    { variant: 'standard' },
    { 3: { 64: 14, 128: 6 }, 7: { 64: 14, 128: 6 }, 11: { 64: 14, 128: 6 } },
  ],
];

const members = randomHashes(1e7, 0);
const others = randomHashes(3e7, NON_MEMBERS);
const answers = new Uint8Array(others.length);

function countOnes(bytes: Uint8Array): number {
  let ones = 0;
  for (let i = 0; i < bytes.length; i++) ones += bytes[i];
  return ones;
}

/** Every variant but the homogeneous errs at exactly 2^-r, so only that one's rate is measured. */
function overheadOf(options: FilterOptions & { bits: number }): number {
  const hashes = members.subarray(0, options.variant === 'standard' ? 1e6 : 1e7);
  const filter = Filter.fromHashes(hashes, options);
  if (countOnes(filter.hasHashes(hashes)) !== hashes.length) throw new Error('a key was lost');
  const leastBits =
    options.variant === 'homogeneous'
      ? Math.log2(others.length / countOnes(filter.hasHashes(others, answers)))
      : options.bits;
  filter.close();
  return 100 * ((8 * filter.byteLength) / hashes.length / leastBits - 1);
}

function print(name: string, ...cells: (string | number)[]): void {
  console.log(name.padEnd(12) + cells.map((cell) => String(cell).padStart(9)).join(''));
}

console.log('Overhead in %, with 10^7 keys (standard: 10^6)\n');
print('', 'bits', 'width', 'ours', 'paper', 'ratio');
for (const [name, options, figures] of ROWS) {
  for (const [bits, byWidth] of Object.entries(figures)) {
    for (const [width, paper] of Object.entries(byWidth)) {
      const ours = overheadOf({ ...options, bits: Number(bits), width: Number(width) as Width });
      print(name, bits, width, ours.toPrecision(3), paper, (ours / paper).toFixed(2));
      if (ours > 1.1 * paper) process.exitCode = 1;
    }
  }
}
