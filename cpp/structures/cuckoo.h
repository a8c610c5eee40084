// Gives each key one of its four cells, no cell twice. That is nearly always possible up to a load
// of 97.68 %.
#pragma once

#include <vector>

#include "base/resources.h"
#include "ribbon/hashing.h"

namespace burr {

constexpr unsigned kCuckooChoices = 4;

BURR_INLINE uint64_t cuckooCell(uint64_t hash, uint64_t attempt, uint64_t choice, uint64_t cells) {
  return multiplyHigh(mix(hash + (attempt * kCuckooChoices + choice + 1) * 0xa0761d6478bd642f),
                      cells);
}

/// Sets each hash's choice, or returns false if this attempt's cells allow no placement.
bool placeInCells(const std::vector<uint64_t>& hashes, uint64_t attempt, uint64_t cells,
                  std::vector<uint8_t>& choices, const Resources& resources);

}  // namespace burr
