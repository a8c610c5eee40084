// A layer's thresholds, which say of each bucket how many of its first starts are bumped. They are
// decoded on loading, so that a query reads all three encodings alike.
import type { Header } from './header';
import { take, type Image } from './image';

const BUCKETS_PER_RANGE = 16;
const BUCKETS_PER_PAGE = 1024;
const EXCEPTION_STEPS = 64;

/** Takes their bytes from the image. */
export function readThresholds(
  image: Image,
  { thresholds, bucketShift, lower, upper }: Header,
  starts: number,
): Uint16Array {
  const { bytes, data } = image;
  const size = 1 << bucketShift;
  const buckets = Math.ceil(starts / size);
  const codeBits = [bucketShift, 2, 1][thresholds - 1];
  const field = (from: number, index: number, bits: number): number => {
    const at = from + (((index * bits) / 8) | 0);
    const three = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
    return (three >> ((index * bits) & 7)) & ((1 << bits) - 1);
  };

  const codes = take(image, Math.ceil((buckets * codeBits) / 8));
  const ofCode = [0, lower, upper, size];
  const result = new Uint16Array(buckets).map((_, bucket) => {
    const code = field(codes, bucket, codeBits);
    return codeBits <= 2 ? ofCode[code] : code === size - 1 ? size : code;
  });
  if (codeBits > 1) return result;

  const rangeBits = take(image, Math.ceil(buckets / (8 * BUCKETS_PER_RANGE)));
  const pageCount = Math.ceil(buckets / BUCKETS_PER_PAGE);
  const pages = take(image, 4 * pageCount + 4);
  const countBefore = (page: number): number => data.getUint32(pages + 4 * page, true);
  const exceptions = take(image, 2 * countBefore(pageCount));
  for (let i = 0, page = 0; i < countBefore(pageCount); i++) {
    while (i >= countBefore(page + 1)) page++;
    const entry = field(exceptions, i, 16);
    const bucket = page * BUCKETS_PER_PAGE + (entry >> 6);
    if (bucket < buckets && field(rangeBits, (bucket / BUCKETS_PER_RANGE) | 0, 1)) {
      result[bucket] = ((entry % EXCEPTION_STEPS) + 1) * Math.ceil(size / EXCEPTION_STEPS);
    }
  }
  return result;
}
