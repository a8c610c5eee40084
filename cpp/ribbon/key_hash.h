// From a key to its master hash: XXH3-64 of the key's bytes, the same in every host.
#pragma once

#include <cstddef>
#include <cstdint>

namespace burr {

uint64_t hashKey(const void* bytes, size_t size, uint64_t seed);
/// The hash of the key with the bytes A to Z as a to z. No other byte changes.
uint64_t hashFolded(const void* bytes, size_t size, uint64_t seed);

inline uint64_t hashKey(const void* bytes, size_t size, uint64_t seed, bool ignoreCase) {
  return ignoreCase ? hashFolded(bytes, size, seed) : hashKey(bytes, size, seed);
}

/// An integer key is its decimal text.
uint64_t hashInteger(int64_t key, uint64_t seed);
uint64_t hashInteger(uint64_t key, uint64_t seed);

/// The element types of JavaScript's typed arrays that can be keys. Doubles are safe integers.
enum class IntegerType { Int8, Uint8, Int16, Uint16, Int32, Uint32, Int64, Uint64, Double };

// These write `count` hashes to `out`. Neither it nor the keys need be aligned.

void hashIntegers(const void* keys, IntegerType type, size_t count, uint64_t seed, uint8_t* out);

/// For keys that lie one after another, each of `length` bytes or, given `ends`, up to its end.
void hashPacked(const uint8_t* keys, const uint32_t* ends, size_t length, size_t count,
                uint64_t seed, bool ignoreCase, uint8_t* out);

}  // namespace burr
