// Where each layer of a filter or retrieval lies in its image.
import { FRACTION_UNIT, HEADER_END, type Header } from './header';
import { damaged, type Image } from './image';
import { readThresholds } from './thresholds';
import type { Word } from './words';

export interface Layer {
  startBlocks: number;
  saltLow: number;
  saltHigh: number;
  /** The offset of the first block. */
  solution: number;
  /** Blocks from this one on have one column more. */
  firstLong: number;
  /** One for each bucket. The last layer has none. */
  thresholds: Uint16Array | undefined;
}

export function saltOf(seed: bigint, layer: number, attempt: number): Word {
  const x = ((seed ^ (seed >> 32n)) * 0x9fb21c651e98df25n) & 0xffff_ffff_ffff_ffffn;
  const mixed = (x ^ (x >> 29n)) * 0xd6e8feb86659fd93n;
  const salt = mixed + BigInt(16 * attempt + layer + 1) * 0x9e3779b97f4a7c15n;
  return new Int32Array([Number(salt & 0xffff_ffffn), Number((salt >> 32n) & 0xffff_ffffn)]);
}

/** Checks that the layers fill the image exactly, so that no query reads outside it. */
export function readLayers({ data, seed }: Image, header: Header): Layer[] {
  const directory = data.byteLength - 8 * header.layers;
  const expect = (condition: boolean): void => {
    if (!condition) throw damaged('its layers do not add up to its length');
  };
  let offset = 0;
  const take = (bytes: number): number => {
    expect((offset += bytes) <= directory);
    return (offset - bytes) | 0;
  };
  take(HEADER_END);
  const layers = Array.from({ length: header.layers }, (_, index): Layer => {
    const startBlocks = data.getUint32(directory + 8 * index, true);
    const [saltLow, saltHigh] = saltOf(
      seed,
      index,
      data.getUint32(directory + 8 * index + 4, true),
    );
    const blocks = startBlocks + (header.width === 128 ? 2 : 1);
    const longStarts = Math.ceil((startBlocks * header.fraction) / FRACTION_UNIT);
    const firstLong = longStarts === 0 ? blocks : startBlocks - longStarts;
    expect(startBlocks > 0);
    // `| 0` keeps a field a small integer to the optimiser, whatever arithmetic made it.
    return {
      startBlocks: startBlocks | 0,
      saltLow,
      saltHigh,
      solution: take(8 * (blocks * header.bits + blocks - firstLong)),
      firstLong: firstLong | 0,
      thresholds: undefined,
    };
  });
  for (const layer of layers.slice(0, -1)) {
    layer.thresholds = readThresholds(data, header, 64 * layer.startBlocks, take);
  }
  expect(offset === directory);
  return layers;
}
