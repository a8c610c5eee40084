#include "ribbon/key_hash.h"

#include <charconv>

#include "base/bits.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace burr {

BURR_NOINLINE uint64_t hashKey(const void* bytes, size_t size, uint64_t seed) {
  return XXH3_64bits_withSeed(bytes, size, seed);
}

template <class Integer>
static uint64_t hashDecimal(Integer key, uint64_t seed) {
  char text[20] = {};
  const char* end = std::to_chars(text, text + sizeof text, key).ptr;
  return hashKey(text, end - text, seed);
}

uint64_t hashInteger(int64_t key, uint64_t seed) { return hashDecimal(key, seed); }
uint64_t hashInteger(uint64_t key, uint64_t seed) { return hashDecimal(key, seed); }

}  // namespace burr
