#include "format/short_ribbon.h"

#include <algorithm>
#include <cmath>

#include "format/numbers.h"

namespace burr {
namespace {

/// The bits and their fraction share a number, which takes one byte for whole bits.
constexpr unsigned kFractionWeight = 128;
/// No count reaches this, so that no position of a bit overflows 32 bits.
constexpr uint64_t kCountLimit = 1 << 24;

/// These are part of the format, and stay as they are when the defaults are tuned.
void setImpliedFields(Config& config) {
  const bool narrow = config.bits <= 2;
  config.thresholds = Thresholds::TwoBit;
  config.bucketShift = narrow ? 8 : 7;
  config.lowerThreshold = narrow ? 26 : 21;
  config.upperThreshold = narrow ? 51 : 40;
  config.epsilon = narrow ? -373 : -740;
}

/// A query reads eight columns even where a block has fewer, and so reaches before the first block.
/// At least eight bytes precede any body; zeros make up the rest.
size_t paddingAfter(size_t bodyBytes, unsigned bits) {
  const size_t needed =
      kBytesBeforeSolution - std::min<size_t>(kBytesBeforeSolution, size_t{8} * bits);
  return needed - std::min(needed, bodyBytes);
}

/// A long row halves the rate of the queries that get one. Their share is in whole ten-thousandths,
/// so that every reader computes the same rate.
double rateOf(const Ribbon& ribbon) {
  uint64_t share = uint64_t{kFractionUnit} * ribbon.packed.longMiddles() / ribbon.packed.slots;
  if (ribbon.layerCount == 2 && ribbon.config.fraction != 0) {
    const Layer& front = ribbon.layers[0];
    share = longShare(ribbon.config, front.table, front.thresholds.codes, share);
  }
  return std::ldexp(1 - static_cast<double>(share) / (2 * kFractionUnit),
                    -static_cast<int>(ribbon.config.bits));
}

}  // namespace

uint64_t longShare(const Config& config, const Table& front, const uint8_t* thresholds,
                   uint64_t packedShare) {
  uint64_t sum = 0;
  for (uint64_t first = 0; first < front.starts; first += config.bucketSize()) {
    const uint64_t end = std::min(first + config.bucketSize(), front.starts);
    const uint64_t firstKept =
        std::min(end, first + twoBitThreshold(config, thresholds, first >> config.bucketShift));
    const uint64_t firstLong = std::clamp(front.firstLongBlock * kBlockSlots, firstKept, end);
    sum += (firstKept - first) * packedShare + (end - firstLong) * kFractionUnit;
  }
  return sum / std::max<uint64_t>(1, front.starts);
}

bool hasShortForm(const Config& config) {
  Config implied = config;
  setImpliedFields(implied);
  return config.variant == Variant::Burr && config.width == 64 &&
         config.coefficients == Coefficients::Dense && config.layout == Layout::Interleaved &&
         config.thresholds == implied.thresholds && config.bucketShift == implied.bucketShift &&
         config.lowerThreshold == implied.lowerThreshold &&
         config.upperThreshold == implied.upperThreshold && config.epsilon == implied.epsilon;
}

Status viewShortRibbon(const Preamble& preamble, const uint8_t* bytes, size_t size,
                       Ribbon& ribbon) {
  const size_t bodyBytes = size - preamble.bodyAt;
  Cursor body(bytes + preamble.bodyAt, bodyBytes);
  const bool filter = preamble.kind == Kind::Filter;
  const uint64_t shape = body.number();
  if (shape / kFractionWeight >= (filter ? kFractionUnit : 1)) return kBadHeader;
  Config& config = ribbon.config;
  config.bits = shape % kFractionWeight;
  config.fraction = static_cast<unsigned>(shape / kFractionWeight);
  if (config.bits == 0 || config.maxColumns() > (filter ? kMaxFilterBits : 64)) return kBadHeader;
  setImpliedFields(config);
  if (preamble.keys == 0) return body.left() == 0 ? Status{} : kBadLayers;

  const bool hasFront = preamble.keys > kMostKeysAllPacked;
  const uint64_t packedAttempt = body.number();
  const uint64_t packedKeys = hasFront ? body.number() : preamble.keys;
  const uint64_t frontAttempt = hasFront ? body.number() : 0;
  const uint64_t startBlocks = hasFront ? body.number() : 1;
  if ((preamble.keys | packedAttempt | frontAttempt | startBlocks) >= kCountLimit ||
      packedKeys == 0 || packedKeys > preamble.keys || startBlocks == 0) {
    return kBadLayers;
  }

  ribbon.layerCount = hasFront ? 2 : 1;
  ribbon.packed = PackedTable(config, packedKeys, packedAttempt);
  Layer& last = ribbon.layers[ribbon.layerCount - 1];
  last.salt = layerSalt(config.seed, ribbon.layerCount - 1, static_cast<uint32_t>(packedAttempt));
  last.solution = body.take(ribbon.packed.byteSize());
  if (hasFront) {
    Layer& front = ribbon.layers[0];
    front.table = Table(config, startBlocks);
    front.salt = layerSalt(config.seed, 0, static_cast<uint32_t>(frontAttempt));
    front.thresholds.codes =
        body.take(divideUp(front.table.starts, uint64_t{4} * config.bucketSize()));
    body.take(paddingAfter(bodyBytes - body.left(), config.bits));
    front.solution = body.take(front.table.byteSize());
  }
  if (!body.ok() || body.left() != 0) return kBadLayers;
  if (filter) ribbon.falsePositiveRate = rateOf(ribbon);
  return {};
}

Image ShortRibbon::write(const Config& config, uint64_t keys, const Resources& resources) const {
  uint8_t numbers[5 * kMostNumberBytes];
  uint8_t* end = writeNumber(numbers, config.bits + kFractionWeight * config.fraction);
  if (keys != 0) end = writeNumber(end, packedAttempt);
  size_t padding = 0;
  if (startBlocks != 0) {
    end = writeNumber(writeNumber(writeNumber(end, packedKeys), frontAttempt), startBlocks);
    padding = paddingAfter(end - numbers + packedSolution.size() + thresholds.size(), config.bits);
  }
  ImageWriter image(
      preambleOf(config, keys),
      end - numbers + packedSolution.size() + thresholds.size() + padding + frontSolution.size(),
      resources);
  constexpr uint8_t kZeros[kBytesBeforeSolution] = {};
  image.append(numbers, end - numbers);
  image.append(packedSolution.data(), packedSolution.size());
  image.append(thresholds.data(), thresholds.size());
  image.append(kZeros, padding);
  image.append(frontSolution.data(), frontSolution.size());
  return image.finish();
}

}  // namespace burr
