// The limits of a container, from files as Linux shows them.
const fs = require('node:fs');
const { dirname } = require('node:path');
const { groupLimits } = require('../../dist/lib/building/machine');
const { scratchDirectory } = require('../support');

const scratch = scratchDirectory();

// prettier-ignore
test.each([
  ['no control groups', '', {}, Infinity, Infinity],
  ['no limits', '0::/a\n', { 'a/cpu.max': 'max 100000\n', 'a/memory.max': 'max\n' }, Infinity, Infinity],
  ['a container', '0::/\n', { 'cpu.max': '150000 100000\n', 'memory.max': '4096\n' }, 2, 4096],
  ["a parent's limits", '0::/pod/box\n', {
    'pod/cpu.max': '50000 100000\n', 'pod/memory.max': '1000\n',
    'pod/box/cpu.max': '400000 100000\n', 'pod/box/memory.max': 'max\n',
  }, 1, 1000],
  ['version 1', '4:memory:/docker/x\n2:cpu,cpuacct:/docker/x\n1:cpuset:/\n', {
    'memory/memory.limit_in_bytes': '2000\n',
    'cpu,cpuacct/cpu.cfs_quota_us': '-1\n', 'cpu,cpuacct/cpu.cfs_period_us': '100000\n',
    'cpu,cpuacct/docker/cpu.cfs_quota_us': '300000\n', 'cpu,cpuacct/docker/cpu.cfs_period_us': '100000\n',
  }, 3, 2000],
])('%s', (_, groups, files, cores, memory) => {
  const inGroups = Object.entries(files).map(([name, text]) => [`sys/fs/cgroup/${name}`, text]);
  for (const [name, text] of [['proc/self/cgroup', groups], ...inGroups]) {
    fs.mkdirSync(dirname(scratch(name)), { recursive: true });
    fs.writeFileSync(scratch(name), text);
  }
  expect(groupLimits(scratch())).toEqual({ cores, memory });
});
