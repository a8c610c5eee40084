// The header of a filter or retrieval.
import type { FilterInfo, RetrievalInfo, Thresholds, Variant, Width } from '../core/types';
import { damaged, describe, type Image } from './image';

export const HEADER_END = 64;
/** Fractions are stored in ten-thousandths. */
export const FRACTION_UNIT = 10_000;
const MOST_LAYERS = 16;

const VARIANTS: Variant[] = ['burr', 'bu1rr', 'standard', 'homogeneous'];
const THRESHOLDS: (Thresholds | undefined)[] = [undefined, 'plain', '2-bit', '1+-bit'];

export interface Header {
  variant: Variant;
  width: Width;
  thresholds: Thresholds | undefined;
  sparse: boolean;
  contiguous: boolean;
  bits: number;
  layers: number;
  bucketShift: number;
  fraction: number;
  lower: number;
  upper: number;
  epsilon: number;
  falsePositiveRate: number;
}

export function readHeader({ bytes, data, kind, size }: Image): Header {
  const inconsistent = (): Error => damaged('its header is inconsistent');
  if (bytes.length < HEADER_END) throw inconsistent();
  const [variant, width, thresholds, sparse, contiguous, bits, layers, bucketShift] =
    bytes.subarray(40, 48);
  const fraction = data.getUint16(48, true);
  const falsePositiveRate = data.getFloat64(56, true);
  const isFilter = kind === 'filter';
  const name = VARIANTS[variant];
  const bumpingIsValid =
    name === 'burr' || name === 'bu1rr'
      ? THRESHOLDS[thresholds] &&
        bucketShift >= 4 &&
        bucketShift <= 12 &&
        (name === 'burr' || layers !== 1)
      : thresholds === 0 && bucketShift === 0 && layers <= 1;
  const isValid =
    bumpingIsValid &&
    name &&
    (isFilter || name !== 'homogeneous') &&
    [16, 32, 64, 128].includes(width) &&
    sparse <= (width === 64 ? 1 : 0) &&
    contiguous <= 1 &&
    bits >= 1 &&
    bits + Math.sign(fraction) <= (isFilter ? 32 : 64) &&
    fraction < (isFilter && !contiguous ? FRACTION_UNIT : 1) &&
    layers <= MOST_LAYERS &&
    (layers === 0) === (size === 0) &&
    falsePositiveRate >= 0 &&
    falsePositiveRate <= 1;
  if (!isValid) throw inconsistent();
  return {
    variant: name,
    width: width as Width,
    thresholds: THRESHOLDS[thresholds],
    sparse: sparse === 1,
    contiguous: contiguous === 1,
    bits,
    layers,
    bucketShift,
    fraction,
    lower: data.getUint16(50, true),
    upper: data.getUint16(52, true),
    epsilon: data.getInt16(54, true) / FRACTION_UNIT,
    falsePositiveRate,
  };
}

export function describeRibbon(image: Image, header: Header): FilterInfo | RetrievalInfo {
  const { bits, falsePositiveRate, thresholds } = header;
  const isFilter = image.kind === 'filter';
  const leastPerKey = isFilter && falsePositiveRate > 0 ? -Math.log2(falsePositiveRate) : bits;
  return describe<FilterInfo | RetrievalInfo>(image, leastPerKey * image.size, {
    bits: (bits * FRACTION_UNIT + header.fraction) / FRACTION_UNIT,
    ...(isFilter && { falsePositiveRate }),
    variant: header.variant,
    width: header.width,
    coefficients: header.sparse ? 'sparse' : 'dense',
    layout: header.contiguous ? 'contiguous' : 'interleaved',
    ...(thresholds && { thresholds, bucketSize: 1 << header.bucketShift }),
    epsilon: header.epsilon,
    layers: header.layers,
  });
}
