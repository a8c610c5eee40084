// Where one run's warnings go, which of them are wanted, and which have been given.
import { UserError } from '../../core/user-error';
import type { InputOptions, WarningCode } from './options';

/** A topic gets one warning. Users know only its code, so topics may change between releases. */
const CODES = {
  'no keys': 'no-keys',
  'few keys': 'no-keys',
  'error page': 'download',
  'cut short': 'download',
  shape: 'format',
  source: 'format',
  arrays: 'format',
  row: 'format',
  rules: 'rules',
  header: 'header',
  title: 'header',
  total: 'total',
  empty: 'empty-key',
  width: 'cells',
  bar: 'cells',
  quotes: 'cells',
  comment: 'cells',
  padded: 'spelling',
  lookalike: 'spelling',
  spreadsheet: 'spelling',
  number: 'spelling',
  encoding: 'encoding',
  lengths: 'hex',
  hex: 'hex',
} as const satisfies Record<string, WarningCode>;

export type Topic = keyof typeof CODES;
export type Doubt = [topic: Topic, message: string];
export type Listener = (message: string, code: WarningCode) => void;

/** These concern a whole input, or rows that are skipped, so each input gets its own. */
const PER_INPUT: readonly Topic[] = [
  'no keys',
  'few keys',
  'error page',
  'cut short',
  'shape',
  'row',
  'rules',
  'title',
  'hex',
];

export class Warnings {
  readonly #given = new Set<string>();

  constructor(
    private readonly listener: Listener,
    private readonly options: Pick<InputOptions, 'strict' | 'allow'>,
  ) {}

  wants(topic: Topic, input = ''): boolean {
    return !this.options.allow?.includes(CODES[topic]) && !this.#given.has(keyOf(topic, input));
  }

  drop(topic: Topic, input = ''): void {
    this.#given.add(keyOf(topic, input));
  }

  report(topic: Topic, message: string, input = ''): void {
    if (!this.wants(topic, input)) return;
    this.drop(topic, input);
    const code = CODES[topic];
    if (this.options.strict) {
      throw new UserError(
        `${message} (--strict makes this an error; its code for --allow is ${code})`,
      );
    }
    this.listener(message, code);
  }
}

function keyOf(topic: Topic, input: string): string {
  return PER_INPUT.includes(topic) ? `${topic} of ${input}` : topic;
}
