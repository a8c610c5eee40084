// The query of a filter or retrieval: find the key's layer, then multiply its row with the solution.
// Each of the two is one long function, with the steps of docs/format.md written out on halves in
// local variables. Split into small functions over words, they are much slower.
import type { FilterInfo, RetrievalInfo } from '../core/types';
import { describeRibbon, BUMP_ONCE, HOMOGENEOUS, readHeader, type Header } from './header';
import { BYTE_LIMIT, type Image } from './image';
import { readLayers, type Layer } from './layers';
import { startAt } from './packed';
import { carry, highHalf, newWord, type Word } from './words';

const imul = Math.imul;

/** Changes no offset, but spares the optimiser a check for overflow at each read. */
const OFFSET_MASK = BYTE_LIMIT - 1;

/** The key's hash in its layer. */
const x = newWord();
/** The block in which the key's row starts, and the slot in that block. */
const start = newWord();

/** The key's layer. Sets `x` and `start`. */
export function locate({ header, layers }: Ribbon, hash: Word): Layer {
  const { bucketShift } = header;
  const bumpsOnce = header.variant === BUMP_ONCE;
  let low = hash[0];
  let high = hash[1];
  for (let index = 0; ; index++) {
    // x = mix(x + salt)
    const { saltLow, saltHigh } = layers[index];
    low = (low + saltLow) | 0;
    high = (high + saltHigh + carry(saltLow, low)) | 0;
    low ^= high;
    high = (highHalf(low, 0x1e98df25) + imul(low, 0x9fb21c65 | 0) + imul(high, 0x1e98df25)) | 0;
    low = imul(low, 0x1e98df25);
    low ^= (low >>> 29) | (high << 3);
    high ^= high >>> 29;
    high = (highHalf(low, 0x6659fd93) + imul(low, 0xd6e8feb8) + imul(high, 0x6659fd93)) | 0;
    low = imul(low, 0x6659fd93);

    const isFinal = bumpsOnce && index > 0;
    if (bumpsOnce && index === 0) {
      // The leading ones choose the layer, and are shifted out.
      index = Math.min(Math.clz32(~high), layers.length - 2);
      const used = Math.min(index + 1, layers.length - 2);
      high = (high << used) | ((low >>> 1) >>> ~used);
      low <<= used;
    }

    // start = scale(x, starts). The low half of x adds less than `startBlocks` to the fraction,
    // which rarely reaches the slot in its top six bits.
    const layer = layers[index];
    const { startBlocks, thresholds } = layer;
    let fraction = imul(high, startBlocks);
    let block = highHalf(high, startBlocks);
    if ((fraction & 0x3ffffff) + startBlocks > 0x3ffffff) {
      const carried = highHalf(low, startBlocks);
      fraction = (fraction + carried) | 0;
      block = (block + carry(carried, fraction)) | 0;
    }
    let slot = fraction >>> 26;
    if (layer.lead >= 0) {
      slot = layer.lead + startAt(block, startBlocks);
      block = slot >> 6;
      slot &= 63;
    }

    // The start itself may not fit 32 bits, but its 16th does.
    const bucket = ((block << 2) | (slot >> 4)) >> (bucketShift - 4);
    const position = ((block << 6) | slot) & ((1 << bucketShift) - 1);
    if (isFinal || thresholds === undefined || position >= thresholds[bucket]) {
      x[0] = low;
      x[1] = high;
      start[0] = block;
      start[1] = slot;
      return layer;
    }
  }
}

/** In a contiguous layout, the xor of the `bits`-wide slots that half a row selects from bit `from` on. */
function sumOfSlots(data: DataView, at: number, from: number, bits: number, row: number): number {
  let sum = 0;
  for (; row !== 0; row &= row - 1) {
    const bit = from + (31 - Math.clz32(row & -row)) * bits;
    // Five bytes hold any 32 bits. They may reach into the directory, which always follows.
    const byte = at + (bit >> 3);
    sum ^=
      (data.getInt32(byte, true) >>> (bit & 7)) |
      ((data.getUint8(byte + 4) << 24) << (8 - (bit & 7)));
  }
  return sum;
}

