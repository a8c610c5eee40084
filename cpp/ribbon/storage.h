// Where a layer's solution lies (paper, "Table Representation").
//
// A block holds 64 slots in one word per column. Interleaved, word j is bit j of every slot, so a
// query takes a parity per column from two blocks. Contiguous, the same words hold the slots one
// after another, which suits the eight lookups of a sparse row.
//
// With fractional bits the last blocks are long: they have one column more. A row reaches only
// forward, so one that starts in a long block never meets a short one.
#pragma once

#include "ribbon/config.h"

namespace burr {

struct Table {
  uint64_t starts = 0;  ///< A multiple of 64, below 2^38.
  uint64_t blocks = 0;
  uint64_t firstLongBlock = 0;
  unsigned bits = 0;

  Table() = default;
  BURR_INLINE Table(const Config& config, uint64_t startBlocks)
      : starts(startBlocks * kBlockSlots),
        blocks(startBlocks + config.rowWords()),
        firstLongBlock(config.fraction == 0
                           ? blocks
                           : startBlocks - divideUp(startBlocks * config.fraction, kFractionUnit)),
        bits(config.bits) {}

  BURR_INLINE unsigned columns(uint64_t block) const {
    return bits + (block >= firstLongBlock ? 1 : 0);
  }
  BURR_INLINE uint64_t byteOffset(uint64_t block) const {
    return 8 * (block * bits + (block > firstLongBlock ? block - firstLongBlock : 0));
  }
  BURR_INLINE uint64_t byteSize() const { return byteOffset(blocks); }
};

/// Reads one slot of a contiguous table, touching up to 8 bytes beyond the slot's first.
BURR_INLINE uint64_t contiguousSlot(const uint8_t* solution, uint64_t slot, unsigned bits) {
  const uint8_t* first = solution + slot * bits / 8;
  const unsigned shift = slot * bits % 8;
  const uint64_t word = load<uint64_t>(first) >> shift;
  return bits <= 57 ? word : word | (uint64_t{first[8]} << 1 << (63 - shift));
}

/// Rewrites interleaved blocks of `bits` columns as contiguous ones.
void makeContiguous(uint64_t* words, uint64_t blocks, unsigned bits);

}  // namespace burr
