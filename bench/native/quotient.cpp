// Fills quotient filters. Homes grow with the hash, so sorted hashes are written from left to
// right and nothing is ever shifted.
#include "quotient.h"

#include <algorithm>
#include <cmath>

#include "baselines.h"

namespace burr::bench {
namespace {

/// As in the BuRR paper's tables. Queries slow down steeply above it.
constexpr double kQuotientLoad = 0.8;
/// How far from its home a remainder may lie, which must fit a block's byte for its spill.
constexpr uint32_t kMostShift = 254;

/// Calls `put(probe, home, slot, startsRun)` for each hash, unless one would lie too far from home.
template <class Kind, class HomeOf, class Put>
bool layOut(const Cells& cells, Hashes hashes, HomeOf homeOf, Put put) {
  uint32_t free = 0;
  uint32_t lastHome = UINT32_MAX;
  for (size_t i = 0; i < hashes.count; i++) {
    const Probe probe = Kind::locate(cells, hashes.data[i]);
    const uint32_t home = homeOf(probe);
    const uint32_t slot = std::max(free, home);
    if (slot - home > kMostShift) return false;
    put(probe, home, slot, home != lastHome);
    free = slot + 1;
    lastHome = home;
  }
  return true;
}

bool fillWords(const Cells& shared, Hashes hashes) {
  using Kind = QuotientWords;
  const Cells cells = shared;
  uint64_t* const words = Kind::words(cells);
  const auto homeOf = [&](Probe probe) { return probe.first * cells.segment + probe.second; };
  return layOut<Kind>(
      cells, hashes, homeOf, [&](Probe probe, uint32_t home, uint32_t slot, bool startsRun) {
        const unsigned within = slot % cells.segment;
        const uint64_t flags = uint64_t{!startsRun} << Kind::kContinues * cells.segment |
                               uint64_t{slot != home} << Kind::kShifted * cells.segment;
        words[probe.first] |= uint64_t{1} << probe.second;
        words[slot / cells.segment] |= flags << within | uint64_t{probe.tag}
                                                             << Kind::remainderAt(cells, within);
      });
}

bool fillBlocks(const Cells& shared, Hashes hashes) {
  using Kind = QuotientBlocks;
  const Cells cells = shared;
  const auto homeOf = [](Probe probe) { return probe.first; };
  return layOut<Kind>(
      cells, hashes, homeOf, [&](Probe probe, uint32_t home, uint32_t slot, bool startsRun) {
        Kind::block(cells, home)[home % 64 / 8] |= 1U << home % 8;
        // Every remainder ends its run until the next one continues it.
        const uint32_t previous = startsRun ? slot : slot - 1;
        Kind::block(cells, previous)[Kind::kEndsAt + previous % 64 / 8] &= ~(1U << previous % 8);
        Kind::block(cells, slot)[Kind::kEndsAt + slot % 64 / 8] |= 1U << slot % 8;
        setBits(Kind::block(cells, slot), Kind::remainderAt(cells, slot), probe.tag);
        for (uint32_t first = home / 64 * 64 + 64; first <= slot; first += 64) {
          Kind::block(cells, first)[Kind::kSpillAt] = static_cast<uint8_t>(slot + 1 - first);
        }
      });
}

/// `resize` sets the shape for so many homes and spare slots, and returns the table's bytes.
template <class Resize>
std::unique_ptr<Contender> build(const Queries& queries, Hashes keys, double bits, Resize resize,
                                 decltype(&fillWords) fill) {
  Cells shape;
  shape.bits = static_cast<unsigned>(std::lround(bits));
  Memory memory;
  for (unsigned attempt = 0;; attempt++) {
    shape.salt = saltOf(attempt);
    const Hashes hashes = sortedHashes(shape, keys, memory);
    const auto homes = static_cast<uint32_t>(std::ceil(hashes.count / kQuotientLoad));
    // The last runs spill over the end, and a query reads one slot beyond a run.
    const size_t bytes = resize(shape, homes, std::min<size_t>(hashes.count, kMostShift) + 1);
    auto filter = std::make_unique<Baseline>(queries, shape, bytes, attempt);
    if (fill(filter->cells(), hashes)) return filter;
  }
}

}  // namespace

std::unique_ptr<Contender> buildQuotient(const Loops& loops, Hashes keys, double bits) {
  const auto resize = [](Cells& shape, uint32_t homes, size_t spare) {
    shape.segment = 64 / (shape.bits + QuotientWords::kFlags);
    shape.range = static_cast<uint32_t>(divideUp(homes, shape.segment));
    return 8 * (shape.range + divideUp(spare, shape.segment));
  };
  return build(loops.quotient, keys, bits, resize, fillWords);
}

std::unique_ptr<Contender> buildCountingQuotient(const Loops& loops, Hashes keys, double bits) {
  const auto resize = [](Cells& shape, uint32_t homes, size_t spare) {
    shape.range = homes;
    return QuotientBlocks::blockBytes(shape) * divideUp(homes + spare, 64);
  };
  return build(loops.countingQuotient, keys, bits, resize, fillBlocks);
}

}  // namespace burr::bench
