// Where each baseline keeps a key. Construction and the hot loops share this, so all of it is
// inlined (see base/bits.h). Every baseline remixes the master hash as a ribbon's layer does.
#pragma once

#include "ribbon/hashing.h"

namespace burr::bench {

/// Any baseline's table. Eight more bytes are readable beyond its end.
struct Cells {
  uint8_t* bytes = nullptr;
  uint64_t salt = 0;
  uint32_t range = 0;    ///< The number of places that a key's first probe may go to.
  uint32_t segment = 0;  ///< Binary fuse: the cells in a segment, a power of two.
  unsigned bits = 0;     ///< Bloom: the bits that a key sets. Else those of a fingerprint.
  bool large = false;    ///< Whether prefetching pays.

  BURR_INLINE uint64_t hashOf(uint64_t key) const { return mix(key + salt); }
  /// From the low half of `hash` to below `range`, by a product that every vector unit has.
  BURR_INLINE uint32_t reduce(uint64_t hash) const {
    return static_cast<uint32_t>(uint64_t{static_cast<uint32_t>(hash)} * range >> 32);
  }
};

/// Up to three places in a table, and what to look for there.
struct Probe {
  uint32_t first, second, third, tag;
};

/// Graf and Lemire, "Xor Filters": a cell in each third of the table.
struct XorLayout {
  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    const uint64_t more = scramble(hash, 0xc2b2ae3d27d4eb4f);
    return {cells.reduce(hash >> 32), cells.range + cells.reduce(hash),
            2 * cells.range + cells.reduce(more >> 32), static_cast<uint32_t>(more)};
  }
};

/// Graf and Lemire, "Binary Fuse Filters": a cell in each of three consecutive segments.
struct FuseLayout {
  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    const uint32_t first = cells.reduce(hash >> 32);
    const uint32_t within = cells.segment - 1;
    return {first, (first + cells.segment) ^ (static_cast<uint32_t>(hash >> 18) & within),
            (first + 2 * cells.segment) ^ (static_cast<uint32_t>(hash) & within),
            static_cast<uint32_t>(hash ^ hash >> 32)};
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
    return load<uint64_t>(address(cells, index)) >> (index * cells.bits % 8);
  }

  /// Zero if the key's three cells add up to its fingerprint.
  BURR_INLINE static uint64_t mismatch(const Cells& cells, Probe probe) {
    const uint64_t sum =
        read(cells, probe.first) ^ read(cells, probe.second) ^ read(cells, probe.third);
    return (sum ^ probe.tag) & lowBits(Bytes != 0 ? 8 * Bytes : cells.bits);
  }

  /// The cell must hold zero.
  BURR_INLINE static void write(const Cells& cells, uint64_t index, uint64_t value) {
    uint8_t* to = address(cells, index);
    if constexpr (Bytes == 1) {
      *to = static_cast<uint8_t>(value);
    } else if constexpr (Bytes == 2) {
      store(to, static_cast<uint16_t>(value));
    } else {
      store(to, load<uint64_t>(to) | value << (index * cells.bits % 8));
    }
  }
};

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
};

/// Putze, Sanders and Singler's blocked Bloom filter, split for SIMD: a key sets one bit in each
/// 32-bit word of one block.
constexpr size_t kBlockWords = 8;
constexpr size_t kBlockBytes = 4 * kBlockWords;

}  // namespace burr::bench
