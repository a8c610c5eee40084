// Builds the filters of peeling.h. A cell that only one key uses can be set last, so keys are
// peeled off such cells until none is left, and their cells are set in the reverse order.
#include "peeling.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "baselines.h"

namespace burr::bench {
namespace {

/// How many steps before its use memory is asked for.
constexpr size_t kAhead = 16;

/// With `SparesLastThird`, a key takes a cell there only when no key can take another.
template <class Layout, bool SparesLastThird>
class Peeler {
  /// All keys of LMSS share its small reserve.
  using Degree = std::conditional_t<std::is_same_v<Layout, LmssLayout>, uint32_t, uint8_t>;

 public:
  Peeler(const Cells& cells, size_t cellCount, size_t keyCount)
      : cells_(cells),
        cellCount_(cellCount),
        keyCount_(keyCount),
        memory_(8 * (keyCount + kAhead) + (12 + sizeof(Degree)) * cellCount + 8 * kAhead + 4),
        hashes_(memory_.data<uint64_t>()),
        sums_(hashes_ + keyCount + kAhead),
        queue_(reinterpret_cast<uint32_t*>(sums_ + cellCount)),
        degrees_(reinterpret_cast<Degree*>(queue_ + cellCount + 2 * kAhead + 1)) {}

  /// Fails now and then by chance, and always if a key repeats.
  bool peel(const uint64_t* keys) {
    group(keys);
    return link() && unlink();
  }

  template <unsigned Bytes>
  void assign() const {
    using Table = Fingerprints<Bytes>;
    const Cells cells = cells_;
    const uint64_t* const hashes = hashes_;
    const uint32_t* const owned = queue_;
    for (size_t i = keyCount_; i-- > 0;) {
      Table::write(cells, owned[i],
                   Peeled<Layout, Bytes>::mismatch(cells, Layout::locate(cells, hashes[i])));
    }
  }

 private:
  static constexpr bool kScattered =
      std::is_same_v<Layout, XorLayout> || std::is_same_v<Layout, LmssLayout>;

  /// Orders the hashes roughly by their first cell, so that link() works within the cache.
  void group(const uint64_t* keys) {
    const Cells cells = cells_;
    uint64_t* const hashes = hashes_;
    const size_t count = keyCount_;
    const unsigned shift = 64 - std::clamp(bitLength(count >> 14), 1U, 10U);
    std::vector<uint32_t> starts(size_t{1} << (64 - shift));
    for (size_t i = 0; i < count; i++) starts[cells.hashOf(keys[i]) >> shift]++;
    uint32_t total = 0;
    for (uint32_t& start : starts) total += std::exchange(start, total);
    for (size_t i = 0; i < count; i++) {
      const uint64_t hash = cells.hashOf(keys[i]);
      uint64_t* to = hashes + starts[hash >> shift]++;
      *to = hash;
      prefetch(to + 8);
    }
    std::fill_n(hashes + count, kAhead, 0);
  }

  template <class Visit>
  BURR_INLINE static void forEachCell(const Cells& cells, uint64_t hash, Visit visit) {
    Layout::forEachCell(cells, Layout::locate(cells, hash), visit);
  }

  /// Gives each cell the number of its keys and the xor of their hashes.
  bool link() {
    const Cells cells = cells_;
    const uint64_t* const hashes = hashes_;
    uint64_t* const sums = sums_;
    Degree* const degrees = degrees_;
    std::fill_n(sums, cellCount_, 0);
    std::fill_n(degrees, cellCount_, 0);
    uint64_t links = 0;
    for (size_t i = 0, count = keyCount_; i < count; i++) {
      if constexpr (kScattered) {
        forEachCell(cells, hashes[i + kAhead], [&](uint32_t cell) {
          prefetch(sums + cell);
          prefetch(degrees + cell);
        });
      }
      forEachCell(cells, hashes[i], [&, hash = hashes[i]](uint32_t cell) {
        sums[cell] ^= hash;
        degrees[cell]++;
        links++;
      });
    }
    // A degree wraps only if a key repeats.
    uint64_t total = 0;
    for (size_t cell = 0; cell < cellCount_; cell++) total += degrees[cell];
    return total == links;
  }

