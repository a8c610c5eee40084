// Batch queries at the rates that people ask for, and of each variant, beside the default filter.
// The filters are built beforehand, so that their queries are timed within milliseconds of each other.
import { Filter, type FilterOptions } from '../../lib';
import { makeQueries, type Keys } from '../harness/keys';
import { RIBBONS, type Plan } from '../harness/plan';
import { countOnes } from '../harness/rate';
import type { Result } from '../harness/results';
import { check, type Entry } from '../harness/timing';

const RATES = [1e-2, 1e-3, 1e-4, 1e-6, 1e-9];

export function rates({ hashes }: Keys, plan: Plan): Entry[] {
  if (!plan.wants('burr')) return [];
  const { members, nonMembers } = makeQueries(hashes);
  const out = new Uint8Array(members.length);
  const [usual, ...variants] = Object.entries(RIBBONS).filter(([name]) => plan.wants(name));
  const byRate = RATES.map((rate): [string, FilterOptions] => [
    `rate ${rate.toExponential()}`,
    { falsePositiveRate: rate },
  ]);
  return [usual, ...byRate, ...variants].map(([contender, options]) => {
    const filter = Filter.fromHashes(hashes, options);
    const { bitsPerKey, falsePositiveRate } = filter.info;
    const result: Result = {
      workload: 'rates',
      contender,
      keys: hashes.length,
      bitsPerKey,
      times: {},
    };
    return {
      result,
      run(time) {
        filter.hasHashes(members, out); // brings it back into the cache
        time('batchMember', out.length, () => filter.hasHashes(members, out));
        check(result, countOnes(out) === out.length, 'lost a key');
        filter.hasHashes(nonMembers, out);
        time('batchNonMember', out.length, () => filter.hasHashes(nonMembers, out));
        const most = 2 * falsePositiveRate * out.length + 25;
        check(result, countOnes(out) < most, 'passed too many other keys');
      },
    };
  });
}
