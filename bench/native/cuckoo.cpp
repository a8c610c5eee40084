// Fills cuckoo and Morton filters. An evicted fingerprint waits for the next round instead of
// moving at once, so that its other bucket can be prefetched too.
#include "cuckoo.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "baselines.h"

namespace burr::bench {
namespace {

using Buckets = CuckooBuckets;
constexpr double kLoad = 0.95;
constexpr unsigned kMaxRounds = 1000;

/// A full bucket loses its oldest fingerprint, which goes to `evicted`.
BURR_INLINE void insert(Buckets /*kind*/, const Cells& cells, Probe probe,
                        std::vector<Probe>& evicted) {
  const uint64_t mask = lowBits(Buckets::kSlots * cells.bits);
  const unsigned lastSlot = (Buckets::kSlots - 1) * cells.bits;
  const uint64_t first = Buckets::read(cells, probe.first) & mask;
  const uint64_t second = Buckets::read(cells, probe.second) & mask;
  // A repeated key would otherwise overflow its buckets.
  if (Buckets::holds(cells, first, second, probe.tag)) return;

  // Buckets fill from the bottom, so the smaller number is the emptier one.
  const bool useSecond = second < std::min(first, uint64_t{1} << lastSlot);
  const uint64_t choice = 0 - uint64_t{useSecond};
  const uint32_t bucket = probe.first ^ ((probe.first ^ probe.second) & choice);
  const uint64_t before = first ^ ((first ^ second) & choice);
  const uint64_t after = (before << cells.bits | probe.tag) & mask;
  uint8_t* to = Buckets::address(cells, bucket);
  store(to, load<uint64_t>(to) ^ (before ^ after) << Buckets::shift(cells, bucket));
  if (const auto tag = static_cast<uint32_t>(before >> lastSlot); tag != 0) {
    evicted.push_back({Buckets::other(cells, bucket, tag), bucket, 0, tag});
  }
}

using Morton = MortonBlocks;

unsigned slotsPerBlock(const Cells& cells) { return 8 * Morton::countsAt(cells) / cells.bits; }

/// Adds one to the bucket's count, or takes one from it.
BURR_INLINE void recount(const Cells& cells, const Morton::Bucket& bucket, int change) {
  const unsigned flipped = bucket.count() ^ (bucket.count() + change);
  uint8_t* low = bucket.block + Morton::countsAt(cells);
  uint8_t* high = bucket.block + Morton::kOverflowAt - 8;
  store(low, load<uint64_t>(low) ^ uint64_t{1} << bucket.number);
  store(high,
        load<uint64_t>(high) ^ uint64_t{flipped >> 1} << (bucket.number + 64 - cells.segment));
}

/// Moves `from` to `to` and the block's later fingerprints with it. Both are places in bits. The
/// bits before the lesser of them stay, and so do the counts.
BURR_INLINE void shift(const Cells& cells, uint8_t* block, unsigned from, unsigned to) {
  constexpr int kWords = 7;
  const auto below = [](int bits) {
    return bits >= 64 ? ~uint64_t{0} : bitsBelow(std::max(bits, 0));
  };
  const auto begin = static_cast<int>(std::min(from, to));
  const auto end = static_cast<int>(8 * Morton::countsAt(cells));
  uint64_t words[kWords + 2] = {};
  std::memcpy(words + 1, block, sizeof(uint64_t) * kWords);
  for (int i = 0; i < kWords; i++) {
    const uint64_t moved = to > from
                               ? words[i + 1] << cells.bits | words[i] >> (64 - cells.bits)
                               : words[i + 1] >> cells.bits | words[i + 2] << (64 - cells.bits);
    const uint64_t moves = below(end - 64 * i) & ~below(begin - 64 * i);
    store(block + ptrdiff_t{8} * i, (moved & moves) | (words[i + 1] & ~moves));
  }
}

BURR_INLINE void prepend(const Cells& cells, const Morton::Bucket& bucket, uint32_t tag) {
  const unsigned at = bucket.start() * cells.bits;
  shift(cells, bucket.block, at, at + cells.bits);
  uint8_t* to = bucket.block + at / 8;
  store(to, (load<uint32_t>(to) & ~(static_cast<uint32_t>(lowBits(cells.bits)) << at % 8)) |
                tag << at % 8);
  recount(cells, bucket, 1);
}

/// Sends a fingerprint on to its other bucket, where `third` lets it evict one in turn.
void turnAway(const Cells& cells, uint32_t from, uint32_t tag, uint32_t moves,
              std::vector<Probe>& evicted) {
  uint8_t* overflow = Morton::blockOf(cells, from) + Morton::kOverflowAt;
  store(overflow, static_cast<uint16_t>(load<uint16_t>(overflow) | 1U << from % 16));
  evicted.push_back({Buckets::other(cells, from, tag), from, moves + 1, tag});
}

/// `probe.third` counts the moves that led here.
BURR_INLINE void insert(Morton /*kind*/, const Cells& cells, Probe probe,
                        std::vector<Probe>& evicted) {
  Morton::Bucket bucket = Morton::open(cells, probe.first);
  const uint64_t all = lowBits(cells.segment);
  const bool isFull = bucket.count() == Morton::kSlots;
  if (!isFull && size_t{bucket.countIn(all) + 1} * cells.bits <= 8 * Morton::countsAt(cells)) {
    return prepend(cells, bucket, probe.tag);
  }
  // A repeated key would otherwise overflow its buckets.
  if (Morton::holds(cells, bucket, probe.tag)) return;
  if (probe.third == 0) return turnAway(cells, probe.first, probe.tag, 0, evicted);

  // A full block may evict from any bucket. One whose overflow bit is set costs queries nothing,
  // but a long chain must be free to leave those.
  Morton::Bucket victim = bucket;
  if (!isFull) {
    const uint64_t used = (bucket.low | bucket.high) & all;
    const uint64_t marked =
        used & load<uint16_t>(bucket.block + Morton::kOverflowAt) * 0x0001000100010001U;
    const uint64_t choices = marked != 0 && probe.third < 16 ? marked : used;
    const uint64_t later =
        choices & ~bitsBelow(mix<uint64_t>(probe.tag + (uint64_t{probe.third} << 32)) >> 58 &
                             (cells.segment - 1));
    victim.number = trailingZeros(later != 0 ? later : choices);
  }
  const unsigned at = (victim.start() + victim.count() - 1) * cells.bits;
  const auto tag = static_cast<uint32_t>(loadBits(victim.block, at) & lowBits(cells.bits));
  shift(cells, victim.block, at + cells.bits, at);
  recount(cells, victim, -1);
  turnAway(cells, probe.first - bucket.number + victim.number, tag, probe.third, evicted);
  prepend(cells, Morton::open(cells, probe.first), probe.tag);
}

template <class Kind, class ProbeAt>
void insertAll(const Cells& shared, size_t count, ProbeAt probeAt, std::vector<Probe>& evicted) {
  constexpr size_t kAhead = 16;
  const Cells cells = shared;
  Probe ring[kAhead] = {};
  for (size_t i = 0; i < count + kAhead; i++) {
    Probe& probe = ring[i % kAhead];
    if (i >= kAhead) insert(Kind{}, cells, probe, evicted);
    if (i >= count) continue;
    probe = probeAt(cells, i);
    Kind::fetch(cells, probe);
  }
}

template <class Kind>
bool fill(const Cells& table, Hashes keys) {
  std::vector<Probe> evicted;
  std::vector<Probe> moving;
  const auto keyAt = [&](const Cells& cells, size_t i) {
    return Kind::locate(cells, cells.hashOf(keys.data[i]));
  };
  const auto movingAt = [&](const Cells& /*cells*/, size_t i) { return moving[i]; };
  insertAll<Kind>(table, keys.count, keyAt, evicted);
  for (unsigned round = 0; round < kMaxRounds && !evicted.empty(); round++) {
    moving.swap(evicted);
    evicted.clear();
    insertAll<Kind>(table, moving.size(), movingAt, evicted);
  }
  return evicted.empty();
}

}  // namespace

std::unique_ptr<Contender> buildCuckoo(const Loops& loops, Hashes keys, double bits) {
  Cells shape;
  // A query meets eight fingerprints, which costs three bits.
  shape.bits = std::min(static_cast<unsigned>(std::lround(bits)) + 3, Buckets::kMaxBits);
  shape.range = static_cast<uint32_t>(std::ceil(keys.count / kLoad / Buckets::kSlots));
  for (unsigned attempt = 0;; attempt++) {
    const size_t bytes = divideUp(uint64_t{shape.range} * shape.bits, 2);
    auto filter = std::make_unique<Baseline>(loops.cuckoo, shape, bytes, attempt);
    if (fill<Buckets>(filter->cells(), keys)) return filter;
    shape.range += shape.range / 64 + 1;
  }
}

std::unique_ptr<Contender> buildMorton(const Loops& loops, Hashes keys, double bits) {
  Cells shape;
  // A block has about as many buckets as fingerprints, so a query meets about one.
  shape.bits = std::clamp(static_cast<unsigned>(std::lround(bits)), 5U, 16U);
  shape.segment = shape.bits <= 10 ? 64 : 32;
  auto blocks = static_cast<uint32_t>(std::ceil(keys.count / kLoad / slotsPerBlock(shape)));
  for (unsigned attempt = 0;; attempt++) {
    shape.range = blocks * shape.segment;
    auto filter = std::make_unique<Baseline>(loops.morton, shape, Morton::kBytes * blocks, attempt);
    if (fill<Morton>(filter->cells(), keys)) return filter;
    blocks += blocks / 64 + 1;
  }
}

}  // namespace burr::bench
