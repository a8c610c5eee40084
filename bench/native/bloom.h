// The blocked Bloom filters of Putze, Sanders and Singler, "Cache-, Hash- and Space-Efficient Bloom
// Filters".
#pragma once

#include "tables.h"

// Only the hot loops are compiled with a kernel's instructions.
#if defined(BURR_BENCH_LOOPS) && (defined(BURR_BENCH_AVX2) || defined(BURR_BENCH_AVX512))
#define BURR_BENCH_X86
#include <immintrin.h>
#elif defined(BURR_BENCH_NEON)
#include <arm_neon.h>
#endif

namespace burr::bench {

constexpr size_t kBlockWords = 8;
constexpr size_t kBlockBytes = 4 * kBlockWords;

/// The top bits of a tag's product with each of these choose one of its bits in a block.
alignas(64) constexpr uint32_t kFactors[2 * kBlockWords] = {
    0x6a09e667, 0xbb67ae85, 0x3c6ef373, 0xa54ff53b, 0x510e527f, 0x9b05688d, 0x1f83d9ab, 0x5be0cd19,
    0xcbbb9d5d, 0x629a292b, 0x9159015b, 0x152fecd9, 0x67332667, 0x8eb44a87, 0xdb0c2e0d, 0x47b5481d};

/// Split for SIMD: a key sets one bit in each 32-bit word of one block.
struct Blocked {
  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    return {cells.reduce(hash >> 32), 0, 0, static_cast<uint32_t>(hash ^ hash >> 32)};
  }
  BURR_INLINE static uint32_t* block(const Cells& cells, Probe probe) {
    return reinterpret_cast<uint32_t*>(cells.bytes + kBlockBytes * probe.first);
  }
  BURR_INLINE static void fetch(const Cells& cells, Probe probe) { prefetch(block(cells, probe)); }

#if defined(BURR_BENCH_X86)
  BURR_INLINE static __m256i pattern(uint32_t tag) {
    const __m256i products =
        _mm256_mullo_epi32(_mm256_set1_epi32(static_cast<int>(tag)), load<__m256i>(kFactors));
    return _mm256_sllv_epi32(_mm256_set1_epi32(1), _mm256_srli_epi32(products, 27));
  }
  BURR_INLINE static bool test(const Cells& cells, Probe probe) {
    const auto* words = reinterpret_cast<const __m256i*>(block(cells, probe));
    return _mm256_testc_si256(*words, pattern(probe.tag)) != 0;
  }
  BURR_INLINE static void set(const Cells& cells, Probe probe) {
    auto* words = reinterpret_cast<__m256i*>(block(cells, probe));
    *words = _mm256_or_si256(*words, pattern(probe.tag));
  }
#elif defined(BURR_BENCH_NEON)
  BURR_INLINE static uint32x4_t pattern(uint32_t tag, size_t word) {
    const uint32x4_t shifts = vshrq_n_u32(vmulq_n_u32(vld1q_u32(kFactors + word), tag), 27);
    return vshlq_u32(vdupq_n_u32(1), vreinterpretq_s32_u32(shifts));
  }
  BURR_INLINE static bool test(const Cells& cells, Probe probe) {
    const uint32_t* words = block(cells, probe);
    return vmaxvq_u32(vorrq_u32(vbicq_u32(pattern(probe.tag, 0), vld1q_u32(words)),
                                vbicq_u32(pattern(probe.tag, 4), vld1q_u32(words + 4)))) == 0;
  }
  BURR_INLINE static void set(const Cells& cells, Probe probe) {
    uint32_t* words = block(cells, probe);
    for (size_t i = 0; i < kBlockWords; i += 4) {
      vst1q_u32(words + i, vorrq_u32(vld1q_u32(words + i), pattern(probe.tag, i)));
    }
  }
#else
  BURR_INLINE static bool test(const Cells& cells, Probe probe) {
    const uint32_t* words = block(cells, probe);
    uint32_t all = 1;
    for (size_t i = 0; i < kBlockWords; i++) all &= words[i] >> (probe.tag * kFactors[i] >> 27);
    return all != 0;
  }
  BURR_INLINE static void set(const Cells& cells, Probe probe) {
    uint32_t* words = block(cells, probe);
    for (size_t i = 0; i < kBlockWords; i++) words[i] |= 1U << (probe.tag * kFactors[i] >> 27);
  }
#endif
};

/// A key sets its `bits` anywhere in two cache lines, in each by turns.
struct TwoBlocks {
  static constexpr size_t kBytes = 64;

  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    return {cells.reduce(hash >> 32), cells.reduce(nextHash(hash) >> 32), 0,
            static_cast<uint32_t>(hash)};
  }
  /// The line for the key's bit number `i`.
  BURR_INLINE static uint32_t* line(const Cells& cells, Probe probe, unsigned i) {
    return reinterpret_cast<uint32_t*>(cells.bytes +
                                       kBytes * (i % 2 == 0 ? probe.first : probe.second));
  }
  BURR_INLINE static void fetch(const Cells& cells, Probe probe) {
    prefetch(line(cells, probe, 0));
    prefetch(line(cells, probe, 1));
  }
  BURR_INLINE static void set(const Cells& cells, Probe probe) {
    for (unsigned i = 0; i < cells.bits; i++) {
      const uint32_t bit = probe.tag * kFactors[i] >> 23;
      line(cells, probe, i)[bit / 32] |= 1U << bit % 32;
    }
  }

#if defined(BURR_BENCH_X86)
  /// In each lane, the word of the line that the top four bits of its product name.
  BURR_INLINE static __m256 choose(const uint32_t* words, __m256i products) {
    const auto* halves = reinterpret_cast<const __m256*>(words);
    const __m256i index = _mm256_srli_epi32(products, 28);
#if defined(BURR_BENCH_AVX512)
    return _mm256_permutex2var_ps(halves[0], index, halves[1]);
#else
    return _mm256_blendv_ps(_mm256_permutevar8x32_ps(halves[0], index),
                            _mm256_permutevar8x32_ps(halves[1], index),
                            _mm256_castsi256_ps(products));
#endif
  }
  /// Eight of the key's bits, from number `first` on.
  BURR_INLINE static unsigned read(const Cells& cells, Probe probe, unsigned first) {
    const __m256i products = _mm256_mullo_epi32(_mm256_set1_epi32(static_cast<int>(probe.tag)),
                                                load<__m256i>(kFactors + first));
    const __m256 words = _mm256_blend_ps(choose(line(cells, probe, 0), products),
                                         choose(line(cells, probe, 1), products), 0xaa);
    const __m256i toTop =
        _mm256_andnot_si256(_mm256_srli_epi32(products, 23), _mm256_set1_epi32(31));
    const __m256i tops = _mm256_sllv_epi32(_mm256_castps_si256(words), toTop);
    return _mm256_movemask_ps(_mm256_castsi256_ps(tops));
  }
  BURR_INLINE static bool test(const Cells& cells, Probe probe) {
    const unsigned later = cells.bits > 8 ? read(cells, probe, 8) : 0;
    return (~(later << 8 | read(cells, probe, 0)) & bitsBelow(cells.bits)) == 0;
  }
#else
  BURR_INLINE static bool test(const Cells& cells, Probe probe) {
    uint32_t all = 1;
    for (unsigned i = 0; i < cells.bits; i++) {
      const uint32_t bit = probe.tag * kFactors[i] >> 23;
      all &= line(cells, probe, i)[bit / 32] >> bit % 32;
    }
    return all != 0;
  }
#endif
};

}  // namespace burr::bench
