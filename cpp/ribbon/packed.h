// The last layer of a small set: a ribbon with almost no spare slots, stored without blocks.
//
// An ordinary layer wastes about a ribbon's width of slots, because few rows reach its two ends.
// Here a key's hash picks the middle of its row, and a row that would stick out is pushed back in.
// Every slot is then wanted equally, and under 1 % of spare slots is enough, given a few tries. Up
// to 56 slots all rows start at 0, and the system is simply square.
//
// Each column is a run of one bit per slot, and the columns follow one another with no padding.
// With fractional bits the last column holds only the slots from `firstLong` on.
#pragma once

#include "ribbon/hashing.h"

namespace burr {

struct PackedTable {
  /// Wherever in a byte they begin, so many bits lie within eight bytes.
  static constexpr uint32_t kWidth = 56;

  uint32_t slots = 0;
  uint32_t width = 0;
  uint32_t firstLong = 0;  ///< A row that starts here or later has one column more.
  uint32_t bits = 0;

  PackedTable() = default;
  /// Both counts are below 2^24, and `keys` is not 0.
  BURR_INLINE PackedTable(const Config& config, uint64_t keys, uint64_t attempt)
      // A spare slot for every 128 keys, and one for every 16 failures.
      : slots(static_cast<uint32_t>(keys + (keys + 120 + 8 * attempt) / 128)),
        width(slots < kWidth ? slots : kWidth),
        firstLong(config.fraction == 0 ? slots
                                       : startAt(slots - divideUp(uint64_t{slots} * config.fraction,
                                                                  kFractionUnit))),
        bits(config.bits) {}

  BURR_INLINE uint32_t startAt(uint64_t middle) const {
    const auto start = static_cast<uint32_t>(middle > kWidth / 2 ? middle - kWidth / 2 : 0);
    return start < slots - width ? start : slots - width;
  }
  BURR_INLINE uint64_t row(uint64_t hash) const { return denseCoefficients(hash, lowBits(width)); }
  BURR_INLINE uint32_t byteSize() const { return (slots * (bits + 1) - firstLong + 7) / 8; }

  /// Of how many slots the rows that have their middle there are long.
  BURR_INLINE uint32_t longMiddles() const {
    return firstLong == 0 ? slots : firstLong == slots ? 0 : slots - firstLong - kWidth / 2;
  }

  /// So many empty slots in front would make the long rows begin with a block.
  BURR_INLINE uint32_t lead() const { return firstLong == slots ? 0 : -firstLong % kBlockSlots; }

  /// Up to kWidth bits from `bit` on, with others above them. This reads the eight bytes that end
  /// with the last of them, since the image may end there too.
  BURR_INLINE static uint64_t read(const uint8_t* solution, uint32_t bit, uint32_t count) {
    const uint32_t end = (bit + count + 7) / 8;
    return load<uint64_t>(solution + end - 8) >> (bit - 8 * end) % 64;
  }

  /// As Kernel::evaluate, except that a filter's result is only zero or not.
  BURR_INLINE uint64_t evaluate(const uint8_t* solution, uint64_t hash,
                                uint64_t fingerprintMask) const {
    const uint32_t start = startAt(startOf(hash, slots));
    const uint64_t coefficients = row(hash);
    uint64_t sum = fingerprintOf(hash) & fingerprintMask;
    for (uint32_t column = 0; column < bits; column++) {
      // Of the keys that are no members, 255 in 256 have failed by now.
      if (column == 8 && (sum & fingerprintMask & 0xff) != 0) return 1;
      sum ^= parity(coefficients & read(solution, column * slots + start, width)) << column;
    }
    if (start < firstLong) return sum & lowBits(bits);
    sum ^= parity(coefficients & read(solution, bits * slots + start - firstLong, width)) << bits;
    return sum & lowBits(bits + 1);
  }
};

}  // namespace burr
