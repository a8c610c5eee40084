// One hash with two values is either the caller's mistake or two keys that collide. Only the keys
// can tell, so this reads them again where it can.
import { coded, hasCode } from '../core/errors';
import { checkKey } from '../core/keys';
import type { Settings } from '../core/options';
import { show } from '../core/show';
import { engine } from '../engine';
import { hashingOf } from '../engine/engine';
import type { Entry, Input } from '../input/batches';

/** Only keys made to collide could need more. */
export const MAX_RETRIES = 8;

/** The same text for keys that count as one. */
function nameOf(key: unknown, ignoreCase: boolean | undefined): string {
  const checked = checkKey(key);
  const bytes = Buffer.from(typeof checked === 'number' ? String(checked) : checked);
  if (ignoreCase) bytes.set(bytes.map((byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte)));
  return bytes.toString('latin1');
}

function conflictOf(
  { kind }: Settings,
  hash: bigint,
  first: Entry,
  second: Entry,
): Error | undefined {
  // A retrieval stores 1 and 1n alike; a compressed one returns each as given.
  const same =
    kind === 'retrieval'
      ? BigInt(first.value as bigint) === BigInt(second.value as bigint)
      : first.value === second.value;
  if (same) return undefined;
  const isRespelled = nameOf(first.key, false) !== nameOf(second.key, false);
  const key =
    show(second.key) + (isRespelled ? `, which ignoreCase takes for ${show(first.key)},` : '');
  const message =
    kind === 'exact-set'
      ? `key ${key} is among both the members and the non-members`
      : `key ${key} has two values: ${show(first.value)} and ${show(second.value)}`;
  return Object.assign(coded('CONFLICT', message), { hash });
}

function unexplained({ kind }: Settings, hash: bigint): Error {
  const causes = {
    'exact-set':
      'is among both the members and the non-members: either one key is on both sides, or',
    'perfect-hash': 'is not unique:',
  };
  const cause =
    causes[kind as keyof typeof causes] ?? 'has two values: either one key is given both, or';
  const message = `hash ${hash} (0x${hash.toString(16)}) ${cause} two keys share this hash, and you must change seed`;
  return Object.assign(coded('CONFLICT', message), { hash });
}

/**
 * Given a build's failure, returns the settings to try next, or throws what to report. It yields
 * now and then, for an async build to pause.
 */
export function* settingsForRetry(
  failure: unknown,
  settings: Settings,
  inputs: readonly Input[],
  retries: number,
): Generator<void, Settings> {
  if (!hasCode(failure, 'CONFLICT') || failure.hash === undefined) throw failure;
  const { hash } = failure;
  const suspects = new Map<string, Entry>();
  const hashing = hashingOf(settings.seed, settings.ignoreCase);
  let seen = 0;
  for (const input of inputs) {
    const entries = input.entries?.();
    if (!entries) throw unexplained(settings, hash);
    let step = entries.next();
    for (; !step.done; step = entries.next()) {
      const entry = step.value;
      if (++seen % 512 === 0) yield;
      if (engine.hashKey(checkKey(entry.key), hashing) !== hash) continue;
      const name = nameOf(entry.key, settings.ignoreCase);
      const earlier = suspects.get(name) ?? entry;
      suspects.set(name, earlier);
      const conflict = conflictOf(settings, hash, earlier, entry);
      if (conflict) throw conflict;
    }
    if (!step.value) throw unexplained(settings, hash); // it could be read only once after all
  }
  if (suspects.size < 2 || retries === MAX_RETRIES) throw unexplained(settings, hash);
  return { ...settings, seed: BigInt.asUintN(64, settings.seed + 1n) };
}
