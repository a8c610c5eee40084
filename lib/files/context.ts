// What the stages that read one input share: its name, the options, and how to complain.
import { show } from '../core/show';
import { UserError } from '../core/user-error';
import type { LineRules } from '../engine';
import { ignoresCase, readsHex, spellingOf, type ReadOptions, type Spell } from './options';
import { CODE_OF, NEVER_FATAL, PER_INPUT, type Listener, type Topic } from './warning-codes';

const keyOf = (topic: Topic, input: string): string =>
  PER_INPUT.includes(topic) ? `${topic} of ${input}` : topic;

/** Where one run's warnings go, which of them are wanted, and which have been given. */
export class Warnings {
  readonly #given = new Set<string>();

  constructor(
    private readonly listener: Listener,
    private readonly options: ReadOptions,
  ) {}

  wants(topic: Topic, input = ''): boolean {
    return !this.options.allow?.includes(CODE_OF[topic]) && !this.#given.has(keyOf(topic, input));
  }

  drop(topic: Topic, input = ''): void {
    this.#given.add(keyOf(topic, input));
  }

  report(topic: Topic, message: string, input = ''): void {
    if (!this.wants(topic, input)) return;
    this.drop(topic, input);
    const [code, spell] = [CODE_OF[topic], spellingOf(this.options)];
    if (!this.options.strict || NEVER_FATAL.includes(topic)) return this.listener(message, code);
    const why = `${spell({ strict: true })} makes this an error; if the input is right, pass ${spell({ allow: code })}`;
    throw new UserError(`${message} (${why})`);
  }
}

/** Warnings about single keys, which are noise if the whole input is in another format. */
const DETAILS: readonly Topic[] = ['padded', 'lookalike', 'padded value', 'ranges', 'only ranges'];

export class Context {
  readonly rules: LineRules;
  readonly spell: Spell;
  /** How a cell's string maps to the bytes of the decoded text. */
  readonly charset: 'utf8' | 'latin1';
  /** The last comment above a table's first row, without its mark. It may be the header. */
  lastComment: string | undefined;
  /** Whether the input is many files as one, so that its line numbers would mislead. */
  isJoined = false;
  #held: Map<Topic, [message: string, line: number | undefined]> | undefined;

  constructor(
    readonly name: string,
    readonly options: ReadOptions,
    seed: bigint,
    /** Without it, there are no warnings. */
    private readonly warnings?: Warnings,
  ) {
    const binary = options.encoding?.toLowerCase() === 'binary';
    this.rules = {
      seed,
      ignoreCase: ignoresCase(options),
      binary,
      trim: options.trim ?? false,
      hex: readsHex(options),
    };
    this.spell = spellingOf(options);
    this.charset = binary ? 'latin1' : 'utf8';
  }

  /** The same input, for a stage that reads it under other options. */
  with(options: ReadOptions): Context {
    return new Context(this.name, { ...this.options, ...options }, this.rules.seed, this.warnings);
  }

  place(line?: number): string {
    return line === undefined ? this.name : `${this.name}, line ${line}`;
  }

  error(message: string, line?: number): UserError {
    return new UserError(`${this.place(line)}: ${message}`);
  }

  /** Only the first warning on a topic is shown. Asking first saves finding the line. */
  wouldWarn(topic: Topic): boolean {
    return this.warnings?.wants(topic, this.name) === true && !this.#held?.has(topic);
  }

  warn(topic: Topic, message: string, line?: number): void {
    if (!this.wouldWarn(topic)) return;
    if (this.#held && DETAILS.includes(topic)) return void this.#held.set(topic, [message, line]);
    this.warnings?.report(topic, `${this.place(line)}: ${message}`, this.name);
  }

  /** Holds back the warnings about single keys until the input's format has been judged. */
  holdDetails(): void {
    this.#held = new Map();
  }

  /** Gives the held warnings if they are `wanted`. Otherwise drops them, and all later ones. */
  releaseDetails(wanted: boolean): void {
    const held = this.#held;
    this.#held = undefined;
    for (const topic of DETAILS) {
      const warning = held?.get(topic);
      if (!wanted) this.warnings?.drop(topic);
      else if (warning) this.warn(topic, ...warning);
    }
  }

  /** Removes the same spaces as the native splitter does. */
  trimmed(text: string): string {
    if (!this.rules.binary) return text.trim();
    let [start, end] = [0, text.length];
    while (start < end && ' \t\v\f'.includes(text[start])) start++;
    while (start < end && ' \t\v\f'.includes(text[end - 1])) end--;
    return text.slice(start, end);
  }

  /** Advice for a cell on the first line that should have been a number. */
  headerHint(line: number | undefined): string {
    return line === 1 ? `; ${this.spell({ header: true })} skips a first row of names` : '';
  }

  get commentHint(): string {
    return `; ${this.spell({ comment: '#' })} skips such lines`;
  }

  notHex(text: string, line?: number): UserError {
    const key = this.rules.trim ? this.trimmed(text) : text;
    const checksums = this.spell({ format: 'checksums' });
    const hints: [RegExp, string][] = [
      [/^\s|\s$/, `; ${this.spell({ trim: true })} removes spaces`],
      [
        /^[\da-f]{27}(?:[\da-f]{8})?$/i,
        ': it has an odd number of digits; a range file of leaked passwords needs its own name, such as 5BAA6.txt',
      ],
      [/^[\da-f]+:\d+$/i, `; for a list of hash:count, pass ${checksums}`],
      [
        /^\\?[\da-f]{16,}\s|\) ?= [\da-f]+$|^-----BEGIN PGP/i,
        `; for a list of checksums, pass ${checksums}`,
      ],
      [/^#/, this.commentHint],
      [/^[[{]/, `; for JSON, pass ${this.spell({ format: 'json' })}`],
      [/^\\(?:\\x|N$)/, `; for a database's text export, pass ${this.spell({ format: 'copy' })}`],
      [/^(?:[0\\]x)?[\da-f]+$/i, ': it has an odd number of digits'],
    ];
    const hint = hints.find(([pattern]) => pattern.test(key))?.[1] ?? this.headerHint(line);
    return this.error(`${show(key)} is not a hexadecimal key${hint}`, line);
  }
}
