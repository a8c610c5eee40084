// The paper's two workloads, on ribbon filters and the native baselines.
import { machine } from '../../lib/building/machine';
import { Filter, type FilterOptions } from '../../lib';
import { allocating, hasCode } from '../../lib/core/errors';
import { counted } from '../../lib/core/numbers';
import { UserError } from '../../lib/core/user-error';
import { call } from '../../lib/engine';
import { makeQueries, NON_MEMBERS, type Keys, type Queries } from '../harness/keys';
import { BASELINE_TRAITS, BASELINES, RIBBONS, type Plan } from '../harness/plan';
import { checkRate, countOnes, setSpace } from '../harness/rate';
import type { Measure, Result } from '../harness/results';
import { check, timeBuild, type Entry, type Stopwatch } from '../harness/timing';
import { wasmLibrary } from '../harness/wasm';
import { addon } from '../native/addon';

/** Filters that have been built. `out` takes one thread's answers after another's. */
export interface Built {
  bytes: number;
  /** A single query of WebAssembly has no native loop to be timed in. */
  isBatchOnly?: boolean;
  query(hashes: BigUint64Array, out: Uint8Array, batched: boolean, threads: number): void;
  close(): void;
}

interface Contender {
  name: string;
  bits: number;
  /** For the addon's `build`. */
  kind: string | Uint8Array;
  /** Of a ribbon. */
  options?: FilterOptions;
}

function contendersOf(plan: Plan): Contender[] {
  const contenders: Contender[] = [];
  for (const bits of plan.bits) {
    for (const name of Object.keys(RIBBONS).filter(plan.wants)) {
      const options = { ...RIBBONS[name], bits, threads: 1 };
      try {
        contenders.push({ name, bits, options, kind: Filter.from([], options).toBuffer() });
      } catch (error) {
        if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
        plan.skip(name, `at ${bits} bits, ${error.message}`);
      }
    }
    for (const name of BASELINES.filter(plan.wants)) {
      const { onlyBits = bits } = BASELINE_TRAITS[name];
      if (onlyBits === bits) contenders.push({ name, bits, kind: name });
      else if (!plan.bits.includes(onlyBits)) plan.skip(name, `it needs --bits ${onlyBits}`);
    }
  }
  return contenders;
}

function inAddon(bytes: number): Built {
  return { bytes, query: addon.query, close: addon.release };
}

/** Builds and batches go through the public API; single queries run on a copy in the addon. */
function throughApi(filter: Filter): Built {
  addon.adopt(filter.toBuffer());
  return {
    bytes: filter.byteLength,
    query(hashes, out, batched) {
      if (batched) filter.hasHashes(hashes, out);
      else addon.query(hashes, out, false, 1);
    },
    close() {
      filter.close();
      addon.release();
    },
  };
}

const CHUNK = 1 << 16;

function checkMembers(result: Result, built: Built, hashes: BigUint64Array): void {
  const out = new Uint8Array(CHUNK);
  for (let first = 0; first < hashes.length; first += CHUNK) {
    const chunk = hashes.subarray(first, first + CHUNK);
    built.query(chunk, out.fill(0), true, 1);
    check(result, countOnes(out) === chunk.length, 'lost a key');
  }
}

/** Tries non-members until the overhead is known to a hundredth of itself, or for long enough. */
function measureSpace(result: Result, built: Built): void {
  const most = Math.min(Math.max(100 * result.keys, 1e6), 3e8);
  const hashes = new BigUint64Array(CHUNK);
  const out = new Uint8Array(CHUNK);
  let passed = 0;
  let tried = 0;
  do {
    addon.random(hashes, NON_MEMBERS + tried);
    built.query(hashes, out, true, 1);
    passed += countOnes(out);
    tried += CHUNK;
    setSpace(result, built.bytes, passed, tried);
  } while (tried < most && (result.overheadError ?? 1) > (result.overhead ?? 0) / 100);
  checkRate(result, passed, tried);
}

