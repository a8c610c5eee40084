// What a run comes to: which filter to choose for the keys and the rate.
import { inspect } from 'node:util';
import { counted, percent } from '../../lib/core/numbers';
import { RIBBONS } from '../harness/plan';
import { overheadAt } from '../harness/rate';
import {
  describeWorkload,
  filterResults,
  groupResults,
  leastBy,
  totalTime,
  type Answer,
  type Choice,
  type Result,
} from '../harness/results';

/** The best ribbon is the fastest of those within this factor of the smallest ribbon's size. */
const SAME_SIZE = 1.01;
/** Timings vary, so another must be this much faster to be recommended over the default. */
const CLEAR_LEAD = 1.1;

function bestRibbonOf(choices: Choice[], bits: number): Answer['bestRibbon'] {
  const ribbons = choices.filter(({ contender }) => contender in RIBBONS);
  const least = Math.min(...ribbons.map((choice) => choice.bitsPerKey));
  const best = leastBy(
    ribbons.filter((choice) => choice.bitsPerKey <= SAME_SIZE * least),
    ({ contender, single, batched }) =>
      (single + batched) / (contender === 'burr' ? CLEAR_LEAD : 1),
  );
  return best && { ...best, options: { bits, ...RIBBONS[best.contender] } };
}

function answerOf(results: Result[]): Answer[] {
  const { workload, keys, bits = 0, threads, filters } = results[0];
  const meets = (result: Result): boolean => overheadAt(result, bits) !== undefined;
  const choices = results.filter(meets).map((result) => ({
    contender: result.contender,
    bitsPerKey: result.bitsPerKey ?? 0,
    single: totalTime(result, 'single'),
    batched: totalTime(result, 'batched'),
  }));
  const [smallest, fastest, fastestBatched] = (['bitsPerKey', 'single', 'batched'] as const).map(
    (cost) => leastBy(choices, (choice) => choice[cost]),
  );
  if (!smallest || !fastest || !fastestBatched) return [];
  const bestRibbon = bestRibbonOf(choices, bits);
  const missed = results.filter((result) => !meets(result)).map((result) => result.contender);
  const setting = { workload, keys, bits, threads, filters };
  return [{ ...setting, smallest, fastest, fastestBatched, bestRibbon, missed }];
}

/** One for each workload, size and number of `bits` at which any filter met the rate. */
export function findAnswers(results: Result[], bits: number[]): Answer[] {
  const asked = filterResults(results).filter((result) => bits.includes(result.bits ?? 0));
  const settingOf = (result: Result): string => `${result.workload} ${result.keys} ${result.bits}`;
  return groupResults(asked, settingOf).flatMap(answerOf);
}

function describeChoice(choice: Choice, { smallest }: Answer): string {
  const { contender, bitsPerKey, single, batched } = choice;
  const excess = Number((100 * (bitsPerKey / smallest.bitsPerKey - 1)).toPrecision(2));
  const size = `${bitsPerKey.toFixed(3)} bits per key${excess > 0 ? ` (+${excess} %)` : ''}`;
  return `${contender}: ${size}, ${single.toFixed(0)} ns, ${batched.toFixed(0)} in batches`;
}

export function formatAnswer(answer: Answer): string {
  const { keys, bits, smallest, fastest, fastestBatched, bestRibbon, missed } = answer;
  const rows: [string, string][] = [
    ['Smallest', describeChoice(smallest, answer)],
    ['Fastest', describeChoice(fastest, answer)],
  ];
  if (fastestBatched.contender !== fastest.contender) {
    rows.push(['  in batches', describeChoice(fastestBatched, answer)]);
  }
  if (bestRibbon) {
    const options = Object.entries(bestRibbon.options);
    const code = options.map(([name, value]) => `${name}: ${inspect(value)}`).join(', ');
    const flags = options.map(([name, value]) => `--${name} ${value}`).join(' ');
    rows.push(
      ['Best ribbon', describeChoice(bestRibbon, answer)],
      ['', `Filter.from(keys, { ${code} }), or burr build ${flags}`],
    );
  }
  if (missed.length > 0) rows.push(['Miss the rate', missed.join(', ')]);
  const where = answer.workload === 'parallel' ? `, ${describeWorkload(answer)}` : '';
  const rate = `a false-positive rate of ${percent(2 ** -bits)}`;
  return [
    `For ${counted(keys, 'key')} at ${rate}${where}; times are build + 3 queries:`,
    ...rows.map(([label, words]) => `  ${label.padEnd(15)}${words}`),
  ].join('\n');
}
