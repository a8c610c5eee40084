// What each kind of structure stores beside the hashes of a file's keys.
import { show } from '../../core/show';
import type { Kind } from '../../core/types';
import { dictionaryCodec, ValueColumn } from '../values';
import { SPAN } from '../../engine/engine';
import type { KeyBatch } from './batch';
import { plainInteger } from './integer';

const { size: SPAN_SIZE, valueStart: VALUE_START, valueEnd: VALUE_END } = SPAN;

/** `side` is 0, but for the non-members of an exact set. */
export interface Beside {
  /** A word for each key, valid until the next call. */
  words(batch: KeyBatch, side: number): BigUint64Array | undefined;
  /** As a conflict's message shows it. Two values are the same if this is. */
  shown(batch: KeyBatch, index: number, side: number): string;
  readonly dictionary?: readonly Uint8Array[] | undefined;
}

function filling(
  fill: (column: ValueColumn, batch: KeyBatch, side: number) => void,
): Beside['words'] {
  let column = new ValueColumn(0);
  return (batch, side) => {
    if (column.words.length < batch.count) column = new ValueColumn(2 * batch.count);
    fill(column, batch, side);
    return column.words;
  };
}

/** No string is made of a value in plain digits. */
function integers(bits = 64): Beside {
  const limit = 2 ** bits;
  return {
    words: filling((column, batch) => {
      const { keyText, spans } = batch.origin;
      for (let i = 0, at = 0; i < batch.count; i++, at += SPAN_SIZE) {
        const value = plainInteger(keyText, spans[at + VALUE_START], spans[at + VALUE_END]);
        column.set(i, value >= 0 && value < limit ? value : batch.integer(i, bits));
      }
    }),
    shown: (batch, index) => String(batch.integer(index)),
  };
}

const RECENT_VALUES = 2 ** 12;

/** Values repeat, so the codes of recent ones are found by their bytes, with no string. */
function texts(): Beside {
  const codec = dictionaryCodec();
  const recent = new Array<{ bytes: Buffer; code: number } | undefined>(RECENT_VALUES).fill(
    undefined,
  );
  return {
    dictionary: codec.dictionary,
    words: filling((column, batch) => {
      const { keyText, spans } = batch.origin;
      for (let i = 0, at = 0; i < batch.count; i++, at += SPAN_SIZE) {
        const start = spans[at + VALUE_START];
        const size = spans[at + VALUE_END] - start;
        let slot = 0;
        for (let k = 0; k < size; k++)
          slot = (31 * slot + keyText[start + k]) & (RECENT_VALUES - 1);
        let known = recent[slot];
        let same = 0;
        if (known?.bytes.length === size) {
          while (same < size && known.bytes[same] === keyText[start + same]) same++;
        }
        if (known?.bytes.length !== size || same < size) {
          const code = Number(codec.encode(batch.string(i), String, i));
          known = recent[slot] = {
            bytes: Buffer.from(keyText.subarray(start, start + size)),
            code,
          };
        }
        column.set(i, known.code);
      }
    }),
    // `show` cuts long texts short, which their codes make up for.
    shown(batch, index) {
      const text = show(batch.string(index));
      return text.endsWith("'")
        ? text
        : `${text} (number ${codec.encode(batch.string(index), String, index)})`;
    },
  };
}

export function storedBeside(kind: Kind, bits: number | undefined): Beside {
  if (kind === 'retrieval') return integers(bits);
  if (kind === 'compressed-retrieval') return texts();
  const shown: Beside['shown'] = (_batch, _index, side) => String(side);
  if (kind === 'filter') return { words: () => undefined, shown };
  // In a perfect hash, two keys with one master hash must not pass for duplicates.
  if (kind === 'perfect-hash') return { words: (batch) => batch.secondHashes(), shown };
  return {
    words: filling(({ words }, { count }, side) => words.fill(side ? 0n : 1n, 0, count)),
    shown,
  };
}
