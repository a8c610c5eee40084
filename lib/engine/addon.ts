// The addon in binding/node as an engine. Its ids are numbers.
import { lengthOf, typedArrayName, type TypedArray } from '../core/brands';
import type { CheckedKey } from '../core/keys';
import { type Answers, type Engine, type Id, type KernelName } from './engine';

export interface Addon extends Omit<
  Engine,
  | 'kernels'
  | 'findValue'
  | 'encodeTexts'
  | 'hashTexts'
  | 'queryKey'
  | 'queryHash'
  | 'queryBatch'
  | 'lastAnswer'
  | 'lastHash'
  | 'createBuild'
  | 'buildWhole'
> {
  interfaceVersion?: number;
  /** The names for `kernels`, between spaces. Obeys BURR_KERNEL. */
  selectKernel(): string;
  createBuild(...all: unknown[]): Id;
  buildWhole(...all: unknown[]): Id;
  encodeTexts(...all: unknown[]): void;
  hashTexts(...all: unknown[]): number;
  mailbox(): ArrayBuffer;
  queryArgument(key: CheckedKey): void;
  queryMailbox(): void;
  queryBatch(hashes?: TypedArray, out?: Answers): void;
  findPlace(key: string | Uint8Array): undefined;
  findText(key: string | Uint8Array): string | undefined;
}

/** As kInterfaceVersion in addon.h. An addon of another release must not be called. */
export const INTERFACE_VERSION = 6;

/** As Mailbox::Form in addon.h. */
const [HASH, NUMBER, UNSIGNED, BYTES] = [0, 1, 2, 3];

/** As in Mailbox: where its `answers` and its `bytes` lie, and how many bytes each has. */
const [ANSWERS_AT, ANSWER_BYTES, BYTES_AT, MOST_BYTES] = [24, 64, 88, 512];

/** Adds the names and values of those that are set to a call's arguments. */
function withOptions(all: unknown[], options: object): unknown[] {
  for (const name in options) {
    const value = options[name as keyof object];
    if (value !== undefined) all.push(name, value);
  }
  return all;
}

export function addonEngine(addon: Addon): Engine {
  // In a single query every nanosecond counts, so all but a string goes through memory that the
  // addon shares. These are constants, so that the optimiser can use them directly.
  const { queryArgument, queryMailbox, queryBatch, findPlace, findText } = addon;
  const { encodeTexts, hashTexts } = addon;
  const mailbox = addon.mailbox();
  const words = new BigUint64Array(mailbox, 0, 2);
  const double = new Float64Array(mailbox, 0, 1);
  const halves = new Uint32Array(mailbox, 0, 6);
  const bytes = new Uint8Array(mailbox, BYTES_AT, MOST_BYTES);
  const bigints = new BigUint64Array(mailbox, BYTES_AT, MOST_BYTES / 8);
  const booleans = new Uint8Array(mailbox, ANSWERS_AT, ANSWER_BYTES);
  const found = new Uint32Array(mailbox, ANSWERS_AT, ANSWER_BYTES / 4);
  const [WORD, ANSWER, IMAGE, FORM] = [0, 2, 4, 5];

  const answer = (): number => (halves[ANSWER + 1] === 0 ? halves[ANSWER] : Number(words[1]));

  function ask(form: number): void {
    halves[FORM] = form;
    queryMailbox();
  }

  function askOther(key: Exclude<CheckedKey, string> | bigint): void {
    if (typeof key === 'number') {
      double[0] = key;
      return ask(NUMBER);
    }
    if (typeof key === 'bigint') {
      if (BigInt.asUintN(64, key) !== key) return queryArgument(key.toString());
      words[0] = key;
      return ask(UNSIGNED);
    }
    const length = lengthOf(key);
    if (length > bytes.length) return queryArgument(key);
    bytes.set(key);
    halves[WORD] = length;
    ask(BYTES);
  }

  return {
    ...addon,
    kernels: addon.selectKernel().split(' ') as KernelName[],
    buildWhole: (options, { hashes, values }, inPlace, owner) =>
      addon.buildWhole(...withOptions([owner, hashes, values, inPlace], options)),
    // Only an async build has a limit. A sync one is always closed, and so needs no owner.
    createBuild: (options, owner) =>
      addon.createBuild(...withOptions(['memoryLimit' in options ? owner : undefined], options)),
    encodeTexts: (ends, first, out, at, texts) => encodeTexts(ends, first, out, at, ...texts),
    hashTexts: (out, index, hashing, items) => hashTexts(out, index, hashing, ...items),
    queryKey(image: Id, key: CheckedKey | bigint): number {
      halves[IMAGE] = image as number;
      if (typeof key === 'string') queryArgument(key);
      else askOther(key);
      return answer();
    },
    queryHash(image: Id, hash: bigint): number {
      halves[IMAGE] = image as number;
      words[0] = hash;
      ask(HASH);
      return answer();
    },
    queryBatch(image: Id, hashes: TypedArray, out: Answers, isNew: boolean): void {
      halves[IMAGE] = image as number;
      // V8 keeps a short new array on its own heap. Handing it to the addon would move it, which takes
      // as long as several queries.
      const answers = out instanceof Uint8Array ? booleans : found;
      if (!isNew || out.length > answers.length) return queryBatch(hashes, out);
      if (typedArrayName(hashes) === 'Uint8Array') bytes.set(hashes as Uint8Array);
      else bigints.set(hashes as BigUint64Array);
      halves[WORD] = out.length;
      queryBatch();
      for (let i = 0; i < out.length; i++) out[i] = answers[i];
    },
    findValue(image: Id, key: string | Uint8Array, withText: boolean): string | Uint32Array {
      halves[IMAGE] = image as number;
      return (withText ? findText(key) : findPlace(key)) ?? found;
    },
    lastAnswer: () => words[1],
    lastHash(_: Id, out: Int32Array): void {
      out[0] = halves[WORD];
      out[1] = halves[WORD + 1];
    },
  };
}
