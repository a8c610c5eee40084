// The reader as an engine, for where WebAssembly may not be compiled. It builds nothing.
import { bytesOf, viewOf } from '../core/buffers';
import { allocating, coded } from '../core/errors';
import type { CheckedKey } from '../core/keys';
import { KINDS } from '../core/kinds';
import { isIntegerType, UTF8 } from '../core/map-values';
import type { Kind } from '../core/types';
import { FOUND, INTEGER_ARRAYS, type Engine, type Hashing, type Id } from '../engine/engine';
import { CompressedView } from '../reader/compressed-retrieval';
import { ExactSetView } from '../reader/exact-set';
import { answersIn, forEachHash, wordOfHash } from '../reader/hashes';
import { BYTE_LIMIT, readImage, verifyChecksum, type Image } from '../reader/image';
import { masterHash, type Hashing as KeyHashing, type KeyBytes } from '../reader/keys';
import { halfOf, MapView, type Stored } from '../reader/map-view';
import { PerfectHashView } from '../reader/perfect-hash';
import { Ribbon } from '../reader/ribbon';
import type { View } from '../reader/structure';
import { bigintOf, newWord, type Word } from '../reader/words';
import { secretOf } from '../reader/xxh3';
import { writeUtf8 } from './bytes';

/** An id. */
interface Loaded {
  view: View;
  hashing: KeyHashing;
  /** An answer without its `first` lowest bits. Of a wide value, only the next 32. */
  answer(hash: Word, first: number): number;
}

type Opened = [View, Loaded['answer']];

const asSet = (view: Ribbon | ExactSetView): Opened => [view, (hash) => +view.has(hash)];
const asLookup = (view: Ribbon | PerfectHashView): Opened => [view, view.get.bind(view)];
const asIndexes = (view: CompressedView): Opened => [view, (hash) => view.indexOf(hash)];

const OPENERS: Record<Kind, (image: Image) => Opened> = {
  filter: (image) => asSet(new Ribbon(image)),
  retrieval: (image) => asLookup(new Ribbon(image)),
  'exact-set': (image) => asSet(new ExactSetView(image)),
  'compressed-retrieval': (image) => asIndexes(new CompressedView(image)),
  'perfect-hash': (image) => asLookup(new PerfectHashView(image)),
  map: (image) => [new MapView(image), () => 0],
};

function open(bytes: Uint8Array): Loaded {
  if (bytes.length >= BYTE_LIMIT) throw coded('LIMIT', 'the image must be under 1 GiB');
  const image = readImage(allocating('the image', () => new Uint8Array(bytes)));
  const [view, answer] = OPENERS[image.kind](image);
  return { view, answer, hashing: { ...view.describe(), secret: secretOf(image.seed) } };
}

function loadedAt(id: Id): Loaded {
  if (typeof id === 'number') throw coded('CLOSED', 'this structure has been closed');
  return id as Loaded;
}

const imageAt = (id: Id): Image => loadedAt(id).view.image;

/** Working out a secret takes far longer than hashing a key. */
let latest: [Hashing, KeyHashing] | undefined;

function hashOf(key: CheckedKey | bigint, hashing: Hashing): Word {
  if (latest?.[0] !== hashing) {
    const flags = Number(hashing >> 64n);
    const secret = secretOf(BigInt.asUintN(64, hashing));
    latest = [hashing, { secret, ignoreCase: flags % 2 === 1, digestLength: flags >> 1 }];
  }
  return masterHash(key, latest[1]);
}

function hashEach(
  [out, index, hashing, count]: [Uint8Array, number, Hashing, number],
  keyAt: (i: number) => CheckedKey | bigint,
): void {
  const hashes = viewOf(out);
  for (let i = 0; i < count; i++) {
    const hash = hashOf(keyAt(i), hashing);
    hashes.setInt32(8 * (index + i), hash[0], true);
    hashes.setInt32(8 * (index + i) + 4, hash[1], true);
  }
}

const last = newWord();
let lastAsked: Loaded | undefined;

function ask(loaded: Loaded, hash: Word): number {
  last.set(hash);
  return (lastAsked = loaded).answer(last, 0);
}

function writeFound(image: Image, stored: Stored | undefined, out: Uint32Array, at: number): void {
  if (!stored) return void out.fill(0, at, at + FOUND.size);
  const { type, bytes } = stored;
  const isInteger = isIntegerType(type);
  out[at + FOUND.type] = type;
  out[at + FOUND.length] = bytes.length;
  out[at + FOUND.low] = isInteger ? halfOf(bytes, 0) : bytes.byteOffset - image.bytes.byteOffset;
  out[at + FOUND.high] = isInteger ? halfOf(bytes, 4) : 0;
}

function find(id: Id, key: CheckedKey, out: Uint32Array, at: number): void {
  const { view, hashing } = loadedAt(id);
  const hashed = {} as KeyBytes;
  writeFound(view.image, (view as MapView).find(masterHash(key, hashing, hashed), hashed), out, at);
}

const textOf = (bytes: Uint8Array, encoding: BufferEncoding): string =>
  Buffer.from(bytes).toString(encoding);

