// Single queries, in which every nanosecond counts.
import { checkKey } from '../core/keys';
import { checkHash } from '../core/queries';
import type { Info } from '../core/types';
import { engine } from '../engine';
import { translate } from '../engine/errors';
import { imageOf, type Structure } from './structure';

// Constants, so that the optimiser can inline them.
const { queryKey, queryHash, lastHash } = engine;

export function numberOfKey(structure: Structure<Info>, key: unknown): number {
  const checked = typeof key === 'string' || typeof key === 'bigint' ? key : checkKey(key);
  const { id } = imageOf(structure);
  try {
    return queryKey(id, checked);
  } catch (error) {
    throw translate(error);
  }
}

export function numberOfHash(structure: Structure<Info>, hash: unknown): number {
  const checked = checkHash(hash);
  const { id } = imageOf(structure);
  try {
    return queryHash(id, checked);
  } catch (error) {
    throw translate(error);
  }
}

export function numberAndHashOfKey(
  structure: Structure<Info>,
  key: unknown,
  halves: Int32Array,
): number {
  const answer = numberOfKey(structure, key);
  lastHash(imageOf(structure).id, halves);
  return answer;
}

export function bigintOfKey(structure: Structure<Info>, key: unknown): bigint {
  numberOfKey(structure, key);
  return engine.lastAnswer();
}
