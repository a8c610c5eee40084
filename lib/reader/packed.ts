// The packed layer of a small set. It is copied into blocks on loading, so that one query serves
// all layers.
import { viewOf } from '../core/buffers';
import { FRACTION_UNIT, type Header } from './header';
import { take, type Image } from './image';
import type { Layer } from './layers';

/** A query may read this far before a layer's first block. */
const MARGIN = 32;

/** The row that has its middle in a slot starts half a width before, unless it would stick out. */
export function startAt(middle: number, slots: number): number {
  return Math.max(0, Math.min(middle - 28, slots - 56));
}

/** Takes the layer's bytes from the image. */
export function unpack(
  image: Image,
  { bits, fraction }: Header,
  slots: number,
): Pick<Layer, 'data' | 'solution' | 'firstLong' | 'lead' | 'longShare'> {
  const longStart = fraction
    ? startAt(slots - Math.ceil((slots * fraction) / FRACTION_UNIT), slots)
    : slots;
  const total = slots * (bits + 1) - longStart;
  const from = take(image, Math.ceil(total / 8));
  // So many empty slots in front make the long rows begin with a block.
  const lead = -longStart & 63;
  const firstLong = (lead + longStart) >> 6;
  const blocks = new Uint8Array(MARGIN + 8 * (bits + 1) * ((slots >> 6) + 3));
  for (let bit = 0; bit < total; bit++) {
    const column = (bit / slots) | 0;
    const slot = lead + (bit % slots) + (column < bits ? 0 : longStart);
    const block = slot >> 6;
    const word = block * bits + Math.max(0, block - firstLong) + column;
    blocks[MARGIN + 8 * word + ((slot >> 3) & 7)] |=
      ((image.bytes[from + (bit >> 3)] >> (bit & 7)) & 1) << (slot & 7);
  }
  const longMiddles = longStart ? Math.max(0, slots - longStart - 28) : slots;
  return {
    data: viewOf(blocks),
    solution: MARGIN,
    firstLong,
    lead,
    longShare: Math.floor((FRACTION_UNIT * longMiddles) / slots),
  };
}
