// What this process may use. A container's limits are those of its control group and of every group
// above it, of which Node.js 20 sees only the memory limit of the first.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';

export interface Machine {
  cores: number;
  memory: number;
}

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** "max", -1 and a missing file all mean that there is no limit. */
const limit = (value: number): number => (value > 0 ? value : Infinity);

/** The tightest limits of versions 1 and 2 of Linux's control groups, in the files under `root`. */
export function groupLimits(root = ''): Machine {
  let [cores, memory] = [Infinity, Infinity];
  for (const line of read(`${root}/proc/self/cgroup`).split('\n')) {
    const [, controllers, ...rest] = line.split(':');
    if (!controllers?.split(',').some((name) => ['', 'cpu', 'memory'].includes(name))) continue;
    // In a container the group's own folder may be missing, and the top one is the container's.
    const names = rest.join(':').split('/').filter(Boolean);
    for (let depth = 0; depth <= names.length; depth++) {
      const folder = [root, 'sys/fs/cgroup', controllers, ...names.slice(0, depth)].join('/');
      const file = (name: string): string => read(`${folder}/${name}`);
      const [quota, period] = controllers
        ? [file('cpu.cfs_quota_us'), file('cpu.cfs_period_us')]
        : file('cpu.max').split(' ');
      cores = Math.min(cores, Math.ceil(limit(Number(quota) / Number(period))));
      for (const name of controllers ? ['memory.limit_in_bytes'] : ['memory.max', 'memory.high']) {
        memory = Math.min(memory, limit(Number(file(name))));
      }
    }
  }
  return { cores, memory };
}

let known: Machine | undefined;

export function machine(): Machine {
  if (known) return known;
  const { cores, memory } = groupLimits();
  return (known = {
    cores: Math.min(availableParallelism(), cores),
    memory: Math.min(totalmem(), limit(process.constrainedMemory?.() ?? 0), memory),
  });
}
