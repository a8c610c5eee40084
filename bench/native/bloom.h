// The blocked Bloom filters of Putze, Sanders and Singler, "Cache-, Hash- and Space-Efficient Bloom
// Filters".
#pragma once

#include "tables.h"

#if defined(BURR_BENCH_AVX2) || defined(BURR_BENCH_AVX512)
#define BURR_BENCH_X86
#include <immintrin.h>
#elif defined(BURR_BENCH_NEON)
#include <arm_neon.h>
#endif

namespace burr::bench {

constexpr size_t kBlockWords = 8;
constexpr size_t kBlockBytes = 4 * kBlockWords;

/// The top bits of a tag's product with each of these choose one of its bits in a block.
alignas(32) constexpr uint32_t kFactors[kBlockWords] = {
    0x6a09e667, 0xbb67ae85, 0x3c6ef373, 0xa54ff53b, 0x510e527f, 0x9b05688d, 0x1f83d9ab, 0x5be0cd19};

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

/// A key sets half of its `bits` anywhere in one cache line, and the rest in another.
struct TwoBlocks {
  static constexpr size_t kBytes = 64;

  /// `third` is the tag for the first line.
  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    const uint64_t more = rehash(hash);
    return {cells.reduce(hash >> 32), cells.reduce(more >> 32),
            static_cast<uint32_t>(hash ^ hash >> 32), static_cast<uint32_t>(more ^ more >> 32)};
  }
  BURR_INLINE static uint32_t* line(const Cells& cells, uint32_t index) {
    return reinterpret_cast<uint32_t*>(cells.bytes + kBytes * index);
  }
  BURR_INLINE static void fetch(const Cells& cells, Probe probe) {
    prefetch(line(cells, probe.first));
    prefetch(line(cells, probe.second));
  }

  /// Has a one for each of the first `count` bits of the tag that is not set.
  BURR_INLINE static uint64_t unset(const uint32_t* words, uint32_t tag, unsigned count) {
#if defined(BURR_BENCH_X86)
    const __m256i products =
        _mm256_mullo_epi32(_mm256_set1_epi32(static_cast<int>(tag)), load<__m256i>(kFactors));
    const __m256i index = _mm256_srli_epi32(products, 28);
    const auto* halves = reinterpret_cast<const __m256*>(words);
    const __m256 chosen =
        _mm256_blendv_ps(_mm256_permutevar8x32_ps(halves[0], index),
                         _mm256_permutevar8x32_ps(halves[1], index), _mm256_castsi256_ps(products));
    const __m256i toTop =
        _mm256_andnot_si256(_mm256_srli_epi32(products, 23), _mm256_set1_epi32(31));
    const __m256i tops = _mm256_sllv_epi32(_mm256_castps_si256(chosen), toTop);
    return ~_mm256_movemask_ps(_mm256_castsi256_ps(tops)) & bitsBelow(count);
#else
    uint32_t all = 1;
    for (unsigned i = 0; i < count; i++) {
      const uint32_t bit = tag * kFactors[i] >> 23;
      all &= words[bit / 32] >> bit % 32;
    }
    return all ^ 1;
#endif
  }
  BURR_INLINE static bool test(const Cells& cells, Probe probe) {
    return (unset(line(cells, probe.first), probe.third, (cells.bits + 1) / 2) |
            unset(line(cells, probe.second), probe.tag, cells.bits / 2)) == 0;
  }

  BURR_INLINE static void set(uint32_t* words, uint32_t tag, unsigned count) {
    for (unsigned i = 0; i < count; i++) {
      const uint32_t bit = tag * kFactors[i] >> 23;
      words[bit / 32] |= 1U << bit % 32;
    }
  }
  BURR_INLINE static void set(const Cells& cells, Probe probe) {
    set(line(cells, probe.first), probe.third, (cells.bits + 1) / 2);
    set(line(cells, probe.second), probe.tag, cells.bits / 2);
  }
};

}  // namespace burr::bench
