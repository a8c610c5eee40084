// The results, as `--json` prints them.
import { counted } from '../../lib/core/numbers';
import type { Workload } from './plan';

/** Nanoseconds per key. */
export interface Timing {
  median: number;
  /** The median distance of a sample from `median`, as a share of it. */
  spread: number;
  /** In the order of the runs, so that those of two contenders pair up. */
  samples: number[];
}

export type Measure =
  | 'build'
  | 'member'
  | 'nonMember'
  | 'mixed'
  | 'batchMember'
  | 'batchNonMember'
  | 'batchMixed'
  | 'batch'
  | 'call';

export interface Result {
  workload: Workload;
  contender: string;
  keys: number;
  /** As asked for. */
  bits?: number;
  threads?: number;
  filters?: number;
  bitsPerKey?: number;
  /** As measured. */
  falsePositiveRate?: number;
  /** The share by which the size exceeds the least possible. */
  overhead?: number;
  /** One standard error of `overhead`, which comes from counting false positives. */
  overheadError?: number;
  times: Partial<Record<Measure, Timing>>;
}

export interface Report {
  machine: { cpu: string; cores: number; platform: string; node: string; kernel: string };
  /** The files of keys; none for random keys. */
  inputs: string[];
  runs: number;
  results: Result[];
  skipped: { contender: string; reason: string }[];
}

/** Splits the results where `keyOf` differs, keeping their order. */
export function groupResults(results: Result[], keyOf: (result: Result) => string): Result[][] {
  const groups = new Map<string, Result[]>();
  for (const result of results) {
    groups.set(keyOf(result), [...(groups.get(keyOf(result)) ?? []), result]);
  }
  return [...groups.values()];
}

/** For a result of the sequential or the parallel workload. */
export function describeWorkload({ workload, threads = 1, filters = 1 }: Result): string {
  return workload === 'parallel'
    ? `${counted(filters, 'filter')} on ${counted(threads, 'thread')}`
    : 'one filter on one thread';
}
