// One query from JavaScript, beside the cost of the call alone.
import { Filter } from '../../lib';
import { asQueries, type Keys } from '../harness/keys';
import { addon } from '../native/addon';
import type { Plan } from '../harness/plan';
import type { Result } from '../harness/results';
import { check, type Entry } from '../harness/timing';

const CALLS = 1e6;
const { empty } = addon;

function countMembers(filter: Filter, hashes: bigint[]): number {
  let found = 0;
  for (let i = 0; i < hashes.length; i++) found += +filter.hasHash(hashes[i]);
  return found;
}

function callEmpty(count: number): void {
  for (let i = 0; i < count; i++) empty();
}

export function calls({ hashes }: Keys, plan: Plan): Entry[] {
  if (!plan.wants('burr')) return [];
  // Made beforehand: reading a typed array in the loop would allocate a bigint for each call.
  const queries = Array.from(asQueries(hashes).subarray(0, CALLS));
  const resultOf = (contender: string): Result => ({
    workload: 'calls',
    contender,
    keys: hashes.length,
    times: {},
  });
  const result = resultOf('hasHash');
  return [
    {
      result,
      run(time) {
        const filter = Filter.fromHashes(hashes, { threads: 1 });
        countMembers(filter, queries);
        const found = time('call', queries.length, () => countMembers(filter, queries));
        filter.close();
        check(result, found === queries.length, 'lost a key');
      },
    },
    {
      result: resultOf('empty-call'),
      run: (time) => time('call', queries.length, () => callEmpty(queries.length)),
    },
  ];
}
