const { spawnSync } = require('node:child_process');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { seededRandom, randomHashes, words } = require('./data');

const ROOT = join(__dirname, '..', '..');

/** The WebAssembly engine shares no memory, and hears nothing of a worker's end. */
const IS_WASM = process.env.BURR_KERNEL === 'wasm';

/** Asserts that `hits` of `trials` is what `rate` gives, on both sides, to about 1 in 10^7. */
function expectRate(hits, trials, rate) {
  const mean = trials * rate;
  const slack = 5.3 * Math.sqrt(mean * (1 - rate));
  expect(hits).toBeGreaterThanOrEqual(mean - slack);
  expect(hits).toBeLessThanOrEqual(mean + slack + 6); // small means have a long upper tail
}

function sum(numbers) {
  let total = 0;
  for (let i = 0; i < numbers.length; i++) total += numbers[i];
  return total;
}

/** Far faster than toEqual on large arrays. */
function expectSame(actual, expected) {
  expect(actual.length).toBe(expected.length);
  let index = 0;
  while (index < actual.length && actual[index] === expected[index]) index++;
  expect([index, actual[index]]).toEqual([index, expected[index]]);
}

function expectSameImage(actual, expected) {
  expect(actual.info).toEqual(expected.info);
  expect(actual.toBuffer().equals(expected.toBuffer())).toBe(true);
}

function checkError(error, code, pattern = /./) {
  expect(error?.code).toBe(`ERR_BURR_${code}`);
  expect(error).toBeInstanceOf(Error);
  expect(error.message).toMatch(pattern);
  return error;
}

function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

const expectError = (action, code, pattern) => checkError(thrownBy(action), code, pattern);

const rejectionOf = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  );

const expectRejection = async (promise, code, pattern) =>
  checkError(await rejectionOf(promise), code, pattern);

/** A function that gives the current test's own empty directory. */
function scratchDirectory() {
  let path;
  beforeEach(() => (path = mkdtempSync(join(tmpdir(), 'burr-test-'))));
  afterEach(() => rmSync(path, { recursive: true, force: true }));
  return (...names) => join(path, ...names);
}

/** The command that runs `main(burr, data, ...args)` in a new process and prints its result. */
function childCommand(main, args = [], flags = [], library = ROOT) {
  const code = `Promise.resolve((${main})(require(${JSON.stringify(library)}), require(${JSON.stringify(
    join(__dirname, 'data'),
  )}), ...${JSON.stringify(args)})).then((result) => console.log(JSON.stringify(result ?? null)))`;
  return [process.execPath, ...flags, '-e', code];
}

/** Runs such a command, after `prefix`, and returns the result. */
function inChild(main, { args, flags, env, prefix = [] } = {}) {
  const [command, ...rest] = [...prefix, ...childCommand(main, args, flags)];
  const child = spawnSync(command, rest, {
    cwd: ROOT,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    timeout: 300_000,
  });
  if (child.status !== 0) {
    throw new Error(`exit ${child.status ?? child.signal ?? child.error}: ${child.stderr}`);
  }
  return JSON.parse(child.stdout);
}

module.exports = {
  IS_WASM,
  ROOT,
  childCommand,
  expectError,
  expectRate,
  expectRejection,
  expectSame,
  expectSameImage,
  inChild,
  randomHashes,
  rejectionOf,
  scratchDirectory,
  seededRandom,
  sum,
  thrownBy,
  words,
};
