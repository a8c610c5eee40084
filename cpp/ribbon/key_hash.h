// From a key to its master hash: XXH3-64 of the key's bytes, the same in every host.
#pragma once

#include <cstddef>
#include <cstdint>

namespace burr {

uint64_t hashKey(const void* bytes, size_t size, uint64_t seed);

/// An integer key is its decimal text.
uint64_t hashInteger(int64_t key, uint64_t seed);
uint64_t hashInteger(uint64_t key, uint64_t seed);

}  // namespace burr
