// The same ten-digit ids as each type of key, from JavaScript.
import { Filter, hashKeys, type Key } from '../../lib';
import type { Keys } from '../harness/keys';
import { MOST_STRINGS, type Plan } from '../harness/plan';
import { countOnes } from '../harness/rate';
import type { Result } from '../harness/results';
import { check, LEAST_KEYS, type Entry } from '../harness/timing';

const DIGITS = 10;
const ONE_THREAD = { threads: 1 };

function countFound(filter: Filter, keys: ArrayLike<Key>): number {
  let found = 0;
  for (let i = 0; i < keys.length; i++) found += +filter.has(keys[i]);
  return found;
}

export function keyTypes({ hashes }: Keys, plan: Plan): Entry[] {
  if (!plan.wants('burr')) return [];
  const keys = Math.min(hashes.length, MOST_STRINGS);
  const count = Math.max(keys, LEAST_KEYS);
  const numbers = Array.from({ length: count }, (_, i) => 1e9 + (i % keys) * 2999);
  const packed = Buffer.from(numbers.join(''));
  const buffers = numbers.map((_, i) => packed.subarray(DIGITS * i, DIGITS * (i + 1)));
  const forms: Record<string, ArrayLike<Key> & Iterable<Key>> = {
    strings: buffers.map((buffer) => buffer.toString('latin1')),
    Uint32Array: Uint32Array.from(numbers),
    BigUint64Array: BigUint64Array.from(numbers, BigInt),
    numbers,
    bigints: numbers.map(BigInt),
    Buffers: buffers,
  };
  const out = new Uint8Array(count);

  function entry(
    contender: string,
    build: () => Filter,
    hasMany: (filter: Filter) => unknown,
    singles?: ArrayLike<Key>,
  ): Entry {
    const result: Result = { workload: 'keys', contender, keys, times: {} };
    return {
      result,
      run(time) {
        const filter = time('build', count, build);
        out.fill(0);
        time('batch', count, () => hasMany(filter));
        const found = singles ? time('member', count, () => countFound(filter, singles)) : count;
        check(result, found === count && countOnes(out) === count && filter.has(1e9), 'lost a key');
        filter.close();
      },
    };
  }

  const hashPacked = (): Buffer => hashKeys(packed, 0, { keyLength: DIGITS });
  return [
    ...Object.entries(forms).map(([name, form]) =>
      entry(
        name,
        () => Filter.from(form, ONE_THREAD),
        (filter) => filter.hasMany(form, out),
        // Reading a bigint from a typed array would allocate it.
        Array.isArray(form) ? (form as Key[]) : undefined,
      ),
    ),
    entry(
      'one Buffer',
      () => Filter.fromHashes(hashPacked(), ONE_THREAD),
      (filter) => filter.hasHashes(hashPacked(), out),
    ),
  ];
}
