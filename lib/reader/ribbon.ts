// The query of a filter or retrieval: find the key's layer, then multiply its row with the solution.
import type { FilterInfo, RetrievalInfo } from '../core/types';
import { describeRibbon, readHeader, type Header } from './header';
import type { Image } from './image';
import { readLayers, type Layer } from './layers';
import { fingerprint, mix, scale, scramble } from './mixing';
import { isUsual, usualHas } from './usual-filter';
import { wordOf, newWord, type Word } from './words';

const imul = Math.imul;

const LOW_ROW = wordOf(0xc2b2ae3d27d4eb4fn);
const HIGH_ROW = wordOf(0x94d049bb133111ebn);

// The state of the query in progress.
/** The key's hash in its layer. */
const x = newWord();
/** The high half is the block of the key's start, and the top six bits of the low half its slot. */
const start = newWord();
/** 64 of the key's coefficients. */
const row = newWord();

function isBumped({ thresholds }: Layer): boolean {
  return thresholds !== undefined && thresholds.bumps(start[1], start[0] >>> 26);
}

function enter(layer: Layer, hash: Word): Layer {
  mix(x, hash, layer.salt);
  scale(start, x, layer.startBlocks);
  return layer;
}

/** Turns a dense row into the sparse one: in each byte but the first, one bit of its choosing. */
function thinRow(): void {
  const choices = row[1];
  row[0] = 1;
  row[1] = 0;
  for (let group = 1; group < 8; group++) {
    row[group >> 2] |= 1 << (8 * (group & 3) + ((choices >>> (32 - 3 * group)) & 7));
  }
}

export class Ribbon {
  readonly header: Header;
  readonly layers: Layer[];
  private readonly data: DataView;
  private readonly isUsual: boolean;

  constructor(private readonly image: Image) {
    this.header = readHeader(image);
    this.layers = readLayers(image, this.header);
    this.data = image.data;
    this.isUsual = isUsual(this.header, image.bytes.length);
  }

  describe(): FilterInfo | RetrievalInfo {
    return describeRibbon(this.image, this.header);
  }

  /** The answer of a filter. */
  has(hash: Word): boolean {
    if (this.isUsual) return usualHas(this.data, this.layers, this.header.bits, hash);
    if (this.layers.length === 0) return false;
    const layer = this.locate(hash);
    const { bits, variant } = this.header;
    const columns = start[1] < layer.firstLongBlock ? bits : bits + 1;
    const expected = variant === 'homogeneous' ? 0 : fingerprint(x);
    return (this.product(layer, 0, columns) ^ expected) << (32 - columns) === 0;
  }

  /** The low 32 bits of a retrieval's answer. */
  get(hash: Word): number {
    return this.halfOfValue(hash, 0);
  }

  getHigh(hash: Word): number {
    return this.halfOfValue(hash, 32);
  }

  private halfOfValue(hash: Word, first: number): number {
    const columns = Math.min(this.header.bits - first, 32);
    if (this.layers.length === 0 || columns <= 0) return 0;
    return (this.product(this.locate(hash), first, columns) << (32 - columns)) >>> (32 - columns);
  }

  /** The key's layer. Sets `x` and `start`. */
  locate(hash: Word): Layer {
    const { layers } = this;
    let layer = enter(layers[0], hash);
    if (this.header.variant === 'bu1rr') return this.locateBumpedOnce();
    for (let next = 1; isBumped(layer); next++) layer = enter(layers[next], x);
    return layer;
  }

  private locateBumpedOnce(): Layer {
    const { layers } = this;
    const lastPrimary = layers.length - 2;
    const index = Math.min(Math.clz32(~x[1]), lastPrimary);
    const used = index < lastPrimary ? index + 1 : index;
    x[1] = (x[1] << used) | ((x[0] >>> 1) >>> (31 - used));
    x[0] <<= used;
    scale(start, x, layers[index].startBlocks);
    return isBumped(layers[index]) ? enter(layers[index + 1], x) : layers[index];
  }

  /** The row times up to 32 columns, from column `first` on. Higher bits are arbitrary. */
  private product(layer: Layer, first: number, columns: number): number {
    const { width, sparse } = this.header;
    scramble(row, x, LOW_ROW);
    row[0] |= 1;
    if (sparse) thinRow();
    if (width < 64) {
      row[0] &= -1 >>> (32 - width);
      row[1] = 0;
    }
    let sum = 0;
    // A row of 128 is two rows of 64, a block apart.
    for (let block = start[1]; ; block++) {
      sum ^= this.header.contiguous
        ? this.sumOfSlots(layer, block, first)
        : this.parities(layer, block, first, columns);
      if (width < 128 || block > start[1]) return sum;
      scramble(row, x, HIGH_ROW);
    }
  }

  private parities(layer: Layer, block: number, first: number, columns: number): number {
    const { data } = this;
    const { bits } = this.header;
    const longBefore = block - layer.firstLongBlock;
    const here = layer.solution + 8 * (block * bits + Math.max(longBefore, 0) + first);
    const next = here + 8 * (longBefore < 0 ? bits : bits + 1);
    // Shifted to its slot, the row covers three of the four halves that a column has in two blocks.
    const slot = start[0] >>> 26;
    const upper = slot >> 5;
    const at0 = here + 4 * upper;
    const at1 = here + 4 + upper * (next - here - 4);
    const at2 = next + 4 * upper;
    const row0 = row[0] << slot;
    const row1 = (row[1] << slot) | ((row[0] >>> 1) >>> ~slot);
    const row2 = (row[1] >>> 1) >>> ~slot;
    let result = 0;
    for (let at = 8 * columns - 8; at >= 0; at -= 8) {
      let terms =
        (data.getInt32(at0 + at, true) & row0) ^
        (data.getInt32(at1 + at, true) & row1) ^
        (data.getInt32(at2 + at, true) & row2);
      // The top bit of each four becomes their parity, and the product sums those in its own.
      terms ^= terms << 1;
      terms ^= terms << 2;
      result = (result << 1) | (imul(terms & 0x88888888, 0x11111111) >>> 31);
    }
    return result;
  }

  private sumOfSlots(layer: Layer, block: number, first: number): number {
    const { data } = this;
    const { bits } = this.header;
    const here = layer.solution + 8 * block * bits;
    let sum = 0;
    for (let half = 0; half < 2; half++) {
      const slot = (start[0] >>> 26) + 32 * half;
      for (let left = row[half]; left !== 0; left &= left - 1) {
        const bit = (slot + 31 - Math.clz32(left & -left)) * bits + first;
        // Five bytes hold any 32 bits. They may reach into the directory, which always follows.
        const at = here + (bit >> 3);
        const shift = bit & 7;
        sum ^= (data.getInt32(at, true) >>> shift) | ((data.getUint8(at + 4) << 24) << (8 - shift));
      }
    }
    return sum;
  }
}
