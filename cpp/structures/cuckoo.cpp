#include "structures/cuckoo.h"

#include <array>

namespace burr {

// Khosla's local search allocation. A cell's label is a lower bound on the evictions that lead from
// it to a free cell, and a key always takes its cell with the lowest.
bool placeInCells(const std::vector<uint64_t>& hashes, uint64_t attempt, uint64_t cells,
                  std::vector<uint8_t>& choices, const Resources& resources) {
  constexpr uint64_t kHopeless = 100;
  if (cells > UINT32_MAX) throw Error(Code::Limit, "too many hashes share their first bits");
  std::vector<std::array<uint32_t, kCuckooChoices>> candidates(hashes.size());
  std::vector<uint32_t> owners(cells);
  std::vector<uint8_t> labels(cells);
  choices.resize(hashes.size());
  for (uint32_t next = 0; next < hashes.size(); next++) {
    if (next % 4096 == 0) resources.throwIfCancelled();
    for (unsigned choice = 0; choice < kCuckooChoices; choice++) {
      candidates[next][choice] =
          static_cast<uint32_t>(cuckooCell(hashes[next], attempt, choice, cells));
    }
    for (uint32_t key = next;;) {
      uint64_t best = ~uint64_t{0};  // label, then choice
      uint64_t second = best;
      for (unsigned choice = 0; choice < kCuckooChoices; choice++) {
        const uint64_t rank = uint64_t{labels[candidates[key][choice]]} * kCuckooChoices + choice;
        second = std::min(second, std::max(best, rank));
        best = std::min(best, rank);
      }
      if (best / kCuckooChoices >= kHopeless) return false;
      choices[key] = best % kCuckooChoices;
      const uint32_t cell = candidates[key][best % kCuckooChoices];
      labels[cell] = static_cast<uint8_t>(std::min(second / kCuckooChoices + 1, kHopeless));
      std::swap(key, owners[cell]);
      if (best < kCuckooChoices) break;  // label 0: the cell was free
    }
  }
  return true;
}

}  // namespace burr
