// Homogeneous ribbon filters. Every right-hand side is zero, so no row can fail and no fingerprint
// is needed. Where keys crowd, though, the columns of the solution become dependent and other keys
// pass more often. That excess is computed from the solution, not estimated.
#include <array>
#include <cmath>

#include "construction/layers.h"
#include "planning/tuning.h"
#include "ribbon/hashing.h"

namespace burr {
namespace {

/// Up to 128 neighbouring slots of one column.
struct Window {
  uint64_t low, high;
};

class RateMeter {
 public:
  RateMeter(const Config& config, const Table& table, const uint64_t* solution)
      : width_(config.width), table_(table), solution_(solution) {}

  double measure(const Resources& resources) const {
    std::array<uint64_t, kMaxFilterBits + 1> startsByRank{};
    const unsigned group = width_ / 4;
    for (uint64_t first = 0; first < table_.starts; first += group) {
      if (first % 16384 == 0) resources.throwIfCancelled();
      // Nearly always, the slots that all these starts reach already make the columns independent.
      const unsigned columns = table_.columns(first / kBlockSlots);
      if (rank(first + group - 1, width_ - group + 1, columns) == static_cast<int>(columns)) {
        startsByRank[columns] += group;
        continue;
      }
      for (uint64_t start = first; start < first + group; start++) {
        const int found = rank(start, width_, columns);
        if (found >= 0) startsByRank[found]++;
      }
    }
    double sum = 0;
    for (int found = 0; found <= static_cast<int>(kMaxFilterBits); found++) {
      sum += std::ldexp(static_cast<double>(startsByRank[found]), -found);
    }
    return sum / static_cast<double>(table_.starts);
  }

 private:
  uint64_t slotsFrom(uint64_t slot, unsigned count, unsigned column) const {
    const uint64_t block = slot / kBlockSlots;
    const unsigned shift = slot % kBlockSlots;
    uint64_t word = solution_[table_.byteOffset(block) / 8 + column] >> shift;
    if (shift + count > 64) {
      word |= solution_[table_.byteOffset(block + 1) / 8 + column] << (64 - shift);
    }
    return word & lowBits(count);
  }

  /// A row over `count` slots from `start`, whose first coefficient is 1 and the rest random, gives
  /// zero in all columns with probability 2^-rank. Returns -1 if it never does.
  int rank(uint64_t start, unsigned count, unsigned columns) const {
    Window basis[kMaxFilterBits];
    Window pivots[kMaxFilterBits];
    int found = 0;
    for (unsigned column = 0; column < columns; column++) {
      Window window{slotsFrom(start, std::min(count, 64U), column),
                    count > 64 ? slotsFrom(start + 64, count - 64, column) : 0};
      for (int i = 0; i < found; i++) {
        const bool hit = ((window.low & pivots[i].low) | (window.high & pivots[i].high)) != 0;
        window = {window.low ^ (basis[i].low & -uint64_t{hit}),
                  window.high ^ (basis[i].high & -uint64_t{hit})};
      }
      const uint64_t random = window.low & ~uint64_t{1};
      if ((random | window.high) != 0) {
        basis[found] = window;
        pivots[found++] = {random & -random, random != 0 ? 0 : window.high & -window.high};
      } else if (window.low != 0) {
        return -1;
      }
    }
    return found;
  }

  unsigned width_;
  const Table& table_;
  const uint64_t* solution_;
};

/// In a wide ribbon most of the excess comes from a few crowded spots, which other hashes are
/// unlikely to have. This holds if it costs more than its usual share of the overhead.
bool isUnlucky(const Config& config, double rate) {
  const double usual = 8.0 * config.bits * config.epsilon / kFractionUnit / config.width;
  return rate > columnRate(config) * (1 + usual);
}

/// The whole solution, since its rate must be measured before it is kept.
Memory solveAll(const RecordStore& keys, const Table& table, const Config& config, int attempt,
                const Resources& resources) {
  Memory solution(table.byteSize());
  Band band(config, resources);
  insertAll(keys, table, band, resources);
  const auto keep = [&](uint64_t first, uint64_t end, const uint64_t* words) {
    std::memcpy(solution.data() + table.byteOffset(first), words,
                table.byteOffset(end) - table.byteOffset(first));
  };
  band.solve(table, 0, keep, layerSalt(config.seed, 1, attempt));
  return solution;
}

}  // namespace

Image buildHomogeneous(RecordStore keys, const Options& options, Config config,
                       const Resources& resources) {
  constexpr int kLuckyDraws = 6;
  constexpr int kMaxAttempts = kLuckyDraws + 13;
  const unsigned maxBits = std::min(config.width / 2, kMaxFilterBits);
  const double wanted = options.falsePositiveRate.value_or(1);
  double aim = wanted / 1.06;  // the usual excess
  for (int attempt = 0; attempt < kMaxAttempts; attempt++) {
    if (attempt != 0) keys = keys.resalted(layerSalt(config.seed, 0, attempt));
    if (options.falsePositiveRate) {
      setBitsForRate(config, aim - collisionRate(keys.size(), wanted), maxBits);
      if (!options.epsilon) config.epsilon = homogeneousEpsilon(config);
    }
    // Where more bits have not made up for the excess, more room removes it.
    const int late = std::max(0, attempt - kLuckyDraws + 1);
    const int room = config.epsilon + late * late * kFractionUnit / static_cast<int>(config.width);
    const Table table = tableWithStarts(config, withSlack(keys.size(), room) + kBlockSlots / 2);
    const Claim claim =
        Claim::required(resources, Memory::footprint(table.byteSize()), "a homogeneous filter");
    const Memory memory = solveAll(keys, table, config, attempt, resources);
    auto* const solution = memory.data<uint64_t>();
    double rate = RateMeter(config, table, solution).measure(resources);
    if (!options.epsilon && attempt + 1 < kLuckyDraws && isUnlucky(config, rate)) continue;
    rate = std::min(1.0, rate + collisionRate(keys.size(), rate));
    if (rate <= wanted) {
      RibbonWriter writer(config, keys.size(), resources);
      writer.addLayer(table, attempt);
      writer.writeBlocks(0, table.blocks, solution);
      return writer.finish(rate);
    }
    aim *= std::max(0.5, 0.99 * wanted / rate);
  }
  throw Error(Code::Limit,
              "a homogeneous filter of these keys cannot reach this falsePositiveRate; choose a "
              "larger width or another variant");
}

}  // namespace burr
