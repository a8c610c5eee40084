// Probes a table's rows against a filter and against the indexed table that it was built from.
// After `.ci/hosts`, run: test/hosts/with-hosts node dist/bench/tools/databases.js [sqlite | postgres]
import { createRequire } from 'node:module';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { summarize } from '../harness/timing';

const MEMBERS = 1e7;
const FEW_MEMBERS = 1e4;
const PROBES = 1e6;
const ROUNDS = 15;

type Row = Record<string, unknown>;

interface Host {
  query(sql: string, parameters?: unknown[]): Promise<Row[]>;
  close(): Promise<void>;
}

// The drivers are installed beside the host tests, which know how to connect.
const hosts = createRequire(join(__dirname, '..', '..', '..', 'test', 'hosts', 'package.json'))(
  './support/hosts.js',
) as { openBetterSqlite(): Host; openPostgres(): Promise<Host> };

/** Distinct for i below 2^32, and in no order. */
const key = (i: string): string => `(${i}) * 1540483477 % 4294967296`;

interface Contender {
  name: string;
  condition: string;
  parameters?: unknown[];
  /** The rows that it must find. */
  least: number;
  /** A slow one runs only in every nth round. */
  every?: number;
}

/** `series(n)` is a query for the column i, from 1 to n. Half the probes are members. */
async function fill(host: Host, keyType: string, series: (n: number) => string): Promise<void> {
  for (const sql of [
    `CREATE TABLE members (key ${keyType} PRIMARY KEY)`,
    `INSERT INTO members SELECT ${key('i')} FROM (${series(MEMBERS)}) s ORDER BY 1`,
    `CREATE TABLE probes AS
     SELECT ${key(`i * ${(2 * MEMBERS) / PROBES}`)} AS key FROM (${series(PROBES)}) s`,
    `CREATE TABLE large AS SELECT burr_filter(key) AS image FROM members`,
    `CREATE TABLE small AS
     SELECT burr_filter(key) AS image FROM (SELECT key FROM members LIMIT ${FEW_MEMBERS}) s`,
  ]) {
    await host.query(sql);
  }
}

/** The 10 MB filter, then the 10 kB one. */
const FILTERS = [
  { table: 'large', least: PROBES / 2 },
  { table: 'small', least: 1 },
];

async function bound(host: Host): Promise<Contender[]> {
  const pair = [];
  for (const { table, least } of FILTERS) {
    const [{ image }] = await host.query(`SELECT image FROM ${table}`);
    pair.push({
      name: 'parameter',
      condition: 'burr_contains($1, key)',
      parameters: [image],
      least,
    });
  }
  return pair;
}

const subqueries = FILTERS.map(({ table, least }) => ({
  name: 'subquery',
  condition: `burr_contains((SELECT image FROM ${table}), key)`,
  least,
}));

/** Median milliseconds, after a round of warming up. Contenders take turns. */
async function race(host: Host, contenders: Contender[]): Promise<Map<Contender, number>> {
  const times = contenders.map((): number[] => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, { condition, parameters, least, every = 1 }] of contenders.entries()) {
      if (round % every !== 0) continue;
      const start = performance.now();
      const [{ n }] = await host.query(
        `SELECT count(*) AS n FROM probes WHERE ${condition}`,
        parameters,
      );
      if (round > 0) times[index].push(performance.now() - start);
      if (Number(n) < least) throw new Error(`${condition} found only ${Number(n)} rows`);
    }
  }
  return new Map(contenders.map((each, i) => [each, summarize(times[i]).median]));
}

async function report(title: string, host: Host, pairs: Contender[][]): Promise<void> {
  const exact = {
    name: 'IN',
    condition: 'key IN (SELECT key FROM members)',
    least: PROBES / 2,
    every: 5,
  };
  const medians = await race(host, [exact, ...pairs.flat()]);
  for (const pair of pairs) {
    const [index, large, small] = [exact, ...pair].map((each) => medians.get(each)!);
    const cells = [index, large, small].map((time) => time.toFixed(0));
    const ratios = [index / large, large / small].map((ratio) => ratio.toFixed(2));
    console.log(`| ${[title, pair[0].name, ...cells, ...ratios].join(' | ')} |`);
  }
}

async function sqlite(): Promise<void> {
  const host = hosts.openBetterSqlite();
  const series = (n: number): string =>
    `WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s LIMIT ${n}) SELECT i FROM s`;
  await fill(host, 'INTEGER', series);
  const [{ version }] = await host.query('SELECT sqlite_version() AS version');
  await report(`SQLite ${String(version)}`, host, [await bound(host), subqueries]);
  await host.close();
}

async function postgres(): Promise<void> {
  const host = await hosts.openPostgres();
  await fill(host, 'bigint', (n) => `SELECT generate_series(1, ${n}::bigint) AS i`);
  await host.query('VACUUM ANALYZE');
  await host.query("SET work_mem = '1GB'"); // so that IN can hash the whole table
  const pairs = [await bound(host), subqueries];
  for (const workers of [0, 2]) {
    await host.query(`SET max_parallel_workers_per_gather = ${workers}`);
    await report(`PostgreSQL, ${workers} workers`, host, pairs);
  }
  await host.close();
}

async function main(only?: string): Promise<void> {
  const chosen = [sqlite, postgres].filter(({ name }) => (only ?? name) === name);
  if (chosen.length === 0) throw new Error(`unknown database '${only}': give sqlite or postgres`);
  console.log(`${cpus()[0].model}, ${cpus().length} cores; milliseconds for ${PROBES} rows\n`);
  console.log('| Host | Image as | IN | 10 MB | 10 kB | IN / 10 MB | 10 MB / 10 kB |');
  console.log('|---|---|--:|--:|--:|--:|--:|');
  for (const run of chosen) await run();
}

void main(process.argv[2]);
