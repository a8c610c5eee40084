// Runs what the flags ask for, and writes the results.
import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { kernels } from '../lib';
import { counted } from '../lib/core/numbers';
import { aboutFile, UserError } from '../lib/core/user-error';
import { checkPath } from '../lib/image/paths';
import { assertReplaceable } from '../lib/image/replacement';
import { print, showStatus } from '../lib/terminal/messages';
import { readKeyFiles } from './harness/key-file';
import { randomKeys, type Keys } from './harness/keys';
import { ON_REQUEST, WORKLOADS, type Flags, type Plan, type Workload } from './harness/plan';
import type { Report, Result } from './harness/results';
import { alternate, type Entry } from './harness/timing';
import { drawChart } from './report/plot';
import { formatTables } from './report/table';
import { calls } from './suites/calls';
import { parallel, requireMemory, sequential } from './suites/filters';
import { keyTypes } from './suites/key-types';
import { rates } from './suites/rates';
import { strings } from './suites/strings';
import { structures } from './suites/structures';

const ENTRIES: Record<Workload, (keys: Keys, plan: Plan) => Entry[] | Promise<Entry[]>> = {
  sequential,
  parallel,
  structures,
  strings,
  calls,
  keys: keyTypes,
  rates,
};

const DEFAULT_SIZE = 1e6;

function emptyReport(inputs: string[], runs: number): Report {
  const machine = {
    cpu: cpus().at(0)?.model.trim() ?? 'unknown CPU',
    cores: availableParallelism(),
    platform: `${process.platform}-${process.arch}`,
    node: process.versions.node,
    kernel: kernels().active,
  };
  return { machine, inputs, runs, results: [], skipped: [] };
}

async function measure(inputs: string[], flags: Flags): Promise<Report> {
  const report = emptyReport(inputs, flags.runs);
  const plan: Plan = {
    bits: flags.bits,
    threads: flags.threads ?? report.machine.cores,
    wants: (contender) => flags.contenders?.includes(contender) ?? !ON_REQUEST.includes(contender),
    skip(contender, reason) {
      if (report.skipped.some((old) => old.contender === contender && old.reason === reason))
        return;
      report.skipped.push({ contender, reason });
    },
  };
  const onStep = ({ workload, keys, contender }: Result, run: number): void => {
    const stage = run === 0 ? 'warm-up' : `run ${run} of ${flags.runs}`;
    showStatus(`${workload}, ${counted(keys, 'key')}, ${stage}: ${contender}`);
  };

  const withStrings = flags.workloads.includes('strings');
  const own = inputs.length > 0 ? await readKeyFiles(inputs, flags, withStrings) : undefined;
  const sizes = flags.sizes ?? [own?.hashes.length ?? DEFAULT_SIZE];
  if (own && Math.max(...sizes) > own.hashes.length) {
    const have = counted(own.hashes.length, 'distinct key');
    throw new UserError(`the input has only ${have}; lower --sizes or leave it out`);
  }
  requireMemory(Math.max(...sizes), flags.workloads.includes('parallel') ? plan.threads : 1);
  for (const workload of WORKLOADS.filter((name) => flags.workloads.includes(name))) {
    for (const size of sizes) {
      const keys = own ? { ...own, hashes: own.hashes.subarray(0, size) } : randomKeys(size);
      const entries = await ENTRIES[workload](keys, plan);
      report.results.push(...alternate(entries, flags.runs, onStep));
    }
  }
  return report;
}

function writing(path: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw aboutFile('write', path, error);
  }
}

/** A mistake in `--plot` is found now, not after the run. */
function checkPlot({ plot, workloads }: Flags): void {
  if (plot === undefined) return;
  if (!workloads.includes('sequential') && !workloads.includes('parallel')) {
    throw new UserError('--plot needs the sequential or the parallel workload');
  }
  writing(plot, () => assertReplaceable(checkPath(plot)));
}

function writePlot(path: string, report: Report): void {
  const chart = drawChart(report);
  if (chart === undefined) {
    throw new UserError('nothing to plot: no filter had enough false positives for its overhead');
  }
  writing(path, () => writeFileSync(path, chart));
}

export async function runBench(inputs: string[], flags: Flags): Promise<void> {
  checkPlot(flags);
  const report = await measure(inputs, flags).finally(() => showStatus(''));
  if (report.results.length === 0) {
    const reasons = report.skipped.map(({ contender, reason }) => `; ${contender}: ${reason}`);
    const message = 'none of these contenders can take part in these workloads';
    throw new UserError(message + reasons.join(''));
  }
  // Neither a chart that cannot be written nor a closed pipe should lose the other's results.
  try {
    if (flags.plot !== undefined) writePlot(flags.plot, report);
  } finally {
    await print(flags.json ? `${JSON.stringify(report, null, 2)}\n` : formatTables(report));
  }
}
