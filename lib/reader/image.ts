// What all images share: the preamble, the checksum and the common part of `info`.
import { viewOf } from '../core/buffers';
import { coded } from '../core/errors';
import { KINDS } from '../core/kinds';
import type { Info, Kind } from '../core/types';
import { secretOf, xxh3 } from './xxh3';

const FORMAT_VERSION = 1;
const CHECKED_FROM = 16;
export const PREAMBLE_BYTES = 40;
/** Below this, offsets and their sums are 32-bit integers. */
export const BYTE_LIMIT = 2 ** 30;

/** An image whose preamble is sound. */
export interface Image {
  bytes: Uint8Array;
  data: DataView;
  kind: Kind;
  size: number;
  seed: bigint;
}

export function damaged(how: string): Error {
  return coded('CORRUPT', `the image is damaged: ${how}`);
}

export function readImage(bytes: Uint8Array): Image {
  const { length } = bytes;
  const data = viewOf(bytes);
  if (length === 0) throw coded('CORRUPT', 'not a burr image: it is empty');
  if ([0x89, 0x42, 0x52, 0x52].some((byte, i) => i < length && bytes[i] !== byte)) {
    throw coded('CORRUPT', 'not a burr image: the magic number is missing');
  }
  if (length >= 6 && data.getUint16(4, true) !== FORMAT_VERSION) {
    const message =
      'the image has a format version that this release cannot read; upgrade burr-ribbon';
    throw coded('UNSUPPORTED_VERSION', message);
  }
  const promised = length < PREAMBLE_BYTES ? PREAMBLE_BYTES : Number(data.getBigUint64(16, true));
  if (length < promised) {
    throw coded('CORRUPT', 'the image is truncated: it is shorter than its header says');
  }
  if (length > promised) throw damaged('it is longer than its header says');
  const kind = KINDS[data.getUint16(6, true) - 1];
  if (!kind) throw damaged('its header names no known kind of structure');
  const size = Number(data.getBigUint64(24, true));
  return {
    bytes,
    data,
    kind,
    size,
    seed: data.getBigUint64(32, true),
  };
}

export function verifyChecksum({ bytes, data }: Image): void {
  const checked = bytes.subarray(CHECKED_FROM);
  const hash = xxh3(viewOf(checked), checked.length, secretOf(data.getBigUint64(0, true)));
  if (hash[0] !== data.getInt32(8, true) || hash[1] !== data.getInt32(12, true)) {
    throw damaged('its checksum does not match');
  }
}

/** `leastBits` is the least space in which the structure could fit. */
export function describe<I extends Info>(
  { bytes, kind, size, seed }: Image,
  leastBits: number,
  own: Omit<I, keyof Info>,
): I {
  const bits = 8 * bytes.length;
  return {
    kind,
    formatVersion: FORMAT_VERSION,
    size,
    byteLength: bytes.length,
    bitsPerKey: size > 0 ? bits / size : 0,
    overhead: leastBits > 0 ? bits / leastBits - 1 : 0,
    seed: seed < 2 ** 53 ? Number(seed) : seed,
    ...own,
  } as I;
}
