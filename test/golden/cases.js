// What the files in images/ were built from. `node test/golden/cases.js` adds those that are missing.
// A file that exists stands for what a release wrote: never change or remove one, nor its case.
const { createHash } = require('node:crypto');
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const burr = require('burr-ribbon');
const { nameOf, validCombinations, words } = require('../support/data');

const keys = words(5000, 'ключ ');
const pathOf = (name) => join(__dirname, 'images', `${name}.burr`);
const ANSWERS = join(__dirname, 'answers.json');

const filter = (name, options, members = keys) => ({
  name: `filter-${name}`,
  Class: burr.Filter,
  input: [members],
  options,
  expected: members.map((key) => [key, true]),
});

const mapping = (name, Class, options, valueOf, from = keys) => {
  const entries = from.map((key, i) => [key, valueOf(i)]);
  return { name, Class, input: [entries], options, expected: entries };
};

const exactSet = (name, members) => ({
  name: `exact-set-${name}`,
  Class: burr.ExactSet,
  input: [keys.slice(0, members), keys.slice(members)],
  expected: keys.map((key, i) => [key, i < members]),
});

const compressed = (name, valueOf, from) =>
  mapping(`compressed-${name}`, burr.CompressedRetrieval, {}, valueOf, from);

const perfectHash = (name, options, members) => ({
  name: `perfect-hash-${name}`,
  Class: burr.PerfectHash,
  input: [members],
  options,
  expected: [],
});

const cases = [
  filter('default', {}),
  filter('empty', {}, []),
  filter('one-key', { bits: 32, seed: 2n ** 64n - 1n }, [42]),
  mapping('retrieval-default', burr.Retrieval, {}, BigInt),
  mapping('retrieval-empty', burr.Retrieval, {}, BigInt, []),
  mapping(
    'retrieval-64-bits',
    burr.Retrieval,
    {},
    (i) => 2n ** 64n - BigInt(i + 1) ** 5n,
    keys.slice(0, 300),
  ),
  ...validCombinations().flatMap((options, seed) => {
    const name = nameOf(options);
    const bits = options.layout === 'interleaved' ? 2.5 : 3;
    // Heavy overload, so that so few keys meet every kind of threshold.
    const all = { ...options, seed, ...(options.variant === 'burr' && { epsilon: -0.2 }) };
    const retrieval = mapping(`retrieval-${name}`, burr.Retrieval, all, (i) => BigInt(i % 3));
    return [
      filter(name, { ...all, bits }),
      ...(options.variant === 'homogeneous' ? [] : [retrieval]),
    ];
  }),
  exactSet('few', 40),
  exactSet('half', 2500),
  exactSet('most', 4960),
  exactSet('all', 5000),
  compressed('mixed', (i) => ['é', 7, -7n, '\ud800', 'x', 'y'][i % 40 < 30 ? 0 : i % 6]),
  compressed('uniform', (i) => i % 8),
  compressed('constant', () => 'same'),
  compressed('empty', String, []),
  perfectHash('plain', {}, keys),
  perfectHash('minimal', { minimal: true, seed: 1 }, words(70_000, 'ключ ')),
  perfectHash('empty', { minimal: true }, []),
];

const answerOf = (structure, key) =>
  structure.has?.(key) ?? structure.getBigInt?.(key) ?? structure.get(key);

/** Covers keys that were not stored, too: a release may not change what a file says of them. */
function digestOf(structure) {
  const answers = [...keys, ...words(2000, 'other')].map((key) => answerOf(structure, key));
  return createHash('sha256').update(answers.join()).digest('hex').slice(0, 24);
}

if (require.main === module) {
  const answers = existsSync(ANSWERS) ? JSON.parse(readFileSync(ANSWERS, 'utf8')) : {};
  for (const { name, Class, input, options } of cases.filter(({ name }) => !answers[name])) {
    const structure = Class.from(...input, options);
    structure.save(pathOf(name));
    answers[name] = digestOf(structure);
  }
  writeFileSync(ANSWERS, `${JSON.stringify(answers, null, 2)}\n`);
}

module.exports = { answerOf, cases, digestOf, pathOf };
