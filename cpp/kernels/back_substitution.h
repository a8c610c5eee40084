// Back-substitution, eight columns of the solution at once. Each lane slides a window over one
// column; after 64 slots the window is that column's word of the interleaved block.
#pragma once

#include "kernels/kernel.h"
#include "kernels/word.h"

namespace burr::kernels {

struct Equation {
  uint64_t lower, upper, value;
};

/// A slot's row without its first `skipped` coefficients.
template <int Words>
BURR_INLINE Equation equationOf(const Echelon& block, size_t slot, int skipped) {
  const uint64_t* row = block.coefficients + Words * slot;
  const uint64_t upper = Words == 2 ? row[Words - 1] : 0;
  return {row[0] >> skipped | upper << (64 - skipped), upper >> skipped, block.value(slot)};
}

/// Advances the windows of `Vectors` vectors of columns, from `column` on, over one block.
template <class Lanes, int Words, int Vectors>
BURR_INLINE void solveColumns(const Echelon& block, unsigned column, uint64_t (&state)[2][64]) {
  // In vectors each step waits for the one before it, so a step solves several slots. The later
  // rows are substituted into the earlier, so that all depend only on the slots beyond.
  constexpr int kStepSlots = Lanes::kLanes == 1 ? 1 : 4;
  Lanes lower[Vectors];
  Lanes upper[Vectors];
  Lanes ownBit[Vectors];
  BURR_UNROLL
  for (int i = 0; i < Vectors; i++) {
    lower[i] = Lanes::load(&state[0][column + i * Lanes::kLanes]);
    upper[i] = Lanes::load(&state[1][column + i * Lanes::kLanes]);
    ownBit[i] = Lanes(1) << (Lanes::laneNumbers() + Lanes(uint64_t{Lanes::kLanes} * i));
  }
  for (size_t slot = kBlockSlots; slot != 0;) {
    slot -= kStepSlots;
    Equation equations[kStepSlots];
    BURR_UNROLL
    for (int k = kStepSlots - 1; k >= 0; k--) {
      Equation& equation = equations[k] = equationOf<Words>(block, slot + k, kStepSlots - k);
      BURR_UNROLL
      for (int later = k + 1; later < kStepSlots; later++) {
        const uint64_t picked = -(block.coefficients[Words * (slot + k)] >> (later - k) & 1);
        equation.lower ^= equations[later].lower & picked;
        equation.upper ^= equations[later].upper & picked;
        equation.value ^= equations[later].value & picked;
      }
    }
    BURR_UNROLL
    for (int i = 0; i < Vectors; i++) {
      Lanes solved = lower[i] << kStepSlots;
      BURR_UNROLL
      for (int k = 0; k < kStepSlots; k++) {
        const Equation& equation = equations[k];
        Lanes terms =
            (ownBit[i] & Lanes(equation.value >> column)) ^ (lower[i] & Lanes(equation.lower));
        if constexpr (Words == 2) terms = terms ^ (upper[i] & Lanes(equation.upper));
        solved = solved | ((terms.parities() & Lanes(1)) << k);
      }
      if constexpr (Words == 2) upper[i] = upper[i] << kStepSlots | lower[i] >> (64 - kStepSlots);
      lower[i] = solved;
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
  // More columns at once share the work on the rows.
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

template <class Lanes, class SolvingLanes, int Words>
void solveBlocks(const Table& table, const Echelon& echelon, uint64_t first, uint64_t end,
                 uint64_t (&state)[2][64], uint64_t* words) {
  for (uint64_t block = end; block-- > first;) {
    const unsigned columns = table.columns(block);
    // A solution has its first slot in the lowest bit, so the rows are turned round.
    Echelon slots = echelon.from((block - first) * kBlockSlots, Words);
    alignas(64) uint64_t rows[Words * kBlockSlots];
    for (size_t i = 0; i < size_t{Words} * kBlockSlots; i += Lanes::kLanes) {
      reversed(Lanes::load(slots.coefficients + i)).store(rows + i);
    }
    slots.coefficients = rows;
    solveBlock<Words>(SolvingLanes{}, slots, columns, state);
    std::memcpy(words + (table.byteOffset(block) - table.byteOffset(first)) / 8, state[0],
                size_t{8} * columns);
  }
}

template <class Lanes, class SolvingLanes>
void backSubstitute(const Config& config, const Table& table, const Echelon& echelon,
                    uint64_t first, uint64_t end, uint64_t (&state)[2][64], uint64_t* words) {
  if (config.rowWords() == 1) {
    solveBlocks<Lanes, SolvingLanes, 1>(table, echelon, first, end, state, words);
  } else {
    solveBlocks<Lanes, SolvingLanes, 2>(table, echelon, first, end, state, words);
  }
}

}  // namespace burr::kernels
