// What a build stores beside the hashes of a file's keys.
import { SPAN, type Packed } from '../engine/engine';
import type { Stored } from '../input/batches';
import { UTF8 } from '../core/map-values';
import { Packer } from '../input/packed';
import { ValueColumn, type ValueCodec } from '../input/values';
import type { KeyBatch } from './text/batch';
import { plainInteger } from './text/integer';

const { size: SPAN_SIZE, valueStart: VALUE_START, valueEnd: VALUE_END } = SPAN;

export interface FileValues {
  /** A word for each key, valid until the next call. */
  words(batch: KeyBatch): BigUint64Array | undefined;
  /** For a map: each key and then its value, valid until the next call. */
  entries?(batch: KeyBatch): Packed;
  /** One key's value, as a caller of `from` would pass it. */
  value?(batch: KeyBatch, index: number): unknown;
}

function filling(fill: (column: ValueColumn, batch: KeyBatch) => void): FileValues['words'] {
  let column = new ValueColumn(0);
  return (batch) => {
    if (column.words.length < batch.count) column = new ValueColumn(2 * batch.count);
    fill(column, batch);
    return column.words;
  };
}

/** Makes no string of a value that is in plain digits. */
function integers(_: ValueCodec, bits = 64): FileValues {
  const limit = 2 ** bits;
  return {
    value: (batch, index) => batch.integer(index),
    words: filling((column, batch) => {
      const { keyText, spans } = batch.origin;
      for (let i = 0, at = 0; i < batch.count; i++, at += SPAN_SIZE) {
        const value = plainInteger(keyText, spans[at + VALUE_START], spans[at + VALUE_END]);
        column.set(i, value >= 0 && value < limit ? value : batch.integer(i, bits));
      }
    }),
  };
}

const RECENT_VALUES = 2 ** 12;

/** Values repeat, so a small cache finds the codes of recent ones by their bytes, with no string. */
function strings(codec: ValueCodec): FileValues {
  const recent: ({ bytes: Buffer; code: number } | undefined)[] = [...Array<never>(RECENT_VALUES)];
  return {
    value: (batch, index) => batch.string(index),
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
          const bytes = Buffer.from(keyText.subarray(start, start + size));
          known = recent[slot] = { bytes, code };
        }
        column.set(i, known.code);
      }
    }),
  };
}

/** A visible ASCII character, so no part of a space. */
const isVisible = (byte: number): boolean => byte > 32 && byte < 127;

/** A map's values are strings. One with nothing to trim or decode is copied as it lies. */
function entries(): FileValues {
  const packer = new Packer();
  const letter = Buffer.of(UTF8);
  return {
    words: () => undefined,
    value: (batch, index) => batch.string(index),
    entries(batch) {
      const { keyText, spans } = batch.origin;
      const isUtf8 = !batch.context.rules.binary;
      for (let i = 0, at = 0; i < batch.count; i++, at += SPAN_SIZE) {
        const start = spans[at + VALUE_START];
        const end = spans[at + VALUE_END];
        batch.pushKey(packer, i);
        packer.pushPart(letter, 0, 1);
        if (isUtf8 && isVisible(keyText[start]) && isVisible(keyText[end - 1]))
          packer.pushPart(keyText, start, end);
        else packer.pushText(batch.string(i));
      }
      return packer.take();
    },
  };
}

export function fileValues(stored: Stored, bits: number | undefined): FileValues {
  switch (stored.what) {
    case 'nothing':
      return { words: () => undefined };
    case 'second hash':
      return { words: (batch) => batch.secondHashes() };
    case 'constant':
      return {
        value: () => stored.value,
        words: filling(({ words }, { count }) => words.fill(BigInt(stored.value), 0, count)),
      };
    case 'entry':
      return entries();
    case 'value':
      return { integers, strings }[stored.codec.cells](stored.codec, bits);
  }
}
