// Finds the default bucket size, epsilon and thresholds for every kind of bumping, and prints them
// as cpp/planning/tuned.inc. Run it with `npm run sweep`; it takes some minutes and is
// deterministic.
//
// One trial bands one layer of random keys and gives its empty slots, metadata and bumped share.
// These do not depend on the bits per slot, so one pool of trials serves every range of bits.
#include <algorithm>
#include <cstdio>
#include <map>
#include <random>
#include <thread>
#include <tuple>

#include "base/parallel.h"
#include "construction/bumping.h"
#include "construction/layers.h"
#include "planning/tuning.h"

namespace {
using namespace burr;

/// Each row of the table serves bits from `from` on, and is chosen for `typical`.
struct BitsRange {
  unsigned from, typical;
};
constexpr BitsRange kRanges[] = {{1, 1}, {3, 3}, {6, 8}, {10, 11}};

/// A bumped key costs a query another layer: 10 % more of them must save 0.02 % of space.
constexpr double kBumpCost = 0.002;

struct Trial {
  Plan plan;
  double empty, metadataBits, bumped;  // per key placed

  double overhead(unsigned bits) const { return empty + metadataBits / bits; }
  double cost(unsigned bits) const { return overhead(bits) + kBumpCost * bumped * 64 / width(); }
  double width() const { return std::max(64U, plan.config.width); }
};

class Family {
 public:
  Family(unsigned width, Coefficients coefficients, Thresholds thresholds)
      : keys_(false, 0, resources_) {
    base_.config.width = width;
    base_.config.coefficients = coefficients;
    base_.config.thresholds = thresholds;
    base_.margin = coefficients == Coefficients::Sparse ? 6 : 3;
  }

  void search() {
    const unsigned width = base_.config.width;
    std::mt19937_64 random(width);
    std::vector<uint64_t> hashes(size_t{width} << 15);
    std::generate(hashes.begin(), hashes.end(), random);
    keys_.add(hashes.data(), nullptr, hashes.size());
    keys_.sort();

    // Around the paper's w^2 / (4 log w).
    const unsigned center = bitLength(width * width / (4 * (bitLength(width) - 1))) - 1;
    for (unsigned shift = std::max(center - 1, kMinBucketShift); shift <= center + 1; shift++) {
      Plan plan = base_;
      plan.config.bucketShift = shift;
      plan.config.epsilon =
          -static_cast<int>(kFractionUnit * width * 2 / 3 / (4 * (1U << shift) + width));
      deriveThresholds(plan.config, plan.config.epsilon);
      for (const unsigned bits : {11, 1}) plan = descend(plan, bits);
    }
    for (const BitsRange range : kRanges) descend(best(range.typical).plan, range.typical);
  }

  void print() const {
    for (const BitsRange range : kRanges) {
      const Trial& trial = best(range.typical);
      const Config& config = trial.plan.config;
      static constexpr const char* kThresholds[] = {"None", "Plain", "TwoBit", "OnePlusBit"};
      std::printf("{%u, Coefficients::%s, Thresholds::%s, %u, %u, %d, %u, %u, %u},  // %.3f %%\n",
                  config.width, config.coefficients == Coefficients::Dense ? "Dense" : "Sparse",
                  kThresholds[static_cast<int>(config.thresholds)], range.from, config.bucketShift,
                  config.epsilon, config.lowerThreshold, config.upperThreshold, trial.plan.margin,
                  100 * trial.overhead(range.typical));
    }
  }

 private:
  const Trial& best(unsigned bits) const {
    return std::min_element(trials_.begin(), trials_.end(),
                            [&](const auto& a, const auto& b) {
                              return a.second.cost(bits) < b.second.cost(bits);
                            })
        ->second;
  }

