// The query of a filter with the default options and 4 bits or more, as ribbon.ts would answer it,
// but with its state in registers and without choices. That takes half the time.
import type { Header } from './header';
import type { Layer } from './layers';
import { carry, highHalf, type Word } from './words';

const imul = Math.imul;

const BYTE_LIMIT = 2 ** 30;

export function isUsual(header: Header, byteLength: number): boolean {
  const { variant, width, thresholds, sparse, contiguous, bits, layers, bucketShift } = header;
  const isUsualRow = width === 64 && !sparse && !contiguous && bits >= 4;
  return (
    isUsualRow &&
    variant === 'burr' &&
    thresholds === '2-bit' &&
    bucketShift === 7 &&
    layers > 0 &&
    byteLength < BYTE_LIMIT
  );
}

export function usualHas(data: DataView, layers: Layer[], bits: number, hash: Word): boolean {
  let low = hash[0];
  let high = hash[1];
  let layer: Layer;
  let block: number;
  let slot: number;
  for (let index = 0; ; index++) {
    layer = layers[index];
    const { salt, startBlocks, thresholds } = layer;
    // x = mix(x + salt)
    const saltLow = salt[0];
    low = (low + saltLow) | 0;
    high = (high + salt[1] + carry(saltLow, low)) | 0;
    low ^= high;
    high = (highHalf(low, 0x1e98df25) + imul(low, 0x9fb21c65) + imul(high, 0x1e98df25)) | 0;
    low = imul(low, 0x1e98df25);
    low ^= (low >>> 29) | (high << 3);
    high ^= high >>> 29;
    high = (highHalf(low, 0x6659fd93) + imul(low, 0xd6e8feb8) + imul(high, 0x6659fd93)) | 0;
    low = imul(low, 0x6659fd93);
    // start = scale(x, starts). The low half of x adds less than `startBlocks` to the fraction,
    // which rarely reaches the slot in its top six bits.
    let fraction = imul(high, startBlocks);
    block = highHalf(high, startBlocks);
    if ((fraction & 0x3ffffff) + startBlocks > 0x3ffffff) {
      const carried = highHalf(low, startBlocks);
      fraction = (fraction + carried) | 0;
      block = (block + carry(carried, fraction)) | 0;
    }
    slot = fraction >>> 26;
    if (thresholds === undefined) break;
    // A bucket is two blocks, and a byte holds the codes of four buckets.
    const code = (data.getUint8(thresholds.codes + (block >> 3)) >> (block & 6)) & 3;
    if ((((block & 1) << 6) | slot) >= thresholds.ofCode[code]) break;
  }
  const fingerprint =
    (highHalf(low, 0xed558ccd | 0) + imul(low, 0xff51afd7) + imul(high, 0xed558ccd)) | 0;
  low ^= high;
  high = (highHalf(low, 0x27d4eb4f) + imul(low, 0xc2b2ae3d) + imul(high, 0x27d4eb4f)) | 0;
  low = imul(low, 0x27d4eb4f);
  low = (low ^ ((low >>> 31) | (high << 1))) | 1;
  high ^= high >>> 31;

  const longBefore = block - layer.firstLongBlock;
  const columns = longBefore < 0 ? bits : bits + 1;
  // Shifted to its slot, the row covers three of the four halves that a column has in two blocks.
  const upper = slot >> 5;
  const first = layer.solution + 8 * (block * bits + (longBefore < 0 ? 0 : longBefore)) + 4 * upper;
  const toSecond = 4 + upper * (8 * columns - 8);
  const row0 = low << slot;
  const row1 = (high << slot) | ((low >>> 1) >>> ~slot);
  const row2 = (high >>> 1) >>> ~slot;
  // Four columns at a time, after which 15 in 16 other keys have failed. The last four may overlap.
  for (let column = 0; ; column = column + 8 < columns ? column + 4 : columns - 4) {
    // The masks change nothing, but spare the optimiser a check for overflow at each read.
    const at0 = (first + 8 * column) & (BYTE_LIMIT - 1);
    const at1 = (at0 + toSecond) & (BYTE_LIMIT - 1);
    const at2 = (at0 + 8 * columns) & (BYTE_LIMIT - 1);
    const a =
      (data.getInt32(at0, true) & row0) ^
      (data.getInt32(at1, true) & row1) ^
      (data.getInt32(at2, true) & row2);
    const b =
      (data.getInt32(at0 + 8, true) & row0) ^
      (data.getInt32(at1 + 8, true) & row1) ^
      (data.getInt32(at2 + 8, true) & row2);
    const c =
      (data.getInt32(at0 + 16, true) & row0) ^
      (data.getInt32(at1 + 16, true) & row1) ^
      (data.getInt32(at2 + 16, true) & row2);
    const d =
      (data.getInt32(at0 + 24, true) & row0) ^
      (data.getInt32(at1 + 24, true) & row1) ^
      (data.getInt32(at2 + 24, true) & row2);
    // Each fold keeps a column's parity in half as many bits, which makes room for another column.
    const ab = ((a ^ (a >>> 1)) & 0x55555555) | (((b ^ (b >>> 1)) & 0x55555555) << 1);
    const cd = ((c ^ (c >>> 1)) & 0x55555555) | (((d ^ (d >>> 1)) & 0x55555555) << 1);
    let all = ((ab ^ (ab >>> 2)) & 0x33333333) | (((cd ^ (cd >>> 2)) & 0x33333333) << 2);
    all ^= all >>> 16;
    all ^= all >>> 8;
    if (((all ^ (all >>> 4) ^ (fingerprint >>> column)) & 15) !== 0) return false;
    if (column + 4 === columns) return true;
  }
}
