#include "planning/tuning.h"

#include <algorithm>
#include <cmath>

namespace burr {
namespace {

/// The best parameters that scripts/sweep.cpp found for one kind of ribbon, from so many bits on.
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

/// The heaviest overload that buckets of this size can shed, as an epsilon.
///
/// With an epsilon of -e, a bucket of b slots gets about e * b rows too many. Its threshold can
/// only make room at its left end, so the surplus spills over its right end, by less than the
/// ribbon's width w. Beyond that the bucket is bumped whole and its slots stay empty. Chance adds
/// about sqrt(b) rows to the surplus, which leaves less than half of w for e * b.
int heaviestEpsilon(const Config& config) {
  const double size = config.bucketSize();
  const double surplus = std::max(0.0, 0.45 * config.width - 0.7 * std::sqrt(size));
  return -static_cast<int>(kFractionUnit * surplus / size);
}

}  // namespace

void tuneBumping(Plan& plan, std::optional<uint64_t> bucketSize, std::optional<int> epsilon) {
  Config& config = plan.config;
  const Tuned& tuned = tunedFor(config);
  plan.margin = tuned.margin;
  config.bucketShift = bucketSize ? bitLength(*bucketSize) - 1 : tuned.bucketShift;
  // The surplus of rows that suits a bucket does not grow with it, so twice the size gets half the
  // overload.
  const unsigned doublings = std::max(config.bucketShift, tuned.bucketShift) - tuned.bucketShift;
  const int usual = tuned.epsilon / (1 << doublings);
  config.epsilon = epsilon.value_or(usual);
  // Only the first layer takes an unusual overload, and no more than it can shed. The later ones,
  // which get what it bumps, take at most the usual.
  plan.firstEpsilon = std::max(config.epsilon, std::min(usual, heaviestEpsilon(config)));
  plan.laterEpsilon = std::max(config.epsilon, usual);
  if (config.bucketShift == tuned.bucketShift && plan.firstEpsilon == tuned.epsilon) {
    config.lowerThreshold = tuned.lowerThreshold;
    config.upperThreshold = tuned.upperThreshold;
  } else {
    deriveThresholds(config, plan.firstEpsilon);
  }
}

void deriveThresholds(Config& config, int epsilon) {
  const double size = config.bucketSize();
  const double overload = std::max(0, -epsilon) / double{kFractionUnit};
  const auto threshold = [&](double value) {
    return static_cast<unsigned>(std::clamp(std::ceil(value), 1.0, size - 2));
  };
  config.lowerThreshold = config.upperThreshold = 0;
  if (config.thresholds == Thresholds::OnePlusBit) {
    // Twice the mean surplus and half a standard deviation: few buckets then need an exception.
    config.lowerThreshold = threshold(2 * overload * size + std::sqrt(size / (1 - overload)) / 2);
  } else if (config.thresholds == Thresholds::TwoBit) {
    // Shares of the bucket that the paper fitted to its experiments, at widths 32 and 64.
    const bool narrow = config.width < 64;
    config.lowerThreshold =
        threshold(size * (narrow ? 0.13 + overload / 2 : 0.09 + overload * 0.75));
    config.upperThreshold = threshold(size * (narrow ? 0.3 + overload / 2 : 0.22 + overload * 1.3));
  }
}

int standardEpsilon(unsigned width, uint64_t keys) {
  // The build fails if any row lags a whole width w behind its start. At each slot that has a
  // chance of about exp(-2 epsilon w). To keep the sum over all slots the same, each doubling of
  // the keys must halve that chance, which takes (ln 2) / (2w) more epsilon. Up to 63 keys need
  // none, and a row's last 4 slots are of little use.
  constexpr unsigned kHalfLn2 = 3466;  // in ten-thousandths
  return static_cast<int>((std::max(bitLength(keys), 6U) - 6) * kHalfLn2 / (width - 4));
}

int homogeneousEpsilon(const Config& config) {
  const unsigned bits = config.bits * kFractionUnit + config.fraction;
  // Epsilon is (4 + bits / 4) / w. Adding (ln 2) / 2 to the first 4 halves the excess false
  // positives. At width 128 that costs so little space that it pays.
  const unsigned room = config.width == 128 ? 43500 : 40000;
  return static_cast<int>((room + bits / 4) / config.width);
}

}  // namespace burr