  const Trial& run(const Plan& plan) {
    const Config& config = plan.config;
    const auto key = std::make_tuple(config.bucketShift, config.epsilon, config.lowerThreshold,
                                     config.upperThreshold, plan.margin);
    if (const auto known = trials_.find(key); known != trials_.end()) return known->second;

    const Table table = tableWithStarts(config, withSlack(keys_.size(), config.epsilon));
    Band band(config, resources_);
    Bumped bumped(config, table, false, 0, resources_);
    SegmentPlacer placer(plan, table, 0, table.starts, band, bumped);
    keys_.scan(0, keys_.size(), [&](const Records& records) { return placer.feed(records); });
    placer.finish();
    std::vector<uint8_t> metadata;
    encodeThresholds(config, bumped.thresholds, metadata);
    const auto placed = static_cast<double>(keys_.size() - bumped.keys.size());
    const auto slots = static_cast<double>(table.starts + band.occupiedFrom(table.starts));
    return trials_[key] = {plan, slots / placed - 1,
                           8 * static_cast<double>(metadata.size()) / placed,
                           static_cast<double>(bumped.keys.size()) / placed};
  }

  static bool isValid(const Plan& plan) {
    const Config& config = plan.config;
    const unsigned highest = config.bucketSize() - 2;
    const bool twoBit = config.thresholds == Thresholds::TwoBit;
    return config.epsilon < 0 && config.epsilon >= -3000 && plan.margin < config.width / 2 &&
           (config.thresholds == Thresholds::Plain ||
            (config.lowerThreshold >= 1 && config.lowerThreshold <= highest)) &&
           (!twoBit ||
            (config.upperThreshold >= config.lowerThreshold && config.upperThreshold <= highest));
  }

  /// A pattern search. Overload and thresholds also move together, along their common valley.
  Plan descend(Plan plan, unsigned bits) {
    const Thresholds kind = plan.config.thresholds;
    const int hasLower = kind != Thresholds::Plain ? 1 : 0;
    const int hasUpper = kind == Thresholds::TwoBit ? 1 : 0;
    const int perSlot = kFractionUnit / 2 / static_cast<int>(plan.config.bucketSize());
    const int unit = std::max(1, static_cast<int>(plan.config.width / 64));
    struct Move {
      int epsilon, lower, upper, margin;
    };
    const Move moves[] = {{perSlot, 0, 0, 0},
                          {0, hasLower, 0, 0},
                          {0, 0, hasUpper, 0},
                          {-perSlot, hasLower, hasUpper, 0},
                          {0, 0, 0, 1}};
    for (int scale = 4 * unit; scale >= unit;) {
      bool improved = false;
      for (const Move& move : moves) {
        for (const int step : {scale, -scale}) {
          Plan next = plan;
          next.config.epsilon += move.epsilon * step;
          next.config.lowerThreshold += move.lower * step;
          next.config.upperThreshold += move.upper * step;
          next.margin += move.margin * step / unit;
          if (next.margin < minMargin() || !isValid(next)) continue;
          if (run(next).cost(bits) < run(plan).cost(bits)) {
            plan = next;
            improved = true;
          }
        }
      }
      if (!improved) scale /= 2;
    }
    return plan;
  }

  /// The default must also build fast: with less margin, it would retry many more buckets.
  unsigned minMargin() const {
    return base_.config.width == 64 && base_.config.thresholds == Thresholds::TwoBit ? 3 : 0;
  }

  Resources resources_;
  Plan base_;
  RecordStore keys_;
  std::map<std::tuple<unsigned, int, unsigned, unsigned, unsigned>, Trial> trials_;
};

}  // namespace

int main() try {
  std::vector<std::unique_ptr<Family>> families;
  for (const auto thresholds : {Thresholds::Plain, Thresholds::TwoBit, Thresholds::OnePlusBit}) {
    for (const unsigned width : {128, 64, 32, 16}) {
      families.push_back(std::make_unique<Family>(width, Coefficients::Dense, thresholds));
    }
    families.push_back(std::make_unique<Family>(64, Coefficients::Sparse, thresholds));
  }
  parallelFor(std::thread::hardware_concurrency(), families.size(),
              [&](size_t index, unsigned) { families[index]->search(); });
  std::puts(
      "// Written by scripts/sweep.cpp. Columns: width, coefficients, thresholds, from bits,");
  std::puts("// log2 bucket size, epsilon, lower and upper threshold, margin; a layer's overhead.");
  for (const auto& family : families) family->print();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "sweep: %s\n", error.what());
  return 1;
}
