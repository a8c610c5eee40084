// Keys that are strings already, as cells and arguments are, under the native splitter's rules.
import { hashKeys } from '../hashing';
import { KeyBatch, type Origin } from './batch';
import { Block } from './blocks';
import type { Context } from './context';

/** A stretch of a block. */
export interface Extent {
  start: number;
  end: number;
}

/** The key that `text` gives, as written. */
export function checkedKey(text: string, context: Context, line?: () => number): string {
  const bare = context.trimmed(text);
  const key = context.rules.trim ? bare : text;
  if (context.rules.hex && (key.length % 2 !== 0 || /[^\da-f]/i.test(key))) {
    throw context.notHex(key, line?.());
  }
  if (key !== bare && context.wouldWarn('padded')) context.warnPadded(key, line?.());
  return key;
}

/** Without rows, each key is its own. */
export function originOf(
  keys: readonly string[],
  { charset }: Context,
  within?: { block: Block; rows: readonly Extent[] },
): Origin {
  const keyText = Buffer.from(keys.join(''), charset);
  const spans: number[] = [];
  let end = 0;
  keys.forEach((key, index) => {
    const start = end;
    end += Buffer.byteLength(key, charset);
    const row = within?.rows[index] ?? { start, end };
    spans.push(row.start, row.end, start, end);
  });
  return { block: within?.block ?? new Block(keyText, 1), keyText, spans: Uint32Array.from(spans) };
}

export function hashesOf(keys: readonly string[], { rules, charset }: Context): Buffer {
  const encoding = rules.hex ? 'hex' : charset;
  return hashKeys(
    encoding === 'utf8' ? keys : keys.map((key) => Buffer.from(key, encoding)),
    rules.seed,
  );
}

export function batchOfArguments(texts: readonly string[], context: Context): KeyBatch {
  if (texts.some((text) => text.includes('\ufffd'))) {
    // Node has replaced the bytes by now.
    context.warn(
      'encoding',
      'one seems not to be UTF-8; send it on standard input, with --encoding',
    );
  }
  const keys = texts.map((text) => checkedKey(text, context));
  return new KeyBatch(context, hashesOf(keys, context), () => originOf(keys, context), [], false);
}
