// Filters that keep a key's fingerprint in one of two buckets.
#pragma once

#include "tables.h"

namespace burr::bench {

/// Fan, Andersen, Kaminsky and Mitzenmacher, "Cuckoo Filter": two buckets of four fingerprints, of
/// up to 16 bits so that a bucket is one load. Zero marks an empty slot.
struct CuckooBuckets {
  static constexpr unsigned kSlots = 4;
  static constexpr unsigned kMaxBits = 16;

  /// Its own inverse for any number of buckets, where the paper's xor needs a power of two.
  BURR_INLINE static uint32_t other(const Cells& cells, uint32_t bucket, uint32_t tag) {
    const uint32_t sum = cells.reduce(uint64_t{tag} * 0x9e3779b1);
    return sum - bucket + (sum < bucket ? cells.range : 0);
  }

  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    const uint32_t first = cells.reduce(hash >> 32);
    const uint32_t tags = (1U << cells.bits) - 1;
    const auto tag = static_cast<uint32_t>((hash & 0xffffffff) * tags >> 32) + 1;
    return {first, other(cells, first, tag), 0, tag};
  }

  BURR_INLINE static uint8_t* address(const Cells& cells, uint64_t bucket) {
    return cells.bytes + bucket * cells.bits / 2;
  }
  BURR_INLINE static unsigned shift(const Cells& cells, uint32_t bucket) {
    return (bucket & cells.bits & 1) * 4;
  }
  /// Comes with other bits above it.
  BURR_INLINE static uint64_t read(const Cells& cells, uint32_t bucket) {
    return load<uint64_t>(address(cells, bucket)) >> shift(cells, bucket);
  }

  /// Looks for a zero field in both buckets' differences from the tag, without a branch.
  BURR_INLINE static bool holds(const Cells& cells, uint64_t first, uint64_t second, uint32_t tag) {
    const uint64_t ones = (1 + (uint64_t{1} << cells.bits)) * (1 + (uint64_t{1} << 2 * cells.bits));
    first ^= tag * ones;
    second ^= tag * ones;
    return ((((first - ones) & ~first) | ((second - ones) & ~second)) & ones << (cells.bits - 1)) !=
           0;
  }

  BURR_INLINE static void fetch(const Cells& cells, Probe probe) {
    prefetch(address(cells, probe.first));
    prefetch(address(cells, probe.second));
  }
  BURR_INLINE static bool test(const Cells& cells, Probe probe) {
    return holds(cells, read(cells, probe.first), read(cells, probe.second), probe.tag);
  }
};

/// Breslow and Jayasena, "Morton Filters": `segment` buckets of up to three fingerprints share a
/// cache line, which stores no empty slots. It holds, in this order:
///
///   fingerprints   those of all its buckets, end to end
///   counts         the low bit of each bucket's count, then the high bit of each
///   overflow       16 bits, of which a bucket sets one when it turns a fingerprint away
///
/// Most queries find the overflow bit clear, and need not read their second bucket.
struct MortonBlocks {
  static constexpr unsigned kSlots = 3;
  static constexpr size_t kBytes = 64;
  static constexpr size_t kOverflowAt = kBytes - 2;

  struct Bucket {
    uint8_t* block;
    unsigned number;     ///< Within the block.
    uint64_t low, high;  ///< The block's counts, with other bits above them.

    /// The fingerprints in the block's buckets of which `mask` has a one.
    BURR_INLINE unsigned countIn(uint64_t mask) const {
      return countOnes(low & mask) + 2 * countOnes(high & mask);
    }
    BURR_INLINE unsigned start() const { return countIn(bitsBelow(number)); }
    BURR_INLINE unsigned count() const { return (low >> number & 1) + 2 * (high >> number & 1); }
    BURR_INLINE bool hasOverflowed() const {
      return (load<uint16_t>(block + kOverflowAt) >> number % 16 & 1) != 0;
    }
  };

  BURR_INLINE static size_t countsAt(const Cells& cells) { return kOverflowAt - cells.segment / 4; }
  BURR_INLINE static uint8_t* blockOf(const Cells& cells, uint32_t bucket) {
    return cells.bytes + kBytes * (bucket >> trailingZeros(cells.segment));
  }
  BURR_INLINE static Bucket open(const Cells& cells, uint32_t bucket) {
    uint8_t* block = blockOf(cells, bucket);
    // The high bits are read from their end, so that the load stays within the cache line.
    return {block, bucket & (cells.segment - 1), load<uint64_t>(block + countsAt(cells)),
            load<uint64_t>(block + kOverflowAt - 8) >> (64 - cells.segment)};
  }

  /// Looks for a zero field among the bucket's differences from the tag, without a branch.
  BURR_INLINE static bool holds(const Cells& cells, const Bucket& bucket, uint32_t tag) {
    const uint64_t ones = 1 + (uint64_t{1} << cells.bits) + (uint64_t{1} << 2 * cells.bits);
    const uint64_t fields =
        loadBits(bucket.block, uint64_t{bucket.start()} * cells.bits) ^ tag * ones;
    return ((fields - ones) & ~fields & ones << (cells.bits - 1) &
            bitsBelow(bucket.count() * cells.bits)) != 0;
  }

  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    const uint32_t first = cells.reduce(hash >> 32);
    const auto tag = static_cast<uint32_t>(hash) >> (32 - cells.bits);
    return {first, CuckooBuckets::other(cells, first, tag), 0, tag};
  }
  BURR_INLINE static void fetch(const Cells& cells, Probe probe) {
    prefetch(blockOf(cells, probe.first));
    prefetch(blockOf(cells, probe.second));
  }
  BURR_INLINE static bool test(const Cells& cells, Probe probe) {
    const Bucket first = open(cells, probe.first);
    if (holds(cells, first, probe.tag)) return true;
    return first.hasOverflowed() && holds(cells, open(cells, probe.second), probe.tag);
  }
};

}  // namespace burr::bench
