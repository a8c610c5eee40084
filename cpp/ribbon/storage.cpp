#include "ribbon/storage.h"

#include <algorithm>

namespace burr {
namespace {

/// Transposes a 64 x 64 bit matrix by swapping ever smaller off-diagonal squares.
void transpose(uint64_t (&rows)[64]) {
  uint64_t mask = lowBits(32);
  for (unsigned side = 32; side != 0; side /= 2, mask ^= mask << side) {
    for (unsigned first = 0; first < 64; first += 2 * side) {
      for (unsigned row = first; row < first + side; row++) {
        const uint64_t swapped = ((rows[row] >> side) ^ rows[row + side]) & mask;
        rows[row] ^= swapped << side;
        rows[row + side] ^= swapped;
      }
    }
  }
}

}  // namespace

void makeContiguous(uint64_t* words, uint64_t blocks, unsigned bits) {
  for (uint64_t* block = words; block != words + blocks * bits; block += bits) {
    uint64_t slots[kBlockSlots] = {};
    std::copy_n(block, bits, slots);
    transpose(slots);
    std::fill_n(block, bits, 0);
    for (unsigned slot = 0; slot < kBlockSlots; slot++) {
      const unsigned word = slot * bits / 64;
      const unsigned shift = slot * bits % 64;
      block[word] |= slots[slot] << shift;
      if (shift + bits > 64) block[word + 1] |= slots[slot] >> (64 - shift);
    }
  }
}

}  // namespace burr
