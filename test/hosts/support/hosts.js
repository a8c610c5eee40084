// Every SQL host behind one interface: `await host.query(sql, parameters)` gives rows in which
// integers are bigints, booleans 0n or 1n, and blobs Buffers. Parameters are $1, $2 and so on.
const { fork, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { chmodSync, mkdtempSync } = require('node:fs');
const { join } = require('node:path');
const { getLoadablePath, load } = require('../../../dist/lib/sqlite');
const { querySync } = require('./query-sync');

const base = process.env.BURR_HOSTS;
if (!base) throw new Error('BURR_HOSTS is not set: run this under test/hosts/with-hosts');

const root = join(__dirname, '..', '..', '..');
/** Where plain CMake installed everything, and libburr in particular. */
const staged = join(base, 'root');
const prefix = join(staged, 'usr', 'local');
const socket = { host: join(base, 'cluster'), port: 5432, user: 'burr' };
const node24 = join(base, 'node', 'bin', 'node');

/** It is removed with the cluster. */
const scratch = () => mkdtempSync(join(base, 'scratch-'));

/** One that the server may read. */
function readableScratch() {
  const folder = scratch();
  chmodSync(folder, 0o755);
  return folder;
}

/** Makes even a small table's scan parallel, and leaves all of it to the workers. */
const ONLY_WORKERS = `SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
  SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off`;

/** Returns the output, or throws what the command complained of. */
function run(command, args, options) {
  const result = spawnSync(command, args, { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
  if (result.status === null) throw result.error ?? new Error(`${command}: ${result.signal}`);
  if (result.status !== 0) throw new Error(`${command}: ${result.stderr}${result.stdout}`);
  return result.stdout;
}

function openBetterSqlite(options) {
  const db = new (require('better-sqlite3'))(':memory:', options);
  load(db);
  db.defaultSafeIntegers();
  return {
    db,
    async query(sql, parameters) {
      try {
        return querySync(db, sql, parameters);
      } catch (cause) {
        // Under jest, its errors belong to the realm of whichever suite loaded it first.
        throw new Error(cause.message, { cause });
      }
    },
    close: async () => void db.close(),
  };
}

function openNodeSqlite() {
  const child = fork(join(__dirname, 'node-sqlite.js'), {
    execPath: node24,
    execArgv: ['--no-warnings'],
    serialization: 'advanced',
  });
  const exit = once(child, 'exit');
  return {
    async query(sql, parameters) {
      child.send({ sql, parameters });
      const [reply] = await Promise.race([once(child, 'message'), exit]);
      if (!reply?.rows) throw new Error(reply?.error ?? 'Node 24 has ended');
      return reply.rows;
    },
    async close() {
      child.disconnect();
      await exit;
    },
  };
}

function toLiteral(value) {
  if (value instanceof Uint8Array) return `x'${Buffer.from(value).toString('hex')}'`;
  return typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value);
}

function fromLiteral(text) {
  if (text === 'NULL') return null;
  if (/^x'/i.test(text)) return Buffer.from(text.slice(2, -1), 'hex');
  return text.startsWith("'") ? text.slice(1, -1).replaceAll("''", "'") : BigInt(text);
}

/** One run of the shell per query, with the parameters as literals. */
function openShell() {
  const file = join(scratch(), 'db');
  return {
    isShell: true,
    async query(sql, parameters = []) {
      const statement = sql.replace(/\$(\d+)/g, (_, n) => toLiteral(parameters[n - 1]));
      const input = `.load '${getLoadablePath()}'\n.mode quote\n.headers on\n.separator "\\t"\n${statement};`;
      const [names, ...rows] = run('sqlite3', ['-bail', '-init', '/dev/null', file], { input })
        .split('\n')
        .filter(Boolean)
        .map((line) => line.split('\t').map(fromLiteral));
      return rows.map((row) => Object.fromEntries(names.map((name, i) => [name, row[i]])));
    },
    close: async () => {},
  };
}

async function connect(database) {
  const { Client, types } = require('pg');
  const { INT8, INT4, BOOL, JSONB } = types.builtins;
  const parsers = {
    [INT8]: BigInt,
    [INT4]: BigInt,
    [BOOL]: (text) => BigInt(text === 't'),
    [JSONB]: String,
  };
  const getTypeParser = (oid) => parsers[oid] ?? types.getTypeParser(oid);
  const client = new Client({ ...socket, ssl: false, database, types: { getTypeParser } });
  await client.connect();
  return client;
}

async function createDatabase(encoding = 'UTF8') {
  const database = `d${process.hrtime.bigint()}`;
  const admin = await connect('postgres');
  await admin.query(`CREATE DATABASE ${database} TEMPLATE template0 ENCODING '${encoding}'`);
  await admin.end();
  return database;
}

/** A new database with the extension in it. */
async function openPostgres(encoding) {
  const client = await connect(await createDatabase(encoding));
  await client.query("SET client_encoding = 'UTF8'; CREATE EXTENSION burr");
  return {
    client,
    query: async (sql, parameters) => (await client.query(sql, parameters)).rows,
    close: () => client.end(),
  };
}

/** The one value that a query yields. */
async function value(host, sql, parameters) {
  const rows = await host.query(sql, parameters);
  if (rows.length !== 1) throw new Error(`${rows.length} rows from ${sql}`);
  return Object.values(rows[0])[0];
}

const SQLITES = [
  ['the sqlite3 shell', openShell],
  ['better-sqlite3', openBetterSqlite],
  ['node:sqlite', openNodeSqlite],
];

module.exports = {
  ...{ root, staged, prefix, socket, node24, scratch, run, value, connect, createDatabase },
  ...{ SQLITES, ONLY_WORKERS, openBetterSqlite, openPostgres, readableScratch },
};
