// Input of master hashes, whole or in chunks, with values beside them or without.
import { types } from 'node:util';
import { assertReadable, hashBytes, hashChunk, isHashes, notWholeHashes } from '../core/buffers';
import { coded, wrongType } from '../core/errors';
import { isCollection } from '../core/keys';
import { AsyncSource } from './async-source';
import type { Batch, Input, Stored } from './batches';
import { ValueColumn } from './values';

const BATCH_HASHES = 2 ** 14;

function isArrayLike(value: unknown): value is ArrayLike<unknown> {
  const length = (value as Partial<ArrayLike<unknown>> | null | undefined)?.length;
  return typeof value === 'object' && Number.isSafeInteger(length);
}

function checkValues(values: unknown): ArrayLike<unknown> {
  if (!isArrayLike(values)) throw wrongType('values', 'an array or typed array', values);
  if (types.isTypedArray(values)) assertReadable(values, 'values');
  return values;
}

function mismatch(detail: string): Error {
  return coded('INVALID_ARGUMENT', `there must be one value for each hash; ${detail}`);
}

/** Cuts hashes into batches, and pairs them with values that may be chunked differently. */
class Pairer {
  #values: ArrayLike<unknown> = [];
  #next = 0;
  #paired = 0;
  #column: ValueColumn | undefined;

  constructor(
    private readonly stored: Stored,
    private readonly name: string,
  ) {}

  get needsValues(): boolean {
    return this.stored.what === 'value' && this.#next >= this.#values.length;
  }

  supply(values: unknown): void {
    this.#values = checkValues(values);
    this.#next = 0;
  }

  /** A batch from `offset` on; `end` is where `bytes` ended at first. */
  cut(bytes: Uint8Array, offset: number, end: number): Batch {
    assertReadable(bytes, this.name);
    const { stored } = this;
    let count = Math.min((end - offset) / 8, BATCH_HASHES);
    if (stored.what !== 'nothing' && (this.#column?.words.length ?? 0) < count) {
      this.#column = new ValueColumn(count, stored.what === 'constant' ? stored.value : 0);
    }
    if (stored.what === 'value') {
      count = Math.min(count, this.#values.length - this.#next);
      if (count <= 0) throw mismatch(`the values end after ${this.#paired}`);
      this.#column?.fill(this.#values, this.#next, count, stored.codec, this.#paired);
      this.#next += count;
      this.#paired += count;
      assertReadable(bytes, this.name); // a getter among the values may have done anything
    }
    return { hashes: bytes.subarray(offset, offset + 8 * count), values: this.#column?.words };
  }

  assertNoValuesLeft(): void {
    if (this.stored.what === 'value' && !this.needsValues) {
      throw mismatch(`the hashes end after ${this.#paired}`);
    }
  }
}

function* batchesOf(bytes: Uint8Array, pairer: Pairer, end: number): Generator<Batch> {
  for (let offset = 0; offset < end;) {
    const batch = pairer.cut(bytes, offset, end);
    offset += batch.hashes.length;
    yield batch;
  }
}

export function hashInput(hashes: unknown, name: string, stored: Stored, values: unknown): Input {
  const bytes = hashBytes(hashes, name);
  const end = bytes.length;
  const pairer = new Pairer(stored, name);
  if (stored.what === 'value') {
    const { length } = checkValues(values);
    if (length !== end / 8) throw mismatch(`got ${length} values for ${end / 8} hashes`);
    pairer.supply(values);
  }
  return { size: end / 8, batches: () => batchesOf(bytes, pairer, end) };
}

/** Regroups chunks of any length, as a stream gives them, into runs of whole hashes. */
async function* wholeHashes(
  chunks: Iterable<unknown> | AsyncIterable<unknown>,
  name: string,
): AsyncGenerator<Uint8Array> {
  const straddler = new Uint8Array(8);
  let total = 0;
  for await (const chunk of chunks) {
    const bytes = hashChunk(chunk, `a chunk of ${name}`);
    const { length } = bytes;
    const held = total % 8;
    const head = Math.min(length, (8 - held) % 8);
    const bodyEnd = length - ((length - head) % 8);
    total += length;
    straddler.set(bytes.subarray(0, head), held);
    const tail = bytes.slice(bodyEnd);
    if (held + head === 8) yield straddler;
    assertReadable(bytes, `a chunk of ${name}`);
    yield bytes.subarray(head, bodyEnd);
    straddler.set(tail);
  }
  if (total % 8 !== 0) throw notWholeHashes(name, total);
}

/** Even an empty chunk must give the build its chance to pause or to stop. */
const NO_HASHES = { hashes: new Uint8Array(0), values: new BigUint64Array(0) };

async function* pairedBatches(
  runs: AsyncIterable<Uint8Array>,
  valueChunks: AsyncIterator<unknown> | undefined,
  pairer: Pairer,
): AsyncGenerator<Batch> {
  async function* refill(): AsyncGenerator<Batch> {
    while (valueChunks && pairer.needsValues) {
      const next = await valueChunks.next();
      if (next.done) return;
      pairer.supply(next.value);
      yield NO_HASHES;
    }
  }
  for await (const bytes of runs) {
    if (bytes.length === 0) yield NO_HASHES;
    for (let offset = 0, end = bytes.length; offset < end;) {
      if (pairer.needsValues) yield* refill();
      const batch = pairer.cut(bytes, offset, end);
      offset += batch.hashes.length;
      yield batch;
    }
  }
  yield* refill();
  pairer.assertNoValuesLeft();
}

export function asyncHashInput(
  hashes: unknown,
  name: string,
  stored: Stored,
  values: unknown,
): Input {
  const valueChunks = values instanceof AsyncSource ? values[Symbol.asyncIterator]() : undefined;
  const isChunked =
    hashes instanceof AsyncSource || (isCollection(hashes) && !types.isTypedArray(hashes));
  if (!isChunked && !(valueChunks && isHashes(hashes)))
    return hashInput(hashes, name, stored, values);

  const pairer = new Pairer(stored, name);
  if (stored.what === 'value' && !valueChunks) pairer.supply(values);
  const chunks = isChunked ? (hashes as AsyncIterable<unknown>) : [hashes];
  return { batches: () => pairedBatches(wholeHashes(chunks, name), valueChunks, pairer) };
}
