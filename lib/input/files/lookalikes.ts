// Keys are compared as bytes, so one that only looks like what people type will never match it.
import { show } from '../../core/show';
import type { KeyBatch } from './batch';

/** Whatever wrote one such key wrote many, so the first of an input are enough to look at. */
export const KEYS_CHECKED = 1000;

function oddityOf(key: string): string | undefined {
  if (/[\u00a0\u202f]/.test(key)) return 'a no-break space';
  if (/[\u200b\u200e\u200f\u2060\ufeff]/.test(key)) return 'an invisible character';
  const decomposed = /\p{Mark}|[\u1161-\u1175]/u.test(key) && key.normalize() !== key;
  return decomposed ? 'a letter written in parts (Unicode NFD)' : undefined;
}

export function warnOfLookalikes(batch: KeyBatch, count: number): void {
  const { context } = batch;
  for (let i = 0; i < count && !context.rules.binary && context.wouldWarn('lookalike'); i++) {
    const oddity = oddityOf(batch.text(i).trim());
    if (!oddity) continue;
    const message = `${show(batch.text(i))} has ${oddity}; keys are compared byte for byte, so only that spelling will match`;
    context.warn('lookalike', message, batch.line(i));
  }
}
