#include "workloads.h"

#include <algorithm>

#include "base/parallel.h"
#include "ribbon/hashing.h"

namespace burr::bench {
namespace {

/// With several filters, a batch of this many keys goes to one of them.
constexpr size_t kBatchKeys = 4096;
constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;

void queryAtRandom(const Filters& filters, Hashes hashes, bool batched, uint64_t state,
                   uint8_t* out) {
  const auto pick = [&, all = filters.data(), count = filters.size()]() -> const Contender& {
    state = state * 0xd1342543de82ef95 + 1;
    return *all[multiplyHigh(state, count)];
  };
  if (batched) {
    for (size_t i = 0; i < hashes.count; i += kBatchKeys) {
      pick().hasBatch({hashes.data + i, std::min(kBatchKeys, hashes.count - i)}, out + i);
    }
  } else {
    for (size_t i = 0; i < hashes.count; i++) out[i] = pick().has(hashes.data[i]);
  }
}

}  // namespace

Filters buildFilters(const Recipe& recipe, Hashes keys, size_t count, unsigned threads) {
  Filters filters(count);
  parallelFor(threads, count, [&](size_t i, unsigned /*worker*/) { filters[i] = recipe(keys); });
  return filters;
}

void queryFilters(const Filters& filters, Hashes hashes, bool batched, unsigned threads,
                  uint8_t* out) {
  parallelFor(threads, threads, [&](size_t thread, unsigned /*worker*/) {
    uint8_t* own = out + thread * hashes.count;
    if (filters.size() > 1) {
      queryAtRandom(filters, hashes, batched, mix<uint64_t>(thread + 1), own);
    } else if (batched) {
      filters[0]->hasBatch(hashes, own);
    } else {
      filters[0]->hasEach(hashes, own);
    }
  });
}

void fillRandom(uint64_t first, size_t count, uint64_t* out) {
  for (size_t i = 0; i < count; i++) {
    out[i] = scramble((first + i + 1) * kGoldenRatio, 0xbf58476d1ce4e5b9);
  }
}

}  // namespace burr::bench
