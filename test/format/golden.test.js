// The reader answers what releases have written as those releases did.
const { readFileSync } = require('node:fs');
const { answers, cases, digestOf, pathOf } = require('../golden/cases');
const { expectSameInfo, read } = require('./read');

test.each(cases)('$name', ({ name, Class }) => {
  const loaded = read(readFileSync(pathOf(name)));
  expectSameInfo(loaded.info, Class.open(pathOf(name)).info);
  expect(digestOf(loaded)).toBe(answers[name]);
});
