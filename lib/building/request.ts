// A request is the arguments of a static method such as `Filter.from`. Checked, it becomes a job:
// settings, and inputs that give batches of hashes.
import { Handle } from '../engine/handle';
import { call, engine } from '../engine';
import type { Settings } from '../core/options';
import type { Kind } from '../core/types';
import { asyncHashInput, hashInput } from '../input/hash-batches';
import type { Input, Stored } from '../input/batches';
import { asyncKeyInput, keyInput } from '../input/key-batches';
import { dictionaryCodec, integerCodec, type ValueCodec } from '../input/values';

/** The caller's arguments, unchecked. */
export interface Request {
  kind: Kind;
  form: 'keys' | 'hashes';
  /** By the names that errors use. An exact set has two, the members first. */
  sources: Record<string, unknown>;
  /** Beside hashes. */
  values?: unknown;
  options: unknown;
}

export interface Job {
  settings: Settings;
  inputs: readonly Input[];
  dictionary: readonly Uint8Array[];
}

function codecFor({ kind, bits }: Settings): ValueCodec | undefined {
  if (kind === 'retrieval') return integerCodec(bits);
  return kind === 'compressed-retrieval' ? dictionaryCodec() : undefined;
}

export function prepareJob(request: Request, settings: Settings, isAsync: boolean): Job {
  const { kind, form, sources, values } = request;
  const codec = codecFor(settings);
  const storedFor = (index: number): Stored => {
    if (codec) return { what: 'value', codec };
    if (kind === 'filter') return { what: 'nothing' };
    // In a perfect hash, two keys with one master hash must not pass for duplicates.
    if (kind === 'perfect-hash' && form === 'keys') return { what: 'second hash' };
    return { what: 'constant', value: index === 0 ? 1 : 0 };
  };
  const inputs = Object.keys(sources).map((name, index) =>
    form === 'keys'
      ? (isAsync ? asyncKeyInput : keyInput)(sources[name], name, storedFor(index))
      : (isAsync ? asyncHashInput : hashInput)(sources[name], name, storedFor(index), values),
  );
  return { settings, inputs, dictionary: codec?.dictionary ?? [] };
}

export function startBuild(settings: Settings): Handle {
  return new Handle((owner) => engine.createBuild(settings, owner), engine.closeBuild);
}

/** Yields after each piece, for an async build to pause. */
export function* sendDictionary(build: Handle, { dictionary }: Job): Generator<void> {
  for (const [index, entry] of dictionary.entries()) {
    call(() => engine.addToDictionary(build.id, entry));
    if (index % 512 === 511) yield;
  }
}

export function takeImage(build: Handle): Handle {
  return new Handle((owner) => engine.takeImage(build.id, owner));
}
