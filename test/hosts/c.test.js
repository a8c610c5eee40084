// libburr as plain CMake installs it.
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { Filter, Retrieval } = require('../../dist/lib');
const { getLoadablePath } = require('../../dist/lib/sqlite');
const { version } = require('../../package.json');
const { prefix, root, run, scratch, staged } = require('./support/hosts');
const { words, strangers, entries, filter, retrieval, otherKinds } = require('./support/samples');

const build = scratch();
const file = join(build, 'image');
const asLines = (keys) => `${keys.join('\n')}\n`;

beforeAll(() => {
  run('cmake', ['-S', join(__dirname, 'c'), '-B', build, `-DCMAKE_PREFIX_PATH=${prefix}`]);
  run('cmake', ['--build', build]);
});

describe.each(['burr', 'burr_static'])('burr::%s', (library) => {
  const lines = (command, keys, options = {}) =>
    run(join(build, `lines_${library}`), [command, file, ...Object.entries(options).flat()], {
      input: keys && asLines(keys),
    });

  test('keeps the promises of burr.h', () => {
    expect(run(join(build, `contract_${library}`))).toBe(`${version}\n`);
  });

  test.each([
    {},
    { seed: 2n ** 64n - 1n, bits: 12 },
    { variant: 'bu1rr', thresholds: 'plain', width: 128 },
    { variant: 'standard', layout: 'contiguous' },
    { coefficients: 'sparse', thresholds: '1+-bit' },
    { bucketSize: 64, epsilon: 0 },
    { threads: 2, memoryLimit: 1, tempDir: build },
  ])('builds the bytes that Node.js builds, case %#', async (options) => {
    lines('filter', words, options);
    expect(readFileSync(file)).toEqual((await Filter.fromAsync(words, options)).toBuffer());
    lines('retrieval', words, options);
    expect(readFileSync(file)).toEqual((await Retrieval.fromAsync(entries, options)).toBuffer());
  });

  test('builds a homogeneous filter for a rate', () => {
    const options = { variant: 'homogeneous', falsePositiveRate: 0.01 };
    lines('filter', words, options);
    expect(readFileSync(file)).toEqual(Filter.from(words, options).toBuffer());
  });

  test('names the choices of an option', () => {
    expect(() => lines('filter', null, { layout: 'x' })).toThrow(
      "layout must be one of 'interleaved', 'contiguous'",
    );
  });

  test('answers as Node.js does, for any key and seed', () => {
    const keys = [...words, ...strangers];
    const seeded = Filter.from(words, { seed: 9 });
    writeFileSync(file, seeded.toBuffer());
    expect(lines('contains', keys)).toBe(asLines(seeded.hasMany(keys)));
    writeFileSync(file, retrieval.toBuffer());
    expect(lines('get', keys)).toBe(asLines(retrieval.getMany(keys)));
  });

  test('describes every kind', () => {
    for (const structure of [filter, retrieval, ...otherKinds]) {
      writeFileSync(file, structure.toBuffer());
      expect(structure.info).toEqual(JSON.parse(lines('info')));
    }
  });
});

describe('a shared object exports only its entry points', () => {
  const exported = (path) =>
    run('nm', ['-D', '--defined-only', '--format=just-symbols', path]).trim().split('\n').sort();

  test('libburr', () => {
    const header = readFileSync(join(prefix, 'include', 'burr.h'), 'utf8');
    const declared = [...header.matchAll(/^BURR_API [^(]*?(burr_\w+)\(/gm)].map(([, name]) => name);
    expect(exported(join(prefix, 'lib', 'libburr.so'))).toEqual(declared.sort());
  });

  test('the SQLite extension', () => {
    expect(exported(getLoadablePath())).toEqual(['sqlite3_burrsqlite_init']);
  });

  test('the PostgreSQL extension', () => {
    const names = exported(join(staged, run('pg_config', ['--pkglibdir']).trim(), 'burr.so'));
    expect(names.filter((name) => !/^(pg_finfo_)?burr_pg_/.test(name))).toEqual(['Pg_magic_func']);
  });

  test('the addon', () => {
    const names = exported(require('../../dist/lib/engine/binaries').addonPaths()[0]);
    expect(names).toEqual(['napi_register_module_v1', 'node_api_module_get_api_version_v1']);
  });
});

test('CMake needs the database headers only when told to', () => {
  const configure = (...flags) =>
    run('cmake', ['-S', root, '-B', join(build, 'bare'), '-DSQLITE_INCLUDE_DIR=OFF', ...flags]);
  expect(configure('-DPG_CONFIG=OFF')).toContain('Not building the SQLite extension');
  expect(() => configure('-DBURR_POSTGRES=ON')).toThrow('pg_config is missing');
  expect(() => configure('-DBURR_REQUIRE_SQLITE=ON')).toThrow('sqlite3ext.h is missing');
});
