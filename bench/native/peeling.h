// Filters in which the xor of a key's cells is its fingerprint. A layout says which cells those
// are.
#pragma once

#include "tables.h"

namespace burr::bench {

/// For layouts whose probe lists its cells.
struct FixedCells {
  template <class Visit>
  BURR_INLINE static void forEachCell(const Cells& /*cells*/, Probe probe, Visit&& visit) {
    visit(probe.first);
    visit(probe.second);
    visit(probe.third);
  }
  template <class Visit>
  BURR_INLINE static void forEachCell(const Cells& cells, WideProbe probe, Visit&& visit) {
    forEachCell(cells, static_cast<Probe>(probe), visit);
    visit(probe.fourth);
  }
};

/// Graf and Lemire, "Xor Filters": a cell in each third of the table.
struct XorLayout : FixedCells {
  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    const uint64_t more = rehash(hash);
    return {cells.reduce(hash >> 32), cells.range + cells.reduce(hash),
            2 * cells.range + cells.reduce(more >> 32), static_cast<uint32_t>(more)};
  }
};

/// Graf and Lemire, "Binary Fuse Filters": a cell in each of three consecutive segments, whose
/// size is a power of two.
struct FuseLayout : FixedCells {
  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    const uint32_t first = cells.reduce(hash >> 32);
    const uint32_t within = cells.segment - 1;
    return {first, (first + cells.segment) ^ (static_cast<uint32_t>(hash >> 18) & within),
            (first + 2 * cells.segment) ^ (static_cast<uint32_t>(hash) & within),
            static_cast<uint32_t>(hash ^ hash >> 32)};
  }
};

/// The same paper's xor+: an xor filter without the zeros of its last third. The cell after the
/// first two thirds stands for all of those, and the others follow it. For each 64 cells the index
/// has a word that marks the ones kept, and 16 bits that count those before it in its stretch.
/// The counts for whole stretches, of 32 bits each, lie before the index, in reverse.
struct XorPlusLayout : FixedCells {
  static constexpr size_t kEntryBytes = 10;
  static constexpr size_t kStretch = 1 << 16;

  BURR_INLINE static uint8_t* entry(const Cells& cells, uint32_t cell) {
    return cells.bytes + cells.index + kEntryBytes * (cell / 64);
  }
  BURR_INLINE static uint8_t* stretch(const Cells& cells, uint32_t cell) {
    return cells.bytes + cells.index - 4 * (cell / kStretch + 1);
  }

  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    Probe probe = XorLayout::locate(cells, hash);
    const uint32_t cell = probe.third - 2 * cells.range;
    const uint64_t upTo = load<uint64_t>(entry(cells, cell)) << (63 - cell % 64);
    const uint32_t rank = load<uint32_t>(stretch(cells, cell)) +
                          load<uint16_t>(entry(cells, cell) + 8) + countOnes(upTo);
    probe.third = 2 * cells.range + rank * static_cast<uint32_t>(upTo >> 63);
    return probe;
  }
};

/// Walzer, "Peeling Close to the Orientability Threshold": four cells anywhere in a window of
/// `segment` cells. Windows overlap, so peeling starts at the sparse ends and moves inwards.
struct CoupledLayout : FixedCells {
  BURR_INLINE static WideProbe locate(const Cells& cells, uint64_t hash) {
    const uint32_t start = cells.reduce(hash >> 32);
    const uint64_t more = rehash(hash);
    const uint64_t last = rehash(more);
    return {{start + scaleTo(hash, cells.segment), start + scaleTo(more >> 32, cells.segment),
             start + scaleTo(more, cells.segment), static_cast<uint32_t>(last)},
            start + scaleTo(last >> 32, cells.segment)};
  }
};

