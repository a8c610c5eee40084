#include "ribbon/thresholds.h"

#include <algorithm>

namespace burr {
namespace {

unsigned codeBits(const Config& config) {
  if (config.thresholds == Thresholds::Plain) return config.bucketShift;
  return config.thresholds == Thresholds::TwoBit ? 2 : 1;
}

unsigned exceptionStep(unsigned bucketShift) {
  return std::max(1U, (1U << bucketShift) / kExceptionSteps);
}

unsigned codeOf(const Config& config, unsigned threshold) {
  if (config.thresholds == Thresholds::Plain) return std::min(threshold, config.bucketSize() - 1);
  if (threshold == 0) return 0;
  if (config.thresholds == Thresholds::OnePlusBit || threshold == config.lowerThreshold) return 1;
  return threshold == config.upperThreshold ? 2 : 3;
}

/// Byte offsets of the parts of an encoding. A damaged image's may exceed a 32-bit size_t.
struct Parts {
  uint64_t rangeBits, pages, exceptions;

  Parts(const Config& config, uint64_t buckets)
      : rangeBits(divideUp(buckets * codeBits(config), 8)),
        pages(rangeBits + divideUp(buckets, uint64_t{8} * kBucketsPerRange)),
        exceptions(pages + 4 * (divideUp(buckets, kBucketsPerPage) + 1)) {}
};

void encodeExceptions(const Config& config, const std::vector<uint16_t>& thresholds, size_t base,
                      std::vector<uint8_t>& out) {
  const Parts parts(config, thresholds.size());
  out.resize(base + parts.exceptions);
  uint32_t count = 0;
  for (size_t bucket = 0; bucket < thresholds.size(); bucket++) {
    if (thresholds[bucket] > config.lowerThreshold) {
      const size_t range = bucket / kBucketsPerRange;
      out[base + parts.rangeBits + range / 8] |= 1U << (range % 8);
      const size_t entry = bucket % kBucketsPerPage * kExceptionSteps +
                           thresholds[bucket] / exceptionStep(config.bucketShift) - 1;
      out.push_back(static_cast<uint8_t>(entry));
      out.push_back(static_cast<uint8_t>(entry >> 8));
      count++;
    }
    store(&out[base + parts.pages + 4 * (bucket / kBucketsPerPage + 1)], count);
  }
}

}  // namespace

unsigned exceptionalThreshold(unsigned lower, unsigned bucketShift, const ThresholdView& view,
                              uint64_t bucket) {
  const uint8_t* page = view.pages + 4 * (bucket / kBucketsPerPage);
  // The page index is not trusted: an unverified image may hold anything here.
  const size_t end = std::min(load<uint32_t>(page + 4), view.exceptionCount);
  size_t first = load<uint32_t>(page);
  if (first >= end) return lower;
  const auto entryAt = [&](size_t index) { return load<uint16_t>(view.exceptions + 2 * index); };
  const unsigned wanted = bucket % kBucketsPerPage;
  for (size_t count = end - first; count > 1; count -= count / 2) {
    first += entryAt(first + count / 2) / kExceptionSteps <= wanted ? count / 2 : 0;
  }
  if (entryAt(first) / kExceptionSteps != wanted) return lower;
  return (entryAt(first) % kExceptionSteps + 1) * exceptionStep(bucketShift);
}

unsigned storableThreshold(const Config& config, uint64_t needed) {
  const unsigned size = config.bucketSize();
  if (needed == 0) return 0;
  if (needed >= size - 1) return size;
  if (config.thresholds == Thresholds::Plain) return static_cast<unsigned>(needed);
  if (needed <= config.lowerThreshold) return config.lowerThreshold;
  if (config.thresholds == Thresholds::OnePlusBit) {
    return static_cast<unsigned>(roundUp(needed, exceptionStep(config.bucketShift)));
  }
  return needed <= config.upperThreshold ? config.upperThreshold : size;
}

void encodeThresholds(const Config& config, const std::vector<uint16_t>& thresholds,
                      std::vector<uint8_t>& out) {
  const size_t base = out.size();
  const unsigned bits = codeBits(config);
  uint32_t pending = 0;
  unsigned pendingBits = 0;
  for (const uint16_t threshold : thresholds) {
    pending |= codeOf(config, threshold) << pendingBits;
    for (pendingBits += bits; pendingBits >= 8; pendingBits -= 8, pending >>= 8) {
      out.push_back(static_cast<uint8_t>(pending));
    }
  }
  if (pendingBits != 0) out.push_back(static_cast<uint8_t>(pending));
  if (config.thresholds == Thresholds::OnePlusBit) encodeExceptions(config, thresholds, base, out);
}

size_t viewThresholds(const Config& config, uint64_t buckets, const uint8_t* bytes,
                      size_t available, ThresholdView& view) {
  const Parts parts(config, buckets);
  uint64_t size = parts.rangeBits;
  view.codes = bytes;
  if (config.thresholds == Thresholds::OnePlusBit) {
    if (parts.exceptions > available) return 0;
    view.rangeBits = bytes + parts.rangeBits;
    view.pages = bytes + parts.pages;
    view.exceptions = bytes + parts.exceptions;
    view.exceptionCount = load<uint32_t>(view.exceptions - 4);
    size = parts.exceptions + uint64_t{2} * view.exceptionCount;
  }
  return size <= available ? static_cast<size_t>(size) : 0;
}

}  // namespace burr
