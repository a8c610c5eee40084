// Where each layer of a filter or retrieval lies in its image.
import { FRACTION_UNIT, HEADER_END, type Header } from './header';
import { expectLayers, readNumber, take, type Image } from './image';
import { unpack } from './packed';
import { readThresholds } from './thresholds';
import type { Word } from './words';

export interface Layer {
  /** In a packed layer, its slots. */
  startBlocks: number;
  saltLow: number;
  saltHigh: number;
  data: DataView;
  /** The offset of the first block. */
  solution: number;
  /** Blocks from this one on have one column more. */
  firstLong: number;
  /** In a packed layer, the share of its queries that start there, in ten-thousandths. */
  longShare: number;
  /** In a packed layer, the empty slots before its first. Otherwise -1. */
  lead: number;
  /** One for each bucket. The last layer has none. */
  thresholds: Uint16Array | undefined;
}

export function saltOf(seed: bigint, layer: number, attempt: number): Word {
  const x = ((seed ^ (seed >> 32n)) * 0x9fb21c651e98df25n) & 0xffff_ffff_ffff_ffffn;
  const mixed = (x ^ (x >> 29n)) * 0xd6e8feb86659fd93n;
  const salt = mixed + BigInt(16 * attempt + layer + 1) * 0x9e3779b97f4a7c15n;
  return new Int32Array([Number(salt & 0xffff_ffffn), Number((salt >> 32n) & 0xffff_ffffn)]);
}

/** Takes the solution's bytes from the image. */
function readLayer(
  image: Image,
  header: Header,
  index: number,
  attempt: number,
  startBlocks: number,
  isPacked?: boolean,
): Layer {
  const [saltLow, saltHigh] = saltOf(image.seed, index, attempt);
  const blocks = startBlocks + (header.width === 128 ? 2 : 1);
  const longStarts = Math.ceil((startBlocks * header.fraction) / FRACTION_UNIT);
  const firstLong = longStarts === 0 ? blocks : startBlocks - longStarts;
  expectLayers(startBlocks > 0);
  // `| 0` keeps a field a small integer to the optimiser, whatever arithmetic made it.
  const layer: Layer = {
    startBlocks: startBlocks | 0,
    saltLow,
    saltHigh,
    data: image.data,
    solution: isPacked ? 0 : take(image, 8 * (blocks * header.bits + blocks - firstLong)),
    firstLong: firstLong | 0,
    longShare: 0,
    lead: -1,
    thresholds: undefined,
  };
  return isPacked ? Object.assign(layer, unpack(image, header, startBlocks)) : layer;
}

function readLong(image: Image, header: Header): Layer[] {
  const { bytes, data } = image;
  const directory = bytes.length - 8 * header.layers;
  image.at = HEADER_END;
  expectLayers(directory >= HEADER_END);
  const layers = Array.from({ length: header.layers }, (_, index) => {
    const entry = directory + 8 * index;
    return readLayer(
      image,
      header,
      index,
      data.getUint32(entry + 4, true),
      data.getUint32(entry, true),
    );
  });
  for (const layer of layers.slice(0, -1)) {
    layer.thresholds = readThresholds(image, header, 64 * layer.startBlocks);
  }
  image.at += 8 * header.layers;
  return layers;
}

/** Sets the header's rate too. `body` is where the image's own numbers began. */
function readShort(image: Image, header: Header, body: number): Layer[] {
  const { size } = image;
  if (size === 0) return [];
  const hasFront = header.layers > 1;
  const attempt = readNumber(image);
  const [keys, frontAttempt, startBlocks] = [size, 0, 1].map((usual) =>
    hasFront ? readNumber(image) : usual,
  );
  expectLayers(
    Math.max(size, attempt, frontAttempt, startBlocks) < 2 ** 24 && keys > 0 && keys <= size,
  );
  const slots = keys + ((keys + 120 + 8 * attempt) >> 7);
  const layers = [readLayer(image, header, +hasFront, attempt, slots, true)];
  let share = layers[0].longShare;
  if (hasFront) {
    const thresholds = readThresholds(image, header, 64 * startBlocks);
    image.at = Math.max(image.at, body + 56 - 8 * header.bits);
    const front = readLayer(image, header, 0, frontAttempt, startBlocks);
    front.thresholds = thresholds;
    let sum = 0;
    for (let start = 0; start < 64 * startBlocks; start++) {
      const isBumped = start % (1 << header.bucketShift) < thresholds[start >> header.bucketShift];
      sum += isBumped ? share : start >> 6 < front.firstLong ? 0 : FRACTION_UNIT;
    }
    share = Math.floor(sum / (64 * startBlocks));
    layers.unshift(front);
  }
  header.rate = (1 - share / (2 * FRACTION_UNIT)) / 2 ** header.bits;
  return layers;
}

/** Checks that the layers fill the image exactly, so that no query reads outside it. */
export function readLayers(image: Image, header: Header, body: number): Layer[] {
  const layers = (image.isShort ? readShort : readLong)(image, header, body);
  expectLayers(image.at === image.bytes.length);
  return layers;
}