  /// Leaves the hashes in the order of peeling, and the cell of each in the queue.
  bool unlink() {
    const Cells cells = cells_;
    uint64_t* const hashes = hashes_;
    uint64_t* const sums = sums_;
    uint32_t* const queue = queue_;
    Degree* const degrees = degrees_;
    const auto fetch = [&](uint32_t cell) {
      prefetch(sums + cell);
      prefetch(degrees + cell);
    };
    const auto fetchAhead = [&](const uint32_t* waiting, size_t head, size_t tail) {
      if (head + 2 * kAhead >= tail) return;
      fetch(waiting[head + 2 * kAhead]);
      forEachCell(cells, sums[waiting[head + kAhead]], fetch);
    };
    const Memory spared(SparesLastThird ? 4 * (size_t{cells.range} + 1) : 0);
    uint32_t* const late = spared.data<uint32_t>();
    size_t tail = 0;
    size_t lateTail = 0;
    const auto offer = [&](uint32_t cell, Degree degree) {
      if (SparesLastThird && cell >= 2 * cells.range) {
        late[lateTail] = cell;
        lateTail += degree == 1 ? 1 : 0;
      } else {
        queue[tail] = cell;
        tail += degree == 1 ? 1 : 0;
      }
    };
    for (uint32_t cell = 0; cell < cellCount_; cell++) offer(cell, degrees[cell]);
    size_t peeled = 0;
    for (size_t head = 0, lateHead = 0; head < tail || lateHead < lateTail; head++) {
      if (SparesLastThird && head == tail) {
        fetchAhead(late, lateHead, lateTail);
        queue[tail++] = late[lateHead++];
      }
      fetchAhead(queue, head, tail);
      const uint32_t own = queue[head];
      if (degrees[own] == 0) continue;
      const uint64_t hash = sums[own];
      hashes[peeled] = hash;
      queue[peeled++] = own;
      forEachCell(cells, hash, [&](uint32_t cell) {
        sums[cell] ^= hash;
        offer(cell, --degrees[cell]);
      });
    }
    return peeled == keyCount_;
  }

