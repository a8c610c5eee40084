// `npm run beside -- [CHECKOUT] [NAME...]`: what JavaScript's calls cost, as ratios within one run.
// Given the folder of another built checkout, such as a release's, it also times that beside this one.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as ours from '../../lib';
import { NON_MEMBERS, randomHashes, randomStrings } from '../harness/keys';
import { compare } from './ratios';

type Library = typeof ours;

const ONE_THREAD = { threads: 1 };
const COUNT = 1e6;

function smallBatches(): void {
  const keys = randomStrings(COUNT, 0);
  const filter = ours.Filter.from(keys);
  const asked = keys.slice(0, 2 ** 15);
  for (const size of [1, 4, 8, 16, 32, 64]) {
    const batches = Array.from({ length: asked.length / size }, (_, i) =>
      asked.slice(size * i, size * (i + 1)),
    );
    compare(asked.length, {
      'a loop of has'() {
        let found = 0;
        for (const batch of batches) for (const key of batch) found += +filter.has(key);
        return found;
      },
      [`hasMany of ${size}`]: () =>
        batches.reduce((sum, batch) => sum + filter.hasMany(batch)[0], 0),
    });
  }
  const hashes = ours.hashKeys(asked);
  const words = new BigUint64Array(hashes.buffer);
  const singles = Array.from(words);
  const batches = singles.map((_, i) => words.subarray(i, i + 1));
  compare(asked.length, {
    hasHash: () => singles.reduce((sum, hash) => sum + +filter.hasHash(hash), 0),
    'hasHashes of 1': () => batches.reduce((sum, batch) => sum + filter.hasHashes(batch)[0], 0),
  });
}

function builds(): void {
  const keys = randomStrings(COUNT, 0);
  const hashes = ours.hashKeys(keys);
  compare(COUNT, {
    fromHashes: () => ours.Filter.fromHashes(hashes, ONE_THREAD).close(),
    'from, of strings': () => ours.Filter.from(keys, ONE_THREAD).close(),
  });
}

/** Times what `prepare` gives for the other checkout, and then for this one. */
function beside(
  other: Library,
  name: string,
  count: number,
  prepare: (library: Library) => () => unknown,
): void {
  compare(count, { [`${name}, there`]: prepare(other), [`${name}, here`]: prepare(ours) });
}

/** Flat strings, as a parser makes them. */
const flat = (keys: string[]): string[] => JSON.parse(JSON.stringify(keys)) as string[];

function largeBatch(other: Library): void {
  const keys = randomStrings(COUNT, 0);
  const out = new Uint8Array(COUNT);
  beside(other, 'hasMany, 20 bytes', COUNT, ({ Filter }) => {
    const filter = Filter.from(keys);
    return () => filter.hasMany(keys, out);
  });
}

function strings(other: Library): void {
  const keys = randomStrings(COUNT, 0);
  const some = keys.slice(0, COUNT / 5);
  const padded = (length: number): string[] =>
    flat(keys.slice(0, 1e7 / length).map((key) => key.padEnd(length, '/')));
  const shapes: Record<string, ours.Key[]> = {
    Cyrillic: flat(some.map((key) => `ключ-ключ-${key.slice(10)}`)),
    'one in ten not ASCII': flat(some.map((key, i) => (i % 10 ? key : `é€${key}`))),
    '200 bytes': padded(200),
    '2,000 bytes': padded(2000),
    Buffers: some.map((key) => Buffer.from(key)),
    'strings and numbers in turn': some.map((key, i) => (i % 2 ? key : 2999 * i)),
    'strings and Buffers in turn': some.map((key, i) => (i % 2 ? key : Buffer.from(key))),
  };
  const out = new Uint8Array(COUNT);
  for (const [shape, asked] of Object.entries(shapes)) {
    beside(other, `hasMany, ${shape}`, asked.length, ({ Filter }) => {
      const filter = Filter.from(keys);
      return () => filter.hasMany(asked, out);
    });
  }
  const set = new Set(some);
  beside(other, 'hasMany of a Set', set.size, ({ Filter }) => {
    const filter = Filter.from(keys);
    return () => filter.hasMany(set, out);
  });
  beside(other, 'hasMany of a patched filter', COUNT, ({ Filter, PatchedFilter }) => {
    const live = new PatchedFilter(Filter.from(keys)).add('one more');
    return () => live.hasMany(keys, out);
  });
  beside(other, 'getMany', COUNT, ({ Retrieval }) => {
    const retrieval = Retrieval.from(keys.map((key, i) => [key, i % 256]));
    const values = new Uint32Array(COUNT);
    return () => retrieval.getMany(keys, values);
  });
  beside(
    other,
    'from',
    COUNT,
    ({ Filter }) =>
      () =>
        Filter.from(keys, ONE_THREAD).close(),
  );
}

function hashes(other: Library): void {
  for (const count of [1e6, 1e7]) {
    const members = randomHashes(count, 0);
    const others = randomHashes(COUNT, NON_MEMBERS);
    const out = new Uint8Array(COUNT);
    beside(
      other,
      `fromHashes of ${count}`,
      count,
      ({ Filter }) =>
        () =>
          Filter.fromHashes(members, ONE_THREAD).close(),
    );
    beside(other, `hasHashes among ${count}`, COUNT, ({ Filter }) => {
      const filter = Filter.fromHashes(members);
      return () => filter.hasHashes(others, out);
    });
  }
}

const given = process.argv.slice(2);
const folder = given.find((path) => existsSync(join(path, 'package.json')));
const names = given.filter((name) => name !== folder);
const other = folder === undefined ? undefined : (module.require(resolve(folder)) as Library);
const MEASUREMENTS: Record<string, () => void> = {
  'small-batches': smallBatches,
  builds,
  ...(other && {
    'large-batch': () => largeBatch(other),
    strings: () => strings(other),
    hashes: () => hashes(other),
  }),
};
if (names.every((name) => Object.hasOwn(MEASUREMENTS, name))) {
  for (const name of names.length > 0 ? names : Object.keys(MEASUREMENTS)) MEASUREMENTS[name]();
} else {
  console.error(
    'Name any of: small-batches builds, and with a checkout: large-batch strings hashes',
  );
  process.exitCode = 2;
}