/** Times the six kinds of query, and checks every answer of every thread. */
function timeQueries(result: Result, built: Built, queries: Queries, time: Stopwatch): void {
  const { members, nonMembers, mixed, isMember } = queries;
  const { threads = 1 } = result;
  const count = members.length;
  const passes = new Uint8Array(count);
  built.query(nonMembers, passes, true, 1);
  const mixedPasses = new Uint8Array(count);
  for (let i = 0; i < count; i++) mixedPasses[i] = passes[i] | isMember[i];
  const sets: [Measure, Measure, BigUint64Array, Uint8Array][] = [
    ['member', 'batchMember', members, new Uint8Array(count).fill(1)],
    ['nonMember', 'batchNonMember', nonMembers, passes],
    ['mixed', 'batchMixed', mixed, mixedPasses],
  ];
  const out = allocating('the answers', () => new Uint8Array(count * threads));
  for (const batched of built.isBatchOnly ? [true] : [true, false]) {
    for (const [single, batch, hashes, expected] of sets) {
      const measure = batched ? batch : single;
      out.fill(2);
      time(measure, count, () => built.query(hashes, out, batched, threads));
      for (let first = 0; first < out.length; first += count) {
        const same = Buffer.compare(out.subarray(first, first + count), expected) === 0;
        check(result, same, `gave a wrong answer to a ${measure} query`);
      }
    }
  }
}

export function filterEntry(
  result: Result,
  hashes: BigUint64Array,
  queries: Queries,
  build: (time: Stopwatch) => Built,
): Entry {
  return {
    result,
    run(time, warmUp) {
      const built = call(() => build(time));
      try {
        if (warmUp) {
          checkMembers(result, built, hashes);
          measureSpace(result, built);
        }
        timeQueries(result, built, queries, time);
      } finally {
        built.close();
      }
    },
  };
}

export function sequential({ hashes }: Keys, plan: Plan): Entry[] {
  const keys = hashes.length;
  const queries = makeQueries(hashes);
  const entries = contendersOf(plan).map(({ name, bits, kind, options }) => {
    const result: Result = { workload: 'sequential', contender: name, keys, bits, times: {} };
    return filterEntry(result, hashes, queries, (time) => {
      if (!options) {
        return inAddon(timeBuild(time, keys, () => addon.build(kind, bits, hashes, 1, 1)));
      }
      const build = (): Filter => Filter.fromHashes(hashes, options);
      return throughApi(timeBuild(time, keys, build, (filter) => filter.close()));
    });
  });
  const wasm = wasmLibrary(plan);
  if (!wasm) return entries;
  const onWasm = (bits: number): Entry => {
    const result: Result = { workload: 'sequential', contender: 'wasm', keys, bits, times: {} };
    return filterEntry(result, hashes, queries, (time) => {
      const build = (): Filter => wasm.Filter.fromHashes(hashes, { bits });
      const filter = timeBuild(time, keys, build, (built) => built.close());
      return {
        bytes: filter.byteLength,
        isBatchOnly: true,
        query: (asked, out) => void filter.hasHashes(asked, out),
        close: () => filter.close(),
      };
    });
  };
  return [...entries, ...plan.bits.map(onWasm)];
}

/** About the most that any contender needs while it builds. */
const BUILD_BYTES_PER_KEY = 36;

/** Refuses a run that the system would end for want of memory. */
export function requireMemory(keys: number, threads: number): void {
  const needed = 8 * keys + threads * BUILD_BYTES_PER_KEY * keys;
  if (needed <= machine().memory) return;
  const advice = threads > 1 ? '--sizes or --threads' : '--sizes';
  const message = `${counted(keys, 'key')} need about ${Math.ceil(needed / 2 ** 30)} GiB; lower ${advice}`;
  throw new UserError(message);
}

export function parallel({ hashes }: Keys, plan: Plan): Entry[] {
  const { threads } = plan;
  const keys = hashes.length;
  // The paper has ten filters for each thread; fewer large ones overflow the caches as well.
  const perThread = Math.min(Math.ceil(1e7 / keys), 10);
  const filters = threads * perThread;
  const queries = makeQueries(hashes);
  return contendersOf(plan).map(({ name, bits, kind }) =>
    filterEntry(
      { workload: 'parallel', contender: name, keys, bits, threads, filters, times: {} },
      hashes,
      queries,
      (time) =>
        inAddon(
          time('build', perThread * keys, () => addon.build(kind, bits, hashes, filters, threads)),
        ),
    ),
  );
}