  // The loops copy what they use of these, which a store to a byte could otherwise alias.
  const Cells cells_;
  const size_t cellCount_;
  const size_t keyCount_;
  const Memory memory_;
  uint64_t* const hashes_;
  uint64_t* const sums_;
  uint32_t* const queue_;
  Degree* const degrees_;
};

/// Each sets the shape of a table for so many keys, and returns its number of cells.
size_t shapeXor(Cells& shape, double keys) {
  shape.range = static_cast<uint32_t>((1.23 * keys + 32) / 3);
  return size_t{3} * shape.range;
}

size_t shapeFuse(Cells& shape, double keys) {
  const double log = std::log(std::max(keys, 2.0));
  shape.segment = 1U << std::min(static_cast<unsigned>(log / std::log(3.33) + 2.25), 18U);
  const double cells = keys * std::max(1.125, 0.875 + 0.25 * std::log(1e6) / log);
  const auto segments = std::max(3U, static_cast<uint32_t>(std::ceil(cells / shape.segment)));
  shape.range = (segments - 2) * shape.segment;
  return size_t{segments} * shape.segment;
}

/// Passes through the BuRR paper's choices for 10^6, 10^7 and 10^8 keys: 60, 120 and 240 windows,
/// with 0.94, 0.96 and 0.97 keys for each start.
size_t shapeCoupled(Cells& shape, double keys) {
  const double windows = 60 * std::exp2(std::log10(keys / 1e6));
  shape.range = static_cast<uint32_t>(keys / std::max(0.98 - 2.4 / windows, 0.75)) + 1;
  shape.segment = static_cast<uint32_t>(shape.range / windows) + 8;
  return size_t{shape.range} + shape.segment;
}

/// The BuRR paper's 0.99 keys for each cell. Under 10^6 keys, chance needs a wider margin.
size_t shapeLmss(Cells& shape, double keys) {
  shape.range = static_cast<uint32_t>(std::max(keys / 0.99, keys + 10 * std::sqrt(keys)));
  shape.segment = static_cast<uint32_t>(std::sqrt(keys) / 8) + 4;
  return size_t{shape.range} + size_t{3} * shape.segment;
}

unsigned cellBytesOf(const Cells& shape) {
  return shape.bits == 8 || shape.bits == 16 ? shape.bits / 8 : 0;
}

template <class Layout, bool SparesLastThird = false>
std::unique_ptr<Baseline> build(const PeeledQueries& queries, decltype(&shapeXor) setShape,
                                Hashes keys, double bits) {
  Cells shape;
  shape.bits = static_cast<unsigned>(std::lround(bits));
  const unsigned cellBytes = cellBytesOf(shape);
  Memory distinct;
  for (unsigned attempt = 0;; attempt++) {
    // The papers' sizes are too tight for a few key counts; those get more room.
    const double room = 1 + 0.01 * (std::max(attempt, 4U) - 4);
    const size_t cells = setShape(shape, keys.count * room);
    auto filter = std::make_unique<Baseline>(queries[cellBytes], shape,
                                             divideUp(cells * shape.bits, 8), attempt);
    if (Peeler<Layout, SparesLastThird> peeler(filter->cells(), cells, keys.count);
        peeler.peel(keys.data)) {
      if (cellBytes == 0) peeler.template assign<0>();
      if (cellBytes == 1) peeler.template assign<1>();
      if (cellBytes == 2) peeler.template assign<2>();
      return filter;
    }
    // Repeats are dropped only once chance is an unlikely cause, so distinct keys pay nothing.
    if (attempt == 1) {
      keys = sortedHashes(Cells{}, keys, distinct);
      std::transform(keys.data, keys.data + keys.count, distinct.data<uint64_t>(), unmix);
    }
  }
}

}  // namespace

std::unique_ptr<Contender> buildXor(const Loops& loops, Hashes keys, double bits) {
  return build<XorLayout>(loops.xorFilter, shapeXor, keys, bits);
}

std::unique_ptr<Contender> buildFuse(const Loops& loops, Hashes keys, double bits) {
  return build<FuseLayout>(loops.fuse, shapeFuse, keys, bits);
}

std::unique_ptr<Contender> buildCoupled(const Loops& loops, Hashes keys, double bits) {
  return build<CoupledLayout>(loops.coupled, shapeCoupled, keys, bits);
}

std::unique_ptr<Contender> buildLmss(const Loops& loops, Hashes keys, double bits) {
  return build<LmssLayout>(loops.lmss, shapeLmss, keys, bits);
}

std::unique_ptr<Contender> buildXorPlus(const Loops& loops, Hashes keys, double bits) {
  using Layout = XorPlusLayout;
  const auto whole = build<XorLayout, true>(loops.xorFilter, shapeXor, keys, bits);
  const Cells from = whole->cells();
  const uint64_t lastThird = uint64_t{2} * from.range;
  const auto valueAt = [&](uint32_t cell) {
    return Fingerprints<0>::read(from, lastThird + cell) & lowBits(from.bits);
  };
  uint32_t kept = 0;
  for (uint32_t cell = 0; cell < from.range; cell++) kept += valueAt(cell) != 0 ? 1 : 0;

  Cells shape = from;
  shape.index =
      divideUp((lastThird + 1 + kept) * from.bits, 8) + 4 * divideUp(from.range, Layout::kStretch);
  auto filter = std::make_unique<Baseline>(
      loops.xorPlus[cellBytesOf(shape)], shape,
      shape.index + Layout::kEntryBytes * divideUp(from.range, 64), whole->attempt());
  const Cells to = filter->cells();
  const uint64_t firstBits = lastThird * from.bits;
  std::memcpy(to.bytes, from.bytes, firstBits / 8);
  to.bytes[firstBits / 8] = from.bytes[firstBits / 8] & bitsBelow(firstBits % 8);
  kept = 0;
  for (uint32_t first = 0; first < from.range; first += 64) {
    if (first % Layout::kStretch == 0) store(Layout::stretch(to, first), kept);
    store(Layout::entry(to, first) + 8,
          static_cast<uint16_t>(kept - load<uint32_t>(Layout::stretch(to, first))));
    uint64_t marks = 0;
    for (uint32_t cell = first; cell < std::min(first + 64, from.range); cell++) {
      const uint64_t value = valueAt(cell);
      marks |= uint64_t{value != 0} << cell % 64;
      kept += value != 0 ? 1 : 0;
      Fingerprints<0>::write(to, lastThird + kept, value);
    }
    store(Layout::entry(to, first), marks);
  }
  return filter;
}

}  // namespace burr::bench
