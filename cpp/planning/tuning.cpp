#include "planning/tuning.h"

#include <algorithm>
#include <cmath>

namespace burr {
namespace {

struct Tuned {
  unsigned width;
  Coefficients coefficients;
  Thresholds thresholds;
  unsigned fromBits;
  unsigned bucketShift;
  int epsilon;
  unsigned lowerThreshold, upperThreshold, margin;
};

constexpr Tuned kTuned[] = {
#include "planning/tuned.inc"
};

const Tuned& tunedFor(const Config& config) {
  const Tuned* best = kTuned;
  for (const Tuned& row : kTuned) {  // within a family, in order of bits
    if (row.width == config.width && row.coefficients == config.coefficients &&
        row.thresholds == config.thresholds && row.fromBits <= config.bits) {
      best = &row;
    }
  }
  return *best;
}

}  // namespace

void tuneBumping(Plan& plan, std::optional<uint64_t> bucketSize, std::optional<int> epsilon) {
  Config& config = plan.config;
  const Tuned& tuned = tunedFor(config);
  plan.margin = tuned.margin;
  config.bucketShift = bucketSize ? bitLength(*bucketSize) - 1 : tuned.bucketShift;
  // What a bucket can shed is about one ribbon width, so larger ones bear less overload.
  const unsigned growth = std::max(config.bucketShift, tuned.bucketShift) - tuned.bucketShift;
  config.epsilon = epsilon.value_or(tuned.epsilon / (1 << growth));
  if (config.bucketShift == tuned.bucketShift && config.epsilon == tuned.epsilon) {
    config.lowerThreshold = tuned.lowerThreshold;
    config.upperThreshold = tuned.upperThreshold;
  } else {
    deriveThresholds(config);
  }
}

void deriveThresholds(Config& config) {
  const double size = config.bucketSize();
  const double overload = std::max(0, -config.epsilon) / double{kFractionUnit};
  const auto threshold = [&](double value) {
    return static_cast<unsigned>(std::clamp(std::ceil(value), 1.0, size - 2));
  };
  config.lowerThreshold = config.upperThreshold = 0;
  if (config.thresholds == Thresholds::OnePlusBit) {
    config.lowerThreshold = threshold(2 * overload * size + std::sqrt(size / (1 - overload)) / 2);
  } else if (config.thresholds == Thresholds::TwoBit) {
    const bool narrow = config.width < 64;
    config.lowerThreshold =
        threshold(size * (narrow ? 0.13 + overload / 2 : 0.09 + overload * 0.75));
    config.upperThreshold = threshold(size * (narrow ? 0.3 + overload / 2 : 0.22 + overload * 1.3));
  }
}

int standardEpsilon(unsigned width, uint64_t keys) {
  // Rows pile up to the ribbon's width at a rate of about exp(-2 epsilon w) per slot, so each
  // doubling of the keys costs ln 2 / 2w.
  constexpr unsigned kHalfLn2 = 3466;
  return static_cast<int>((std::max(bitLength(keys), 6U) - 6) * kHalfLn2 / (width - 4));
}

int homogeneousEpsilon(const Config& config) {
  const unsigned bits = config.bits * kFractionUnit + config.fraction;
  // Room costs half as much at width 128, and (ln 2) / 2 more of it halves the excess.
  const unsigned room = config.width == 128 ? 43500 : 40000;
  return static_cast<int>((room + bits / 4) / config.width);
}

}  // namespace burr
