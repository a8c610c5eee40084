// The caller's own hashes, as words.
import type { TypedArray } from '../core/brands';
import { bytesOf, viewOf } from '../core/buffers';
import { coded } from '../core/errors';
import { checkHash } from '../core/queries';
import { newWord, type Word } from './words';

const word = newWord();
const single = new DataView(new ArrayBuffer(8));

function wordAt(hashes: DataView, at: number): Word {
  word[0] = hashes.getInt32(at, true);
  word[1] = hashes.getInt32(at + 4, true);
  return word;
}

/** In a word that the next call overwrites. */
export function wordOfHash(hash: unknown): Word {
  single.setBigUint64(0, checkHash(hash), true);
  return wordAt(single, 0);
}

export function forEachHash(hashes: Uint8Array, answer: (hash: Word, index: number) => void): void {
  const view = viewOf(hashes);
  for (let i = 0; i < hashes.length / 8; i++) answer(wordAt(view, 8 * i), i);
}

/** The part of `out` that takes the answers to `hashes`, at `answerBytes` each. */
export function answersIn(out: TypedArray, answerBytes: number, hashes: Uint8Array): DataView {
  const answers = bytesOf(out, 'out').subarray(0, (hashes.length / 8) * answerBytes);
  const overlaps =
    answers.buffer === hashes.buffer &&
    answers.byteOffset < hashes.byteOffset + hashes.length &&
    hashes.byteOffset < answers.byteOffset + answers.length;
  if (overlaps) throw coded('INVALID_ARGUMENT', 'out must not overlap the hashes');
  return viewOf(answers);
}
