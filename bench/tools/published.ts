// Published overheads, to hold ours against.
import type { FilterOptions, Width } from '../../lib';

/** The paper's overhead in %, by bits and width, from its tables of performance. */
type Figures = Record<number, Partial<Record<Width, number>>>;

export const PUBLISHED_RIBBONS: [name: string, options: FilterOptions, paper: Figures][] = [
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

/**
 * In %, for 10^6 keys, from the same tables; the quotient filters' are for tables 80 % full. The
 * paper only plots GOV and 2-block, so theirs are from the results that come with its code for
 * them, github.com/lorenzhs/retrieval-test.
 */
export const PUBLISHED_RIVALS: [name: string, bits: number, overhead: number][] = [
  ['two-block-bloom', 7, 45],
  ['morton', 8, 40.6],
  ['quotient', 7, 81.9],
  ['quotient', 10, 93.6],
  ['counting-quotient', 7, 55],
  ['xor+', 8, 14.4],
  ['xor+', 11, 12.8],
  ['coupled', 8, 8],
  ['lmss', 8, 1],
  ['gov', 1, 3.44],
  ['2-block', 1, 0.243],
];
