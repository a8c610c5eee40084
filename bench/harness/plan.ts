// What can be measured. This file loads no addon.
import type { InputOptions } from '../../lib/input/files/options';
import type { FilterOptions } from '../../lib/core/types';

/** In the order they run: single calls are timed before V8 has seen other classes. */
export const WORKLOADS = [
  'sequential',
  'parallel',
  'strings',
  'calls',
  'keys',
  'rates',
  'structures',
] as const;
export type Workload = (typeof WORKLOADS)[number];
export const DEFAULT_WORKLOADS = WORKLOADS.filter((name) => name !== 'parallel');

/** Each differs from the default filter in one option. */
export const RIBBONS: Readonly<Record<string, FilterOptions>> = {
  burr: {},
  'burr-w16': { width: 16 },
  'burr-w32': { width: 32 },
  'burr-w128': { width: 128 },
  'burr-1+bit': { thresholds: '1+-bit' },
  'burr-plain': { thresholds: 'plain' },
  'burr-sparse': { coefficients: 'sparse' },
  'burr-contiguous': { layout: 'contiguous' },
  bu1rr: { variant: 'bu1rr' },
  standard: { variant: 'standard' },
  homogeneous: { variant: 'homogeneous' },
};
export const BASELINES = ['bloom', 'blocked-bloom', 'cuckoo', 'xor', 'binary-fuse'];
export const STRUCTURES = [
  'retrieval',
  'exact-set',
  'compressed-retrieval',
  'perfect-hash',
  'minimal-perfect-hash',
] as const;
export const JAVASCRIPT = ['reader', 'bloomfilter', 'bloom-filters', 'set'] as const;
export const CONTENDERS = [
  ...Object.keys(RIBBONS),
  ...BASELINES,
  ...STRUCTURES,
  ...JAVASCRIPT,
  'wasm',
];
/** These run only when they are named. */
export const ON_REQUEST = ['wasm'];

/** Their hashes fit the largest typed array of Node.js 20. */
export const MAX_KEYS = 5e8;
/** More would strain the default heap. */
export const MOST_STRINGS = 1e6;

/** The command's flags, parsed. */
export interface Flags extends InputOptions {
  workloads: Workload[];
  contenders?: string[];
  sizes?: number[];
  bits: number[];
  runs: number;
  threads?: number;
  json?: boolean;
  plot?: string;
}

/** What a workload is asked for. */
export interface Plan {
  bits: number[];
  threads: number;
  wants: (contender: string) => boolean;
  /** Records why a contender is left out. */
  skip(contender: string, reason: string): void;
}
