// Back-substitution, eight columns of the solution at once. Each lane slides a window over one
// column; after 64 slots the window is that column's word of the interleaved block.
#pragma once

#include "kernels/kernel.h"

namespace burr::kernels {

/// Advances the windows of `Vectors` vectors of columns, from `column` on, over one block.
template <class Lanes, int Words, int Vectors>
BURR_INLINE void solveColumns(const Echelon& block, unsigned column, uint64_t (&state)[2][64]) {
  Lanes lower[Vectors];
  Lanes upper[Vectors];
  BURR_UNROLL
  for (int i = 0; i < Vectors; i++) {
    lower[i] = Lanes::load(&state[0][column + i * Lanes::kLanes]);
    upper[i] = Lanes::load(&state[1][column + i * Lanes::kLanes]);
  }
  for (size_t slot = kBlockSlots; slot-- > 0;) {
    const uint64_t* row = block.coefficients + Words * slot;
    const Lanes lowerRow(Words == 1 ? row[0] >> 1 : row[0] >> 1 | row[Words - 1] << 63);
    const Lanes upperRow(row[Words - 1] >> 1);
    const Lanes value(block.value(slot) >> column);
    BURR_UNROLL
    for (int i = 0; i < Vectors; i++) {
      Lanes terms = lower[i] & lowerRow;
      if constexpr (Words == 2) {
        terms = terms ^ (upper[i] & upperRow);
        upper[i] = (upper[i] << 1) | (lower[i] >> 63);
      }
      const Lanes bit = value >> (Lanes::laneNumbers() + Lanes(uint64_t{Lanes::kLanes} * i));
      lower[i] = (lower[i] << 1) + ((terms.parities() ^ bit) & Lanes(1));
    }
  }
  BURR_UNROLL
  for (int i = 0; i < Vectors; i++) {
    lower[i].store(&state[0][column + i * Lanes::kLanes]);
    upper[i].store(&state[1][column + i * Lanes::kLanes]);
  }
}

/// Advances the windows of all columns over one block. A kernel may overload this.
template <int Words, class Lanes>
BURR_INLINE void solveBlock(Lanes /*tag*/, const Echelon& block, unsigned columns,
                            uint64_t (&state)[2][64]) {
  // A step waits for the one before it, so more columns at once cost little more.
  constexpr int kFew = Lanes::kLanes == 1 ? 4 : 1;
  constexpr unsigned kStepColumns = kFew * Lanes::kLanes;
  for (unsigned column = 0; column < columns; column += 2 * kStepColumns) {
    if (columns - column > kStepColumns) {
      solveColumns<Lanes, Words, 2 * kFew>(block, column, state);
    } else {
      solveColumns<Lanes, Words, kFew>(block, column, state);
    }
  }
}

template <class Lanes, int Words>
void solveBlocks(const Table& table, const Echelon& echelon, uint64_t first, uint64_t end,
                 uint64_t (&state)[2][64], uint64_t* words) {
  for (uint64_t block = end; block-- > first;) {
    const unsigned columns = table.columns(block);
    solveBlock<Words>(Lanes{}, echelon.from((block - first) * kBlockSlots, Words), columns, state);
    std::memcpy(words + (table.byteOffset(block) - table.byteOffset(first)) / 8, state[0],
                size_t{8} * columns);
  }
}

template <class Lanes>
void backSubstitute(const Config& config, const Table& table, const Echelon& echelon,
                    uint64_t first, uint64_t end, uint64_t (&state)[2][64], uint64_t* words) {
  if (config.rowWords() == 1) {
    solveBlocks<Lanes, 1>(table, echelon, first, end, state, words);
  } else {
    solveBlocks<Lanes, 2>(table, echelon, first, end, state, words);
  }
}

}  // namespace burr::kernels
