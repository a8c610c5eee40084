// Batch queries. A server's batches are often small, so what a call costs before its first key counts.
import type { TypedArray } from '../core/brands';
import type { Info } from '../core/types';
import { engine } from '../engine';
import type { Answers } from '../engine/engine';
import { translate } from '../engine/errors';
import { numberOfKey } from './single';
import { imageOf, type Structure } from './structure';

const { queryBatch } = engine;

export function answerBatch<A extends Answers>(
  structure: Structure<Info>,
  hashes: TypedArray,
  answers: A,
  isNew: boolean,
): A {
  const { id } = imageOf(structure);
  try {
    queryBatch(id, hashes, answers, isNew);
    return answers;
  } catch (error) {
    throw translate(error);
  }
}

export function answerEach<A extends Uint8Array | Uint32Array>(
  structure: Structure<Info>,
  keys: readonly unknown[],
  answers: A,
): A {
  for (let i = 0, { length } = keys; i < length; i++) answers[i] = numberOfKey(structure, keys[i]);
  return answers;
}
