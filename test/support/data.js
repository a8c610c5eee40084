// Reproducible inputs. Nothing here needs jest, so child processes use it too.
const { createCipheriv } = require('node:crypto');
const { readFileSync } = require('node:fs');

function randomHashes(count, seed = 0) {
  const key = Buffer.alloc(16);
  key.writeDoubleLE(seed);
  const bytes = createCipheriv('aes-128-ctr', key, Buffer.alloc(16)).update(
    Buffer.alloc(8 * count),
  );
  return new BigUint64Array(new Uint8Array(bytes).buffer);
}

/** Numbers from 0 to below 1. */
function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let x = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    return ((x ^ (x >>> 15)) >>> 0) / 2 ** 32;
  };
}

const words = (count, prefix = 'key') => Array.from({ length: count }, (_, i) => `${prefix}${i}`);

/**
 * Two keys with one hash under seed 0. XXH3 multiplies the first 8 bytes of a 32-byte key, xored
 * with its secret, by the next 8; where the first factor is zero, the second does not matter.
 */
const COLLIDING_KEYS = ['a', 'b'].map((letter) =>
  Buffer.concat([Buffer.from('b8fe6c3923a44bbe', 'hex'), Buffer.from(letter.padEnd(24, '.'))]),
);

/** Every combination of the options that choose a ribbon, whether it makes sense or not. */
function allCombinations() {
  const choices = {
    variant: ['burr', 'bu1rr', 'standard', 'homogeneous'],
    width: [16, 32, 64, 128],
    thresholds: [undefined, '2-bit', '1+-bit', 'plain'],
    coefficients: ['dense', 'sparse'],
    layout: ['interleaved', 'contiguous'],
  };
  return Object.entries(choices)
    .reduce(
      (partial, [name, values]) =>
        partial.flatMap((options) => values.map((value) => ({ ...options, [name]: value }))),
      [{}],
    )
    .filter((options) => !(bumps(options) && options.thresholds === undefined));
}

const bumps = ({ variant }) => variant === 'burr' || variant === 'bu1rr';

/** The rules of docs/choosing.md. */
function makesSense(options) {
  const { variant, width, thresholds, coefficients } = options;
  return (
    (bumps(options) || thresholds === undefined) &&
    (coefficients === 'dense' || (variant === 'burr' && width === 64)) &&
    (width > 16 || variant === 'burr' || variant === 'homogeneous')
  );
}

const validCombinations = () => allCombinations().filter(makesSense);

const nameOf = (options) => Object.values(options).filter(Boolean).join('-');

/** In bytes, on Linux. Not maxRSS, which in a child starts at the size of its parent. */
const peakMemory = () => /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] * 1024;

/** V8 runs finalizers in the order they fell due, so those of earlier collections have then run. */
async function collect() {
  let isFinalized = false;
  const registry = new FinalizationRegistry(() => (isFinalized = true));
  (() => registry.register({}, 0, registry))();
  globalThis.gc();
  do await new Promise((resolve) => setTimeout(resolve, 15));
  while (!isFinalized);
  // A registry that is itself collected never calls back.
  registry.unregister(registry);
}

/**
 * The resident bytes once all garbage is gone, in a process with --expose-gc. No fixed number of
 * collections will do: a finalizer may move images out of a heap, which is then garbage in turn.
 */
async function settledMemory() {
  let least = Infinity;
  for (let fruitless = 0; fruitless < 3;) {
    await collect();
    const { rss, external } = process.memoryUsage();
    fruitless = rss + external < least - 2 ** 20 ? 0 : fruitless + 1;
    least = Math.min(least, rss + external);
  }
  return process.memoryUsage.rss();
}

module.exports = {
  COLLIDING_KEYS,
  allCombinations,
  makesSense,
  nameOf,
  peakMemory,
  randomHashes,
  seededRandom,
  settledMemory,
  validCombinations,
  words,
};
