// Where each layer of a filter or retrieval lies in its image.
import { FRACTION_UNIT, HEADER_END, type Header } from './header';
import { damaged, type Image } from './image';
import { saltOf } from './mixing';
import { Thresholds } from './thresholds';
import type { Word } from './words';

export interface Layer {
  startBlocks: number;
  attempt: number;
  salt: Word;
  /** The offset of the first block. */
  solution: number;
  /** Blocks from this one on have one column more. */
  firstLongBlock: number;
  /** The last layer has none. */
  thresholds: Thresholds | undefined;
}

/** Checks that the layers fill the image exactly, so that no query reads outside it. */
export function readLayers({ data, seed }: Image, header: Header): Layer[] {
  const directory = data.byteLength - 8 * header.layers;
  let offset = HEADER_END;
  const expect = (condition: boolean): void => {
    if (!condition) throw damaged('its layers do not add up to its length');
  };
  expect(offset <= directory);
  const layers = Array.from({ length: header.layers }, (_, index): Layer => {
    const startBlocks = data.getUint32(directory + 8 * index, true);
    const attempt = data.getUint32(directory + 8 * index + 4, true);
    const blocks = startBlocks + (header.width === 128 ? 2 : 1);
    const longStarts = Math.ceil((startBlocks * header.fraction) / FRACTION_UNIT);
    const firstLongBlock = longStarts === 0 ? blocks : startBlocks - longStarts;
    const solution = offset;
    offset += 8 * (blocks * header.bits + blocks - firstLongBlock);
    expect(startBlocks > 0 && offset <= directory);
    // `| 0` keeps the fields small integers to the optimiser, whatever arithmetic made them.
    return {
      startBlocks: startBlocks | 0,
      attempt,
      salt: saltOf(seed, index, attempt),
      solution: solution | 0,
      firstLongBlock: firstLongBlock | 0,
      thresholds: undefined,
    };
  });
  for (const layer of layers.slice(0, -1)) {
    layer.thresholds = new Thresholds(data, header, offset | 0, 64 * layer.startBlocks);
    offset = layer.thresholds.end;
    expect(offset <= directory);
  }
  expect(offset === directory);
  return layers;
}
