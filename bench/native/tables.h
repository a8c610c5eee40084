// What the baselines' tables have in common. Each kind of table has a header that says where it
// keeps a key. Construction and the hot loops share those, so all of them are inlined (see
// base/bits.h). Every baseline remixes the master hash as a ribbon's layer does.
#pragma once

#include "ribbon/hashing.h"

namespace burr::bench {

/// From the low half of `hash` to below `range`, by a product that every vector unit has.
BURR_INLINE uint32_t scaleTo(uint64_t hash, uint32_t range) {
  return static_cast<uint32_t>(uint64_t{static_cast<uint32_t>(hash)} * range >> 32);
}

/// For a key that needs more than 64 bits of hash.
BURR_INLINE uint64_t rehash(uint64_t hash) { return scramble(hash, 0xc2b2ae3d27d4eb4f); }
/// A cheaper step, of whose result only the upper half is well mixed.
BURR_INLINE uint64_t nextHash(uint64_t hash) { return hash * 0xd1342543de82ef95; }

/// A word with the lowest `count` bits set, for 0 to 63.
BURR_INLINE uint64_t bitsBelow(unsigned count) { return (uint64_t{1} << count) - 1; }

BURR_INLINE unsigned countOnes(uint64_t word) {
#ifdef BURR_BUILTINS
  return static_cast<unsigned>(__builtin_popcountll(word));
#else
  word -= word >> 1 & 0x5555555555555555;
  word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
  return ((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56;
#endif
}

/// The 57 or more bits from bit `position` on.
BURR_INLINE uint64_t loadBits(const uint8_t* bytes, uint64_t position) {
  return load<uint64_t>(bytes + position / 8) >> position % 8;
}
/// Sets the ones of `value`, of at most 57 bits, from bit `position` on.
BURR_INLINE void setBits(uint8_t* bytes, uint64_t position, uint64_t value) {
  store(bytes + position / 8, load<uint64_t>(bytes + position / 8) | value << position % 8);
}

/// Any baseline's table. Eight more bytes are readable beyond its end.
struct Cells {
  uint8_t* bytes = nullptr;
  uint64_t salt = 0;
  uint32_t range = 0;      ///< The number of places that a key's first probe may go to.
  uint32_t segment = 0;    ///< The size of a part of the table; its header says which.
  unsigned bits = 0;       ///< Bloom: the bits that a key sets. Else those of a fingerprint.
  bool large = false;      ///< Whether prefetching pays.
  size_t index = 0;        ///< Where in `bytes` an index to the cells begins, if they have one.
  unsigned indexBits = 0;  ///< The width of its entries, if that varies.

  BURR_INLINE uint64_t hashOf(uint64_t key) const { return mix(key + salt); }
  BURR_INLINE uint32_t reduce(uint64_t hash) const { return scaleTo(hash, range); }
};

/// Up to three places in a table, and what to look for there.
struct Probe {
  uint32_t first, second, third, tag;
};

struct WideProbe : Probe {
  uint32_t fourth;
};

}  // namespace burr::bench