/// Luby, Mitzenmacher, Shokrollahi and Spielman, "Efficient Erasure Correcting Codes": a key has i
/// cells with a chance in proportion to 1 / (i (i - 1)), for i from 2 to D + 1. It has three more
/// in a reserve of 3 * `segment` cells, on which the last few keys are peeled.
struct LmssLayout {
  static constexpr uint32_t kD = 150;

  /// The halves of a hash from which the cells follow, and their number.
  BURR_INLINE static Probe locate(const Cells& /*cells*/, uint64_t hash) {
    // Inverts the distribution, for a uniform share of 2^23. Floats divide in vector code too.
    const auto share = static_cast<int32_t>(hash >> 41) + 1;
    const auto more = static_cast<int32_t>(static_cast<float>((kD + 1) << 23) /
                                           static_cast<float>((1 << 23) + int32_t{kD} * share));
    const uint64_t seed = rehash(hash);
    return {static_cast<uint32_t>(seed), static_cast<uint32_t>(seed >> 32),
            static_cast<uint32_t>(more + 1), static_cast<uint32_t>(hash)};
  }

  template <class Visit>
  BURR_INLINE static void forEachCell(const Cells& cells, Probe probe, Visit&& visit) {
    uint64_t hash = uint64_t{probe.second} << 32 | probe.first;
    for (uint32_t part = 0; part < 3; part++) {
      visit(cells.range + part * cells.segment + scaleTo(hash >> 16 * part, cells.segment));
    }
    for (uint32_t i = 0; i < probe.third; i++) {
      hash = nextHash(hash);
      visit(cells.reduce(hash >> 32));
    }
  }
};

/// Fingerprints of `8 * Bytes` bits, or if `Bytes` is 0 packed ones of any width.
template <unsigned Bytes>
struct Fingerprints {
  BURR_INLINE static uint8_t* address(const Cells& cells, uint64_t index) {
    return cells.bytes + (Bytes != 0 ? index * Bytes : index * cells.bits / 8);
  }

  /// Packed ones come with other bits above them.
  BURR_INLINE static uint64_t read(const Cells& cells, uint64_t index) {
    if constexpr (Bytes == 1) return *address(cells, index);
    if constexpr (Bytes == 2) return load<uint16_t>(address(cells, index));
    return loadBits(cells.bytes, index * cells.bits);
  }

  /// The cell must hold zero.
  BURR_INLINE static void write(const Cells& cells, uint64_t index, uint64_t value) {
    uint8_t* to = address(cells, index);
    if constexpr (Bytes == 1) {
      *to = static_cast<uint8_t>(value);
    } else if constexpr (Bytes == 2) {
      store(to, static_cast<uint16_t>(value));
    } else {
      setBits(cells.bytes, index * cells.bits, value);
    }
  }
};

template <class Layout, unsigned Bytes>
struct Peeled : Layout {
  using Table = Fingerprints<Bytes>;

  // Not lambdas, which cannot be forced inline on every compiler.
  struct Sum {
    const Cells& cells;
    uint64_t value;
    BURR_INLINE void operator()(uint32_t cell) { value ^= Table::read(cells, cell); }
  };
  struct Fetch {
    const Cells& cells;
    BURR_INLINE void operator()(uint32_t cell) const { prefetch(Table::address(cells, cell)); }
  };

  /// Zero if the key's cells add up to its fingerprint.
  template <class Located>
  BURR_INLINE static uint64_t mismatch(const Cells& cells, Located probe) {
    Sum sum{cells, 0};
    Layout::forEachCell(cells, probe, sum);
    return (sum.value ^ probe.tag) & lowBits(Bytes != 0 ? 8 * Bytes : cells.bits);
  }
  template <class Located>
  BURR_INLINE static void fetch(const Cells& cells, Located probe) {
    Layout::forEachCell(cells, probe, Fetch{cells});
  }
  template <class Located>
  BURR_INLINE static bool test(const Cells& cells, Located probe) {
    return mismatch(cells, probe) == 0;
  }
};

}  // namespace burr::bench
