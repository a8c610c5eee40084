// The header of a filter or retrieval. Its choices stay numbers, which a query tests fastest.
import type { FilterInfo, RetrievalInfo } from '../core/types';
import { damaged, describe, readNumber, type Image } from './image';

export const HEADER_END = 64;
/** With more keys than this, the short form has a layer in front of the packed one. */
const MOST_KEYS_ALL_PACKED = 1024;
/** Fractions are stored in ten-thousandths. */
export const FRACTION_UNIT = 10_000;
export const BUMP_ONCE = 1;
const STANDARD = 2;
export const HOMOGENEOUS = 3;
const MOST_LAYERS = 16;

/** The fields of docs/format.md. */
export type Header = Record<
  | 'variant'
  | 'width'
  | 'thresholds'
  | 'sparse'
  | 'contiguous'
  | 'bits'
  | 'layers'
  | 'bucketShift'
  | 'fraction'
  | 'lower'
  | 'upper'
  | 'epsilon'
  | 'rate',
  number
>;

/** The short form stores only the bits. Its rate follows from its layers. */
function impliedFields(image: Image): number[] {
  const { size } = image;
  const shape = readNumber(image);
  if (image.at > image.bytes.length) return [];
  const bits = shape % 128;
  const layers = size > MOST_KEYS_ALL_PACKED ? 2 : size && 1;
  const [bucketShift, ...rest] = bits <= 2 ? [8, 26, 51, -373] : [7, 21, 40, -740];
  return [0, 64, 2, 0, 0, bits, layers, bucketShift, (shape - bits) / 128, ...rest];
}

function storedFields({ bytes, data }: Image): number[] {
  if (bytes.length < HEADER_END) return [];
  return [
    ...bytes.subarray(40, 48),
    ...[48, 50, 52].map((at) => data.getUint16(at, true)),
    data.getInt16(54, true),
  ];
}

export function readHeader(image: Image): Header {
  const [
    variant,
    width,
    thresholds,
    sparse,
    contiguous,
    bits,
    layers,
    bucketShift,
    fraction,
    lower,
    upper,
    epsilon,
  ] = (image.isShort ? impliedFields : storedFields)(image);
  const rate = image.isShort || !width ? 0 : image.data.getFloat64(56, true);
  const isFilter = image.kind === 'filter';
  const bumpingIsValid =
    variant < STANDARD
      ? thresholds >= 1 && thresholds <= 3 && bucketShift >= 4 && bucketShift <= 12
      : thresholds === 0 && bucketShift === 0 && layers <= 1;
  const isValid =
    bumpingIsValid &&
    variant <= (isFilter ? HOMOGENEOUS : STANDARD) &&
    [16, 32, 64, 128].includes(width) &&
    sparse <= (width === 64 ? 1 : 0) &&
    contiguous <= 1 &&
    bits >= 1 &&
    bits + (fraction ? 1 : 0) <= (isFilter ? 32 : 64) &&
    fraction < (isFilter && !contiguous ? FRACTION_UNIT : 1) &&
    layers <= MOST_LAYERS &&
    (layers === 0) === (image.size === 0) &&
    (layers !== 1 || variant !== BUMP_ONCE) &&
    rate >= 0 &&
    rate <= 1;
  if (!isValid) throw damaged('its header is inconsistent');
  return {
    variant,
    width,
    thresholds,
    sparse,
    contiguous,
    bits,
    layers,
    bucketShift,
    fraction,
    lower,
    upper,
    epsilon,
    rate,
  };
}

export function describeRibbon(image: Image, header: Header): FilterInfo | RetrievalInfo {
  const { bits, thresholds, rate } = header;
  const isFilter = image.kind === 'filter';
  return describe<FilterInfo | RetrievalInfo>(
    image,
    (isFilter && rate > 0 ? -Math.log2(rate) : bits) * image.size,
    {
      bits: (bits * FRACTION_UNIT + header.fraction) / FRACTION_UNIT,
      ...(isFilter && { falsePositiveRate: rate }),
      variant: (['burr', 'bu1rr', 'standard', 'homogeneous'] as const)[header.variant],
      width: header.width as FilterInfo['width'],
      coefficients: header.sparse ? 'sparse' : 'dense',
      layout: header.contiguous ? 'contiguous' : 'interleaved',
      ...(thresholds > 0 && {
        thresholds: (['plain', '2-bit', '1+-bit'] as const)[thresholds - 1],
        bucketSize: 1 << header.bucketShift,
      }),
      epsilon: header.epsilon / FRACTION_UNIT,
      layers: header.layers,
    },
  );
}