const readText = (id: Id, offset: number, size: number): string =>
  textOf(imageAt(id).bytes.subarray(offset, offset + size), 'utf8');

/** `reason` says why there is no WebAssembly. */
export function readerEngine(reason: string): Engine {
  function cannotBuild(): never {
    const message = `burr-ribbon can only answer queries here: ${reason}. Build in Node.js or with \`burr build\`, and load the result with fromBuffer or fromJSON`;
    throw coded('UNAVAILABLE', message);
  }
  const nothing = (): undefined => undefined;
  const found = new Uint32Array(FOUND.size);

  // A build begins with one of two functions, so those that go on with one are never called.
  const queries: Omit<Engine, BuildSteps> = {
    kernels: ['reader', 'reader'],
    buildWhole: cannotBuild,
    createBuild: cannotBuild,

    hashKey: (key, hashing) => bigintOf(hashOf(key, hashing)),
    encodeTexts(ends, first, bytes, at, texts) {
      for (const text of texts.map(String))
        ends[first++] = at += writeUtf8(text, bytes, at, 3 * text.length);
    },
    hashTexts(out, index, hashing, items) {
      const other = items.findIndex(
        (item) => typeof item !== 'string' && !Number.isSafeInteger(item),
      );
      const count = other < 0 ? items.length : other;
      hashEach([out, index, hashing, count], (i) => items[i] as CheckedKey);
      return count;
    },
    hashIntegers(out, index, hashing, count, bytes, type) {
      const Integers = globalThis[INTEGER_ARRAYS[type] as 'Int32Array'];
      const keys = new Integers(bytes.buffer, bytes.byteOffset, count);
      hashEach([out, index, hashing, count], (i) => keys[i]);
    },
    hashPacked(out, index, hashing, count, bytes, ends) {
      const endOf = (i: number): number => (typeof ends === 'number' ? ends * (i + 1) : ends[i]);
      hashEach([out, index, hashing, count], (i) => bytes.subarray(i && endOf(i - 1), endOf(i)));
    },

    copyImage: open,
    shareImage: open,
    weighBuffer: nothing,
    closeImage: nothing,
    verifyImage: (id) => verifyChecksum(imageAt(id)),
    kindOfImage: (id) => KINDS.indexOf(imageAt(id).kind) + 1,
    sizeOfImage: (id) => imageAt(id).bytes.length,
    describeImage: (id) =>
      JSON.stringify(loadedAt(id).view.describe(), (_, value: unknown) =>
        typeof value === 'bigint' ? String(value) : value,
      ),
    dictionaryEntry: (id, index) =>
      textOf((loadedAt(id).view as CompressedView).entries[index], 'latin1'),
    readImage: (id, offset, out) =>
      out.set(imageAt(id).bytes.subarray(offset, offset + out.length)),

    queryKey: (id, key) => ask(loadedAt(id), masterHash(key, loadedAt(id).hashing)),
    queryHash: (id, hash) => ask(loadedAt(id), wordOfHash(hash)),
    lastAnswer() {
      const [low, high] = [0, 32].map((first) => BigInt((lastAsked as Loaded).answer(last, first)));
      return (high << 32n) | low;
    },
    lastHash: (_, halves) => halves.set(last),
    queryBatch(id, array, out) {
      const hashes = bytesOf(array, 'hashes');
      const { answer } = loadedAt(id);
      const width = out.BYTES_PER_ELEMENT;
      const answers = answersIn(out, width, hashes);
      forEachHash(hashes, (hash, i) => {
        if (width === 1) return answers.setUint8(i, answer(hash, 0));
        answers.setUint32(width * i, answer(hash, 0), true);
        if (width === 8) answers.setUint32(8 * i + 4, answer(hash, 32), true);
      });
    },

    findValue(id, key, withText) {
      find(id, key, found, 0);
      if (!withText || found[FOUND.type] !== UTF8) return found;
      return readText(id, found[FOUND.low], found[FOUND.length]);
    },
    findValues(id, keys, ends, out) {
      loadedAt(id);
      ends.forEach((end, i) => find(id, keys.subarray(ends[i - 1] ?? 0, end), out, FOUND.size * i));
    },
    listEntries(id, first, out) {
      const view = loadedAt(id).view as MapView;
      for (let at = 0; at < out.length; at += 2 * FOUND.size) {
        const record = view.record(first++);
        writeFound(view.image, record && { type: UTF8, bytes: record.key }, out, at);
        writeFound(view.image, view.resolved(record), out, at + FOUND.size);
      }
    },
    readText,
  };
  return queries as Engine;
}

/** The later steps of a build, and what only files need. */
type BuildSteps =
  | Exclude<Extract<keyof Engine, `${string}${'Build' | 'Async'}` | `add${string}`>, 'createBuild'>
  | 'buildProgress'
  | 'setDigestLength'
  | 'takeImage'
  | 'markFile'
  | 'mapImage'
  | 'retainImage'
  | 'splitLines'
  | 'hashSpans'
  | 'countLineBreaks';
