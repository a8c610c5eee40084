// What was made with release 1.0 keeps working. The files in release/ are that release's header, a
// program written for it, its extension script, and a dump that it wrote. Never change them.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Filter, Retrieval } = require('../../dist/lib');
const hosts = require('./support/hosts');
const { words, strangers, entries } = require('./support/samples');

const { createDatabase, prefix, root, run, scratch, socket } = hosts;
const released = (name) => join(__dirname, 'release', name);
const read = (path) => readFileSync(path, 'utf8');

test('a C program compiled against its header runs with this library', () => {
  const [program, file] = ['lines', 'image'].map((name) => join(scratch(), name));
  const library = join(prefix, 'lib');
  const flags = [`-I${released('.')}`, `-L${library}`, '-l:libburr.so.1', `-Wl,-rpath,${library}`];
  run('cc', [released('lines.c'), '-o', program, ...flags]);
  const lines = (command, keys, ...options) =>
    run(program, [command, file, ...options], { input: `${keys.join('\n')}\n` });
  const keys = [...words, ...strangers];

  const filter = Filter.from(words, { bits: 9, seed: 2 });
  lines('filter', words, 'bits', '9', 'seed', '2');
  expect(readFileSync(file)).toEqual(filter.toBuffer());
  expect(lines('contains', keys)).toBe(`${filter.hasMany(keys).join('\n')}\n`);
  lines('retrieval', words);
  expect(lines('get', keys)).toBe(`${Retrieval.from(entries).getMany(keys).join('\n')}\n`);
});

describe('a PostgreSQL database', () => {
  const client = (program, database, flags, input) =>
    run(program, ['-h', socket.host, '-U', socket.user, ...flags, database], { input });
  const psql = (database, sql) => client('psql', database, ['-XqAt', '-vON_ERROR_STOP=1'], sql);
  const dump = read(released('dump.sql'));

  function expectSameAnswers(database) {
    const recorded = psql(database, 'TABLE released_answers ORDER BY id');
    expect(recorded.trim().split('\n')).toHaveLength(40);
    expect(psql(database, 'TABLE answers ORDER BY id')).toBe(recorded);
    const more = `TABLE rebuilt; SET enable_seqscan = off;
      SELECT id FROM plants WHERE burr_hash(name) = burr_hash('plant 9');
      SELECT has_function_privilege('public', 'burr_hash(bytea)', 'EXECUTE')`;
    expect(psql(database, more)).toBe('t|7\n9\nf\n');
  }

  test('is still made by the script of 1.0', () => {
    expect(read(join(root, 'binding', 'postgres', 'burr--1.0.sql'))).toBe(
      read(released('burr--1.0.sql')),
    );
  });

  test('answers the same before and after ALTER EXTENSION, and from a new dump', async () => {
    const [database, copy] = [await createDatabase(), await createDatabase()];
    psql(database, `CREATE EXTENSION burr VERSION '1.0'; ${dump}`);
    expectSameAnswers(database);
    const news = 'SELECT burr_contains(burr_exact_set(id, id = 3), 3) FROM plants';
    expect(() => psql(database, news)).toThrow('does not exist');
    expect(psql(database, `ALTER EXTENSION burr UPDATE; ${news}`)).toBe('t\n');
    expectSameAnswers(database);
    psql(copy, client('pg_dump', database, []));
    expectSameAnswers(copy);
  });

  test('resolves its calls as before, with the same types of parameters', async () => {
    const numbers = ['int2', 'int4', 'int8', 'numeric', 'float4', 'float8'];
    const others = ['text', 'varchar', 'bpchar', 'name', '"char"', 'bytea', 'uuid', 'tag'];
    const typed = (types) => types.map((type) => `NULL::${type}`);
    const calls = ['$1', ...typed([...numbers, ...others])].flatMap((key) => {
      const untyped = key === '$1' ? '$2' : '$1';
      const values = [...typed(numbers.slice(0, 3)), ...(key === 'NULL::tag' ? [] : [untyped])];
      return [
        ...[`hash(${key})`, `contains(NULL, ${key})`, `get(NULL, ${key})`, `filter(${key})`],
        ...[...typed(numbers), untyped].map((bits) => `filter(${key}, ${bits})`),
        ...values.map((value) => `retrieval(${key}, ${value})`),
      ];
    });
    const parameters = `${calls.map((call, i) => `PREPARE p${i} AS SELECT burr_${call};`).join('')}
      SELECT statement, parameter_types FROM pg_prepared_statements ORDER BY 1`;
    const database = await createDatabase();
    psql(
      database,
      `CREATE EXTENSION burr VERSION '1.0';
      CREATE TYPE tag AS (name text); CREATE CAST (tag AS text) WITH INOUT AS IMPLICIT`,
    );
    const before = psql(database, parameters);
    expect(before.trim().split('\n')).toHaveLength(calls.length);
    expect(psql(database, `ALTER EXTENSION burr UPDATE; ${parameters}`)).toBe(before);
  });

  test('is warned at the update of an enum that becomes ambiguous', async () => {
    const session = await hosts.connect(await createDatabase());
    const warnings = [];
    session.on('notice', ({ message, hint }) => warnings.push(`${message} ${hint}`));
    await session
      .query(
        `CREATE EXTENSION burr VERSION '1.0'; CREATE TYPE mood AS ENUM ('sad');
        CREATE CAST (mood AS text) WITH INOUT AS IMPLICIT; ALTER EXTENSION burr UPDATE`,
      )
      .finally(() => session.end());
    expect(warnings).toEqual([expect.stringMatching(/mood to text.*Write key::text/)]);
  });

  test('is restored from its old dump', async () => {
    const database = await createDatabase();
    psql(database, dump);
    expectSameAnswers(database);
  });
});
