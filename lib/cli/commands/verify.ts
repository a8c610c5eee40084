import { hasCode } from '../../core/errors';
import { counted, digits, percent } from '../../core/numbers';
import { show } from '../../core/show';
import { UserError } from '../../core/user-error';
import { readKeys, sourcesOf, type InputOptions, type KeyBatch } from '../../input/files/reader';
import type { AnyStructure } from '../../structures/any';
import { Filter } from '../../structures/filter';
import { PerfectHash } from '../../structures/perfect-hash';
import { print, STATUS, tell, warn } from '../../terminal/messages';
import { measureRate } from '../rate';
import { answersOf, isSet, openFile } from '../structures';

const FAILURES_SHOWN = 10;

interface KeyCheck {
  /** What holds for a key that passes. */
  claim: string;
  /** What is wrong with the key's answer, if anything. */
  fault(answer: unknown, batch: KeyBatch, index: number): string | false;
}

/** A repeated key has the same index rightly, so each index remembers whose it is. */
function distinctIndexes(range: number): KeyCheck {
  const owners = new BigUint64Array(range);
  const taken = new Uint8Array(range);
  return {
    claim: 'have their own index',
    fault(answer, { hashes }, index) {
      const [slot, hash] = [Number(answer), hashes.readBigUInt64LE(8 * index)];
      if (taken[slot] && owners[slot] !== hash) return `shares index ${slot} with another key`;
      [taken[slot], owners[slot]] = [1, hash];
      return false;
    },
  };
}

function keyCheckFor(structure: AnyStructure, path: string, { values }: InputOptions): KeyCheck {
  const { kind } = structure.info;
  if (isSet(structure) || structure instanceof PerfectHash) {
    if (values !== undefined) throw new UserError(`${path} (${kind}) has no --values to compare`);
    if (!isSet(structure)) return distinctIndexes(structure.range);
    return { claim: 'are present', fault: (answer) => answer === 0 && 'is missing' };
  }
  if (values === undefined) {
    throw new UserError(
      `${path} (${kind}) stores values, not keys; name their column with --values`,
    );
  }
  return {
    claim: 'have their value',
    fault(answer, batch, index) {
      const actual = String(answer);
      const cell = batch.values[index];
      const expected =
        kind === 'retrieval'
          ? String(batch.integer(index))
          : typeof answer === 'string' && !batch.context.rules.trim
            ? cell
            : cell.trim();
      return actual !== expected && `has the value ${show(actual)}, not ${show(expected)}`;
    },
  };
}

type Result = [check: string, passed: boolean, detail?: string];

/** All at the end, so that the status is right even if nobody reads the output. */
function report(results: Result[]): Promise<void> {
  if (results.some(([, passed]) => !passed)) process.exitCode = STATUS.no;
  const lines = results.map(
    ([check, passed, detail]) =>
      `${check}: ${passed ? 'ok' : 'FAILED'}${detail ? `, ${detail}` : ''}\n`,
  );
  return print(lines.join(''));
}

async function checkKeys(
  structure: AnyStructure,
  check: KeyCheck,
  batches: AsyncIterable<KeyBatch>,
): Promise<Result> {
  let [total, failed] = [0, 0];
  for await (const batch of batches) {
    const answers = answersOf(structure, batch);
    total += batch.count;
    for (let i = 0; i < batch.count; i++) {
      const fault = check.fault(answers[i], batch, i);
      if (fault && ++failed <= FAILURES_SHOWN) {
        tell(`${batch.place(i)}: ${show(batch.text(i))} ${fault}`);
      }
    }
  }
  if (total === 0 && structure.size === 0) warn('the input has no keys, so none was checked');
  if (total < structure.size) {
    warn(
      `the input has ${counted(total, 'key')}, but the file was built from ${digits(structure.size)}`,
    );
  }
  return ['keys', failed === 0, `${digits(total - failed)} of ${digits(total)} ${check.claim}`];
}

function checkRate(filter: Filter): Result {
  const { probes, passed, plausible } = measureRate(filter);
  const measured = `${percent(passed / probes)} of ${counted(probes, 'other key')} pass`;
  return ['rate', plausible, `${measured} (${percent(filter.info.falsePositiveRate)} expected)`];
}

export async function verify(path: string, inputs: string[], flags: InputOptions): Promise<void> {
  const sources = sourcesOf(inputs);
  let structure: AnyStructure;
  try {
    structure = openFile(path);
  } catch (error) {
    if (!hasCode(error, 'CORRUPT')) throw error;
    tell(error.message);
    return report([['checksum', false]]);
  }
  const results: Result[] = [['checksum', true]];
  if (sources.length > 0) {
    const batches = readKeys(sources, flags, BigInt(structure.info.seed), warn);
    results.push(await checkKeys(structure, keyCheckFor(structure, path, flags), batches));
  }
  if (structure instanceof Filter) results.push(checkRate(structure));
  return report(results);
}
