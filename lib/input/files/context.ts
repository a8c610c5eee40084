// What the stages that read one input share: its name, the options, and how to complain.
import { show } from '../../core/show';
import { UserError } from '../../core/user-error';
import type { LineRules } from '../../engine';
import { ignoresCase, readsHex, type InputOptions } from './options';
import type { Topic, Warnings } from './warnings';

/** For a cell that should have been a number. */
export function headerHint(line: number | undefined): string {
  return line === 1 ? '; --header skips a first row of names' : '';
}

export const COMMENT_HINT = "; --comment '#' skips such lines";

/** Warnings about single keys, which are noise if the whole input is in another format. */
const DETAILS: readonly Topic[] = ['padded', 'lookalike'];

export class Context {
  readonly rules: LineRules;
  /** How a cell's string maps to the bytes of the decoded text. */
  readonly charset: 'utf8' | 'latin1';
  #held: Map<Topic, [message: string, line: number | undefined]> | undefined;

  constructor(
    readonly name: string,
    readonly options: InputOptions,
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
    this.charset = binary ? 'latin1' : 'utf8';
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

  holdDetails(): void {
    this.#held = new Map();
  }

  /** Unless they are `wanted`, later ones are dropped too. */
  releaseDetails(wanted: boolean): void {
    const held = this.#held;
    this.#held = undefined;
    for (const topic of DETAILS) {
      const warning = held?.get(topic);
      if (!wanted) this.warnings?.drop(topic);
      else if (warning) this.warn(topic, ...warning);
    }
  }

  /** As the native splitter trims. */
  trimmed(text: string): string {
    if (!this.rules.binary) return text.trim();
    let [start, end] = [0, text.length];
    while (start < end && ' \t\v\f'.includes(text[start])) start++;
    while (start < end && ' \t\v\f'.includes(text[end - 1])) end--;
    return text.slice(start, end);
  }

  notHex(key: string, line?: number): UserError {
    const hints: [RegExp, string][] = [
      [/^\s|\s$/, '; --trim removes spaces'],
      [/^[\da-f]+:\d+$/i, '; for a list of hash:count, pass --format checksums'],
      [
        /^\\?[\da-f]{16,}\s|\) ?= [\da-f]+$|^-----BEGIN PGP/i,
        '; for a list of checksums, pass --format checksums',
      ],
      [/^#/, COMMENT_HINT],
      [/^[[{]/, '; for JSON, pass --format json'],
      [/^0x/i, '; remove the 0x'],
      [/^[\da-f]+$/i, ': it has an odd number of digits'],
    ];
    const hint = hints.find(([pattern]) => pattern.test(key))?.[1] ?? headerHint(line);
    return this.error(`${show(key)} is not a hexadecimal key${hint}`, line);
  }
}
