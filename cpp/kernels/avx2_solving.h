// Back-substitution for AVX2, which cannot count bits. A parity by folding takes some twenty
// cycles, and each slot would wait for that of the slot after it. So four slots share one fold:
// their rows are multiplied with the solution beyond all four, and a small table then adds what the
// four contribute to one another.
#pragma once

#include <immintrin.h>

#include "kernels/kernel.h"

namespace burr::kernels {

/// Folds the 32-bit lanes of four vectors to a byte each, and gives each byte's parity as 0 or -1.
/// Byte i of a lane comes from vector i, and is xored with `extra` before its parity is taken.
BURR_INLINE __m256i parityOfFour(const __m256i (&terms)[4], __m256i extra) {
  constexpr int kUpperHalves = 0xaa;
  const __m256i swapHalves = _mm256_broadcastsi128_si256(
      _mm_setr_epi8(2, 3, 0, 1, 6, 7, 4, 5, 10, 11, 8, 9, 14, 15, 12, 13));
  __m256i halves[2];
  BURR_UNROLL
  for (int i = 0; i < 2; i++) {
    const __m256i staying = _mm256_blend_epi16(terms[i], terms[i + 2], kUpperHalves);
    const __m256i moving = _mm256_blend_epi16(terms[i + 2], terms[i], kUpperHalves);
    halves[i] = _mm256_xor_si256(staying, _mm256_shuffle_epi8(moving, swapHalves));
  }
  const __m256i even = _mm256_xor_si256(halves[0], _mm256_srli_epi16(halves[0], 8));
  const __m256i odd = _mm256_xor_si256(halves[1], _mm256_slli_epi16(halves[1], 8));
  const __m256i bytes =
      _mm256_xor_si256(_mm256_blendv_epi8(odd, even, _mm256_set1_epi16(0x00ff)), extra);
  const __m256i nibbles = _mm256_and_si256(_mm256_xor_si256(bytes, _mm256_srli_epi16(bytes, 4)),
                                           _mm256_set1_epi8(0x0f));
  const __m256i isOdd = _mm256_broadcastsi128_si256(
      _mm_setr_epi8(0, -1, -1, 0, -1, 0, 0, -1, -1, 0, 0, -1, 0, -1, -1, 0));
  return _mm256_shuffle_epi8(isOdd, nibbles);
}

/// The solutions of all systems of four slots, by their coefficients and right-hand sides.
struct FourSlotSystems {
  /// The six coefficients above the diagonal. `rows` are `stride` words apart.
  BURR_INLINE static unsigned numberOf(const uint64_t* rows, size_t stride) {
    return static_cast<unsigned>((rows[0] >> 1 & 7) | (rows[stride] >> 1 & 3) << 3 |
                                 (rows[2 * stride] >> 1 & 1) << 5);
  }

  constexpr FourSlotSystems() {
    for (unsigned number = 0; number < 64; number++) {
      const unsigned laterSlots[3] = {(number & 7) << 1, (number >> 3 & 3) << 2, number >> 5 << 3};
      for (unsigned sides = 0; sides < 16; sides++) {
        unsigned solution = sides;
        for (int slot = 2; slot >= 0; slot--) {
          const unsigned terms = laterSlots[slot] & solution;
          solution ^= ((terms >> 1 ^ terms >> 2 ^ terms >> 3) & 1) << slot;
        }
        solutions[number][sides] = static_cast<uint8_t>(solution);
      }
    }
  }

  uint8_t solutions[64][16] = {};
};
constexpr FourSlotSystems kFourSlotSystems;

/// Overloads solveBlock() of back_substitution.h. `Tag` is private to the kernel, as in word.h.
template <class Tag>
struct FourSlotSolver {};

template <int Words, class Tag>
BURR_INLINE void solveBlock(FourSlotSolver<Tag> /*tag*/, const Echelon& block, unsigned columns,
                            uint64_t (&state)[2][64]) {
  // A lane is a column, and its window is spread over this many vectors, 32 slots to each.
  constexpr int kParts = 2 * Words;
  // Each row's coefficients beyond its group of four slots.
  alignas(32) uint64_t beyond[Words][kBlockSlots];
  for (size_t first = 0; first < kBlockSlots; first += 4) {
    BURR_UNROLL
    for (size_t i = 0; i < 4; i++) {
      const uint64_t* row = block.coefficients + Words * (first + i);
      beyond[Words - 1][first + i] = row[Words - 1] >> (4 - i);
      if (Words == 2) beyond[0][first + i] = row[0] >> (4 - i) | row[1] << (60 + i);
    }
  }

  for (unsigned column = 0; column < columns; column += 8) {
    alignas(32) uint32_t parts[kParts][8];
    for (int part = 0; part < kParts; part++) {
      for (unsigned i = 0; i < 8; i++) {
        parts[part][i] = static_cast<uint32_t>(state[part / 2][column + i] >> (part % 2 * 32));
      }
    }
    __m256i window[kParts];
    std::memcpy(window, parts, sizeof window);

    for (size_t first = kBlockSlots; first != 0;) {
      first -= 4;
      __m256i terms[4];
      uint32_t values = 0;
      BURR_UNROLL
      for (size_t i = 0; i < 4; i++) {
        terms[i] = _mm256_setzero_si256();
        BURR_UNROLL
        for (int part = kParts - 1; part >= 0; part--) {
          const auto* word = reinterpret_cast<const uint8_t*>(&beyond[part / 2][first + i]);
          const __m256i row = _mm256_set1_epi32(load<int32_t>(word + (part % 2 == 0 ? 0 : 4)));
          terms[i] = _mm256_xor_si256(terms[i], _mm256_and_si256(row, window[part]));
        }
        values |= uint32_t{block.values[(first + i) * block.valueBytes + column / 8]} << (8 * i);
      }
      const __m256i valueBits =
          _mm256_and_si256(_mm256_srlv_epi32(_mm256_set1_epi32(static_cast<int>(values)),
                                             _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7)),
                           _mm256_set1_epi8(1));
      // Weighs a lane's four bytes by -1, -2, -4 and -8, and adds them.
      const __m256i sides = _mm256_madd_epi16(
          _mm256_maddubs_epi16(_mm256_set1_epi32(0x08040201), parityOfFour(terms, valueBits)),
          _mm256_set1_epi16(-1));
      const unsigned system = FourSlotSystems::numberOf(block.coefficients + Words * first, Words);
      const __m256i solved = _mm256_shuffle_epi8(
          _mm256_broadcastsi128_si256(load<__m128i>(kFourSlotSystems.solutions[system])), sides);
      BURR_UNROLL
      for (int part = kParts - 1; part >= 0; part--) {
        const __m256i entering = part == 0 ? solved : _mm256_srli_epi32(window[part - 1], 32 - 4);
        window[part] = _mm256_or_si256(_mm256_slli_epi32(window[part], 4), entering);
      }
    }

    std::memcpy(parts, window, sizeof window);
    for (size_t word = 0; word < Words; word++) {
      for (unsigned i = 0; i < 8; i++) {
        state[word][column + i] = uint64_t{parts[2 * word + 1][i]} << 32 | parts[2 * word][i];
      }
    }
  }
}

}  // namespace burr::kernels
