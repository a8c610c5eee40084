// Quotient filters. A key's hash gives a home slot and a remainder of `bits` bits. The remainders
// of one home form a run, and the runs lie in the order of their homes, each as early as it can
// but not before its home. The two kinds differ in how they find a home's run.
#pragma once

#include "tables.h"

#ifdef __BMI2__
#include <immintrin.h>
#endif

namespace burr::bench {

/// Where the one is that has `rank` ones below it. There must be such a one.
BURR_INLINE unsigned selectOne(uint64_t word, unsigned rank) {
#ifdef __BMI2__
  return trailingZeros(_pdep_u64(uint64_t{1} << rank, word));
#else
  for (; rank > 0; rank--) word &= word - 1;
  return trailingZeros(word);
#endif
}

/// Bender and others, "Don't Thrash: How to Cache Your Hash on Flash", with `segment` whole slots
/// to a word as in Maier, Sanders and Williger, "Concurrent Expandable AMQs". A word has each of
/// three flags for all its slots, and then their remainders.
struct QuotientWords {
  enum Flag : unsigned {
    kOccupied,   ///< The slot is some run's home.
    kContinues,  ///< Its remainder is not the first of a run.
    kShifted,    ///< Its remainder is not at home.
    kFlags
  };

  BURR_INLINE static uint64_t* words(const Cells& cells) {
    return reinterpret_cast<uint64_t*>(cells.bytes);
  }
  BURR_INLINE static uint64_t flags(const Cells& cells, uint64_t word, Flag flag) {
    return word >> flag * cells.segment & bitsBelow(cells.segment);
  }
  BURR_INLINE static unsigned remainderAt(const Cells& cells, unsigned slot) {
    return kFlags * cells.segment + slot * cells.bits;
  }

  /// The home's word, and its slot in that.
  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    const uint64_t scaled = (hash >> 32) * cells.range;
    return {static_cast<uint32_t>(scaled >> 32), scaleTo(scaled, cells.segment), 0,
            static_cast<uint32_t>(hash) >> (32 - cells.bits)};
  }
  BURR_INLINE static void fetch(const Cells& cells, Probe probe) {
    prefetch(words(cells) + probe.first);
  }

  BURR_INLINE static bool test(const Cells& cells, Probe probe) {
    const uint64_t* word = words(cells) + probe.first;
    if ((*word >> probe.second & 1) == 0) return false;

    // Back to the last slot that is at home, counting the homes from there to ours.
    const uint64_t all = bitsBelow(cells.segment);
    uint64_t span = bitsBelow(probe.second + 1);
    unsigned homes = 0;
    for (; (span & ~flags(cells, *word, kShifted)) == 0; word--, span = all)
      homes += countOnes(*word & span);
    const uint64_t before = bitsBelow(bitLength((span & ~flags(cells, *word, kShifted)) >> 1));
    homes += countOnes(*word & span & ~before);

    // Forwards over as many starts of runs.
    uint64_t starts = all & ~before & ~flags(cells, *word, kContinues);
    while (countOnes(starts) < homes) {
      homes -= countOnes(starts);
      starts = all & ~flags(cells, *++word, kContinues);
    }
    unsigned slot = selectOne(starts, homes - 1);
    do {
      if ((*word >> remainderAt(cells, slot) & lowBits(cells.bits)) == probe.tag) return true;
      if (++slot == cells.segment) {
        slot = 0;
        word++;
      }
    } while ((flags(cells, *word, kContinues) >> slot & 1) != 0);
    return false;
  }
};

/// Pandey, Bender, Johnson and Patro, "A General-Purpose Counting Filter". A block of 64 slots has
/// a word that marks the homes, one that marks the ends of runs, a byte that says how far the runs
/// of earlier blocks' homes reach into it, and the remainders. Each key counts once, and a count
/// of one is just its remainder.
struct QuotientBlocks {
  static constexpr size_t kEndsAt = 8;
  static constexpr size_t kSpillAt = 16;
  static constexpr size_t kRemaindersAt = 17;

  BURR_INLINE static size_t blockBytes(const Cells& cells) {
    return kRemaindersAt + size_t{8} * cells.bits;
  }
  BURR_INLINE static uint8_t* block(const Cells& cells, uint32_t slot) {
    return cells.bytes + slot / 64 * blockBytes(cells);
  }
  BURR_INLINE static uint64_t ends(const Cells& cells, uint32_t slot) {
    return load<uint64_t>(block(cells, slot) + kEndsAt);
  }
  /// In bits, from the start of its block.
  BURR_INLINE static size_t remainderAt(const Cells& cells, uint32_t slot) {
    return 8 * kRemaindersAt + size_t{slot % 64} * cells.bits;
  }

  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    return {cells.reduce(hash >> 32), 0, 0, static_cast<uint32_t>(hash) >> (32 - cells.bits)};
  }
  BURR_INLINE static void fetch(const Cells& cells, Probe probe) {
    prefetch(block(cells, probe.first));
    prefetch(block(cells, probe.first) + remainderAt(cells, probe.first) / 8);
  }

  BURR_INLINE static bool test(const Cells& cells, Probe probe) {
    const uint32_t home = probe.first;
    const uint64_t upToHome = load<uint64_t>(block(cells, home)) << (63 - home % 64);
    if (upToHome >> 63 == 0) return false;

    // The block's n-th home has the n-th end after the spill.
    unsigned homes = countOnes(upToHome);
    uint32_t slot = home / 64 * 64 + block(cells, home)[kSpillAt];
    uint64_t marks = ends(cells, slot) & ~bitsBelow(slot % 64);
    while (countOnes(marks) < homes) {
      homes -= countOnes(marks);
      slot += 64;
      marks = ends(cells, slot);
    }
    slot = slot / 64 * 64 + selectOne(marks, homes - 1);
    do {
      if ((loadBits(block(cells, slot), remainderAt(cells, slot)) & lowBits(cells.bits)) ==
          probe.tag)
        return true;
    } while (slot-- > home && (ends(cells, slot) >> slot % 64 & 1) == 0);
    return false;
  }
};

}  // namespace burr::bench
