// Runs statements on one connection of a fresh process, and goes on after errors. This is for what
// `host.query` cannot show: the order of loading, process-wide limits, and one statement's effect
// on the next in the shell. A step is SQL or `{ load: path }`. Each statement gives one string: its
// first value, or its error.
const { spawnSync } = require('node:child_process');
const { existsSync } = require('node:fs');
const { join } = require('node:path');
const { getLoadablePath } = require('../../../dist/lib/sqlite');
const { node24, run } = require('./hosts');

function inShell(steps, file = ':memory:') {
  const lines = steps.map((step) => (step.load ? `.load '${step.load}'` : `${step};\n.print ~~`));
  const { stdout, status, signal } = spawnSync('sh', ['-c', 'exec sqlite3 "$0" 2>&1', file], {
    input: lines.join('\n'),
    encoding: 'utf8',
  });
  if (status === null) throw new Error(`sqlite3: ${signal}`);
  return stdout
    .split('~~\n')
    .slice(0, -1)
    .map((text) => text.trim());
}

function main(driver, steps, file) {
  const db = driver
    ? new (require(driver))(file)
    : new (require('node:sqlite').DatabaseSync)(file, { allowExtension: true });
  const results = [];
  for (const step of steps) {
    if (step.load) {
      db.loadExtension(step.load);
      continue;
    }
    try {
      const statement = db.prepare(step);
      const row = statement.reader === false ? void statement.run() : statement.get();
      results.push(String(Object.values(row ?? {})[0] ?? ''));
    } catch (error) {
      results.push(error.message);
    }
  }
  console.log(JSON.stringify(results));
}

function inNode(node, driver) {
  return (steps, file = ':memory:') => {
    const input = `(${main})(...${JSON.stringify([driver, steps, file])})`;
    return JSON.parse(run(node, ['--no-warnings', '-'], { input }));
  };
}

/** The step that loads c/probe.c. */
function probe() {
  const load = join(process.env.BURR_HOSTS, 'probe.so');
  const source = join(__dirname, '..', 'c', 'probe.c');
  if (!existsSync(load)) run('cc', ['-shared', '-fPIC', '-pthread', source, '-o', load]);
  return { load };
}

/** A table `s` of the integers `i` from 1 to `count`. */
const series = (count) =>
  `(WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT ${count}) SELECT i FROM s) s`;

const SCRIPTS = [
  ['the sqlite3 shell', inShell],
  ['better-sqlite3', inNode(process.execPath, require.resolve('better-sqlite3'))],
  ['node:sqlite', inNode(node24, null)],
];

module.exports = { SCRIPTS, burr: { load: getLoadablePath() }, probe, series };
