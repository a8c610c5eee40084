// Which keys a bucket bumps (paper, "Threshold-Based Bumping"): those whose start lies less than
// the bucket's threshold into it. Fewer bits per bucket mean fewer thresholds to choose from:
//
//   plain    log2(b) bits   any of 0 .. b-2, or b
//   2-bit    2 bits         0, l, u or b
//   1+-bit   1 bit          0 or t; the rare larger ones are 16-bit entries in an exception table,
//                           which a range bit per 16 buckets spares most queries
#pragma once

#include <vector>

#include "ribbon/config.h"

namespace burr {

constexpr int kRangeShift = 4;
constexpr unsigned kBucketsPerRange = 1 << kRangeShift;
constexpr unsigned kBucketsPerPage = 1024;
constexpr unsigned kExceptionSteps = 64;

/// A layer's stored thresholds. Reading one may touch three bytes beyond them.
struct ThresholdView {
  const uint8_t* codes = nullptr;  ///< Null in a layer that bumps nothing.
  // 1+-bit only:
  const uint8_t* rangeBits = nullptr;
  const uint8_t* pages = nullptr;  ///< The index of each page's first exception, then their count.
  const uint8_t* exceptions = nullptr;
  uint32_t exceptionCount = 0;
};

/// The four 2-bit thresholds, 16 bits each.
BURR_INLINE uint64_t packedThresholds(const Config& config) {
  return uint64_t{config.lowerThreshold} << 16 | uint64_t{config.upperThreshold} << 32 |
         uint64_t{config.bucketSize()} << 48;
}

BURR_INLINE uint64_t twoBitThreshold(const Config& config, const uint8_t* codes, uint64_t bucket) {
  const unsigned code = codes[bucket / 4] >> (bucket % 4 * 2) & 3;
  return packedThresholds(config) >> (16 * code) & 0xffff;
}

/// The 1+-bit threshold of a bucket whose own bit and range bit are set. It takes no Config, as a
/// batch's copy of that could then not stay in registers.
unsigned exceptionalThreshold(unsigned lower, unsigned bucketShift, const ThresholdView& view,
                              uint64_t bucket);

BURR_INLINE bool isBumped(const Config& config, const ThresholdView& view, uint64_t start) {
  const uint64_t bucket = start >> config.bucketShift;
  const unsigned last = config.bucketSize() - 1;
  const unsigned position = start & last;
  if (config.thresholds == Thresholds::TwoBit) {
    return position < twoBitThreshold(config, view.codes, bucket);
  }
  if (config.thresholds == Thresholds::Plain) {
    const uint64_t bit = bucket * config.bucketShift;
    const unsigned code = load<uint32_t>(view.codes + bit / 8) >> (bit % 8) & last;
    return position < code + (code == last ? 1 : 0);
  }
  const unsigned flag = view.codes[bucket / 8] >> (bucket % 8) & 1;
  const uint64_t range = bucket / kBucketsPerRange;
  if ((flag & view.rangeBits[range / 8] >> (range % 8)) != 0) {
    return position < exceptionalThreshold(config.lowerThreshold, config.bucketShift, view, bucket);
  }
  return position < flag * config.lowerThreshold;
}

/// The smallest threshold that can be stored and is at least `needed`, or else the bucket size.
unsigned storableThreshold(const Config& config, uint64_t needed);

/// Appends the encoding of one storable threshold per bucket.
void encodeThresholds(const Config& config, const std::vector<uint16_t>& thresholds,
                      std::vector<uint8_t>& out);

/// Views the encoding at `bytes`. Returns its size, or 0 if that exceeds `available`.
size_t viewThresholds(const Config& config, uint64_t buckets, const uint8_t* bytes,
                      size_t available, ThresholdView& view);

}  // namespace burr
