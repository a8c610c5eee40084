// The header of a filter or retrieval. Its choices stay numbers, which a query tests fastest.
import type { FilterInfo, RetrievalInfo } from '../core/types';
import { damaged, describe, type Image } from './image';

export const HEADER_END = 64;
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
  | 'fraction',
  number
>;

export function readHeader({ bytes, data, kind, size }: Image): Header {
  if (bytes.length >= HEADER_END) {
    const [variant, width, thresholds, sparse, contiguous, bits, layers, bucketShift] =
      bytes.subarray(40);
    const fraction = data.getUint16(48, true);
    const rate = data.getFloat64(56, true);
    const isFilter = kind === 'filter';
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
      (layers === 0) === (size === 0) &&
      (layers !== 1 || variant !== BUMP_ONCE) &&
      rate >= 0 &&
      rate <= 1;
    if (isValid)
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
      };
  }
  throw damaged('its header is inconsistent');
}

export function describeRibbon(image: Image, header: Header): FilterInfo | RetrievalInfo {
  const { bits, thresholds } = header;
  const rate = image.data.getFloat64(56, true);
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
      epsilon: image.data.getInt16(54, true) / FRACTION_UNIT,
      layers: header.layers,
    },
  );
}