/**
 * The located key's row times up to 32 columns, from column `first` on. For a filter, the result is
 * 0 if that product is the fingerprint, and otherwise any other number.
 *
 * A row of 128 is two rows of 64, a block apart, of which `part` 1 is the second.
 */
function evaluate(ribbon: Ribbon, layer: Layer, first: number, part: number): number {
  const { header, image } = ribbon;
  const { data } = layer;
  const { bits, width } = header;
  const isFilter = part === 0 && image.kind === 'filter';
  let result = width === 128 && part === 0 ? evaluate(ribbon, layer, first, 1) : 0;
  let low = x[0];
  let high = x[1];
  if (isFilter && header.variant !== HOMOGENEOUS) {
    result ^= highHalf(low, 0xed558ccd | 0) + imul(low, 0xff51afd7) + imul(high, 0xed558ccd | 0);
  }

  // row = scramble(x, k)
  const k = part ? 0x133111eb : 0x27d4eb4f;
  low ^= high;
  high = (highHalf(low, k) + imul(low, part ? 0x94d049bb | 0 : 0xc2b2ae3d | 0) + imul(high, k)) | 0;
  low = imul(low, k);
  low = (low ^ ((low >>> 31) | (high << 1))) | (part ^ 1);
  high ^= high >>> 31;
  if (layer.lead >= 0) high &= 0xffffff; // a packed row is 56 wide
  if (width < 64) {
    low &= -1 >>> -width;
    high = 0;
  }
  if (header.sparse > 0) {
    const choices = high;
    low = 1;
    high = 0;
    for (let group = 1; group < 8; group++) {
      const bit = 1 << (8 * group + ((choices >>> (32 - 3 * group)) & 7));
      if (group < 4) low |= bit;
      else high |= bit;
    }
  }

  const block = start[0] + part;
  const slot = start[1];
  const longBefore = block - layer.firstLong;
  const here =
    (layer.solution + ((imul(block, bits) + (longBefore < 0 ? 0 : longBefore)) << 3)) | 0;
  const columns = Math.min(longBefore < part ? bits - first : bits + 1, 32);
  if (header.contiguous > 0) {
    result ^= sumOfSlots(data, here, slot * bits + first, bits, low);
    result ^= sumOfSlots(data, here, (slot + 32) * bits + first, bits, high);
    return result & (-1 >>> (32 - columns));
  }

  // Shifted to its slot, the row covers three of the four halves that a column has in two blocks.
  const row0 = low << slot;
  const row1 = (high << slot) | ((low >>> 1) >>> ~slot);
  const row2 = (high >>> 1) >>> ~slot;
  const toRow2 = (longBefore < 0 ? bits : bits + 1) << 3;
  const toRow1 = (4 + imul(slot >> 5, toRow2 - 8)) | 0;
  const origin = (here + (first << 3) + ((slot >> 5) << 2)) | 0;
  // Four columns at a time, downwards. The last four may begin before the block, at worst in the header.
  for (let column = columns - 4; column > -4; column -= 4) {
    const at0 = (origin + (column << 3)) & OFFSET_MASK;
    const at1 = (at0 + toRow1) & OFFSET_MASK;
    const at2 = (at0 + toRow2) & OFFSET_MASK;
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
    all = (all ^ (all >>> 4)) & 15;
    result ^= column < 0 ? all >> -column : all << column;
    // Of the keys that are no members, 15 in 16 fail in the first four columns.
    if (isFilter && column > 0 && ((result >> column) & 15) !== 0) return 1;
  }
  return result & (-1 >>> (32 - columns));
}

export class Ribbon {
  readonly header: Header;
  readonly layers: Layer[];

  constructor(readonly image: Image) {
    const { at } = image;
    this.header = readHeader(image);
    this.layers = readLayers(image, this.header, at);
  }

  describe(): FilterInfo | RetrievalInfo {
    return describeRibbon(this.image, this.header);
  }

  /** The answer of a filter. */
  has(hash: Word): boolean {
    return this.layers.length > 0 && evaluate(this, locate(this, hash), 0, 0) === 0;
  }

  /** 32 bits of a retrieval's answer, from bit `first` on. */
  get(hash: Word, first = 0): number {
    return this.layers.length > 0 && first < this.header.bits
      ? evaluate(this, locate(this, hash), first, 0) >>> 0
      : 0;
  }
}
