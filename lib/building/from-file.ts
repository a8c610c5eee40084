// The arguments of `fromFile`, checked. This file and the reader are loaded on its first call.
import { outOfRange, wrongType } from '../core/errors';
import { checkOptions } from '../core/load-options';
import type { Kind } from '../core/types';
import { UserError } from '../core/user-error';
import type { Handle } from '../engine/handle';
import { anchored, checkPath } from '../image/paths';
import {
  FORMATS,
  isColumn,
  isComment,
  isDelimiter,
  isWarningCode,
  WARNING_CODES,
  type FileOptions,
  type WarningCode,
} from '../input/files/options';
import { FileSource, type Source } from '../input/files/source';
import { StreamSource, streamSourceOf } from '../input/files/stream';
import { inTermsOfOptions } from '../input/files/wording';
import { buildFromFiles } from './files';

type Rule = [types: string[], expected: string, isValid?: (value: never) => boolean];

const SWITCH: Rule = [['boolean'], 'a boolean'];
const COLUMN: Rule = [['string', 'number'], 'a name, or an integer that counts from 1', isColumn];

const RULES: Record<keyof FileOptions, Rule> = {
  format: [['string'], `one of '${FORMATS.join("', '")}'`, (name) => FORMATS.includes(name)],
  column: COLUMN,
  values: COLUMN,
  header: SWITCH,
  delimiter: [['string'], 'text without quotes and line breaks', isDelimiter],
  quotes: SWITCH,
  comment: [['string'], 'text without line breaks', isComment],
  hex: SWITCH,
  trim: SWITCH,
  encoding: [['string'], 'the name of an encoding'],
  hashes: SWITCH,
  ignoreCase: SWITCH,
  strict: SWITCH,
  allow: [
    ['object'],
    `an array of '${WARNING_CODES.join("', '")}'`,
    (codes: unknown) => Array.isArray(codes) && codes.every(isWarningCode),
  ],
  onWarning: [['function'], 'a function'],
};

/** The reader's options, and the build's. */
function split(options: unknown): [FileOptions, object] {
  const given = checkOptions(options);
  const [reading, rest]: Record<string, unknown>[] = [{}, {}];
  for (const name in given) {
    const value = given[name];
    const isReaders = Object.hasOwn(RULES, name);
    (isReaders ? reading : rest)[name] = value;
    if (!isReaders || value === undefined) continue;
    const [types, expected, isValid] = RULES[name as keyof FileOptions];
    if (!types.includes(typeof value)) throw wrongType(name, expected, value);
    if (isValid?.(value as never) === false) throw outOfRange(name, expected, value);
  }
  return [reading, rest];
}

function fileSourceOf(input: unknown, name: string): Source {
  let path: string;
  try {
    path = checkPath(input);
  } catch {
    throw wrongType(name, 'a path, a file: URL, a stream, a response, or an array of them', input);
  }
  return new FileSource(anchored(path), path);
}

/** Takes charge of every stream, even after a fault, so that all can be ended. */
function sourcesFor(inputs: Record<string, unknown>, streams: StreamSource[]): Source[][] {
  const faults: unknown[] = [];
  const sides = Object.entries(inputs).map(([name, side]) =>
    (Array.isArray(side) && side.length > 0 ? side : [side]).flatMap((input) => {
      try {
        const source = streamSourceOf(input) ?? fileSourceOf(input, name);
        if (source instanceof StreamSource) streams.push(source);
        return [source];
      } catch (error) {
        faults.push(error);
        return [];
      }
    }),
  );
  if (faults.length > 0) throw faults[0];
  return sides;
}

const emitWarning = (message: string): void => process.emitWarning(message, { code: 'BURR_INPUT' });

/** `inputs` go by the names that errors use. An exact set has two, the members first. */
export async function fromFile(
  kind: Kind,
  inputs: Record<string, unknown>,
  given: unknown,
): Promise<Handle> {
  const streams: StreamSource[] = [];
  try {
    const sides = sourcesFor(inputs, streams);
    const [{ onWarning = emitWarning, ...reading }, options] = split(given);
    // An async callback that rejects must fail the build, not the process.
    const heard: Promise<unknown>[] = [];
    const warn = (message: string, code: WarningCode): void => {
      const result = Promise.resolve(onWarning(inTermsOfOptions(message), code));
      result.catch(() => undefined);
      heard.push(result);
    };
    const image = await buildFromFiles({ kind, sides, reading, options, warn });
    await Promise.all(heard).catch((error: unknown) => {
      image.close();
      throw error;
    });
    return image;
  } catch (error) {
    for (const stream of streams) stream.abandon();
    if (error instanceof UserError) {
      const message = inTermsOfOptions(error.message);
      error.stack = error.stack?.replace(error.message, () => message);
      error.message = message;
    } else if (error instanceof TypeError && error.message.startsWith('unknown option ')) {
      error.message += `, ${Object.keys(RULES)
        .filter((name) => name !== 'ignoreCase')
        .join(', ')}`;
    }
    throw error;
  }
}
