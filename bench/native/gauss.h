// Filters of one bit per key that need Gaussian elimination. Its cost grows steeply, so the keys
// are split into `range` chunks, each with its own stretch of the table and its own seed.
#pragma once

#include "peeling.h"

namespace burr::bench {

/// The table is made of 16-bit words, and a chunk has `segment` / 2^16 of them on average. Its
/// entry in the index has its seed, and above that how far it starts from where the average says.
struct Chunk {
  static constexpr unsigned kSeedBits = 3;

  uint32_t start, words;
  uint64_t hash;  ///< The key's, under the chunk's seed.

  BURR_INLINE static uint64_t seeded(uint64_t hash, uint64_t seed) {
    return hash * ((2 * seed + 1) * 0x9e3779b97f4a7c15);
  }
  BURR_INLINE static int64_t usualStart(const Cells& cells, uint64_t chunk) {
    return static_cast<int64_t>(chunk * cells.segment >> 16);
  }
  BURR_INLINE static uint32_t startOf(const Cells& cells, uint64_t chunk, uint64_t entry) {
    const auto signedEntry = static_cast<int64_t>(entry << (64 - cells.indexBits));
    return static_cast<uint32_t>(usualStart(cells, chunk) +
                                 (signedEntry >> (64 - cells.indexBits + kSeedBits)));
  }

  BURR_INLINE static Chunk of(const Cells& cells, uint64_t hash) {
    const uint64_t chunk = cells.reduce(hash >> 32);
    const uint64_t entries = loadBits(cells.bytes + cells.index, chunk * cells.indexBits);
    const uint32_t start = startOf(cells, chunk, entries);
    return {start, startOf(cells, chunk + 1, entries >> cells.indexBits) - start,
            seeded(hash, entries & bitsBelow(kSeedBits))};
  }
};

/// Genuzio, Ottaviano and Vigna, "Fast Scalable Construction of (Minimal Perfect Hash) Functions":
/// a cell in each quarter of the chunk.
struct GovRows {
  BURR_INLINE static WideProbe within(Chunk chunk) {
    const uint32_t start = 16 * chunk.start;
    const uint32_t quarter = 4 * chunk.words;
    const uint64_t more = nextHash(chunk.hash);
    return {
        {start + scaleTo(chunk.hash >> 32, quarter), start + quarter + scaleTo(chunk.hash, quarter),
         start + 2 * quarter + scaleTo(more >> 32, quarter), static_cast<uint32_t>(more & 1)},
        start + 3 * quarter + scaleTo(more, quarter)};
  }
  BURR_INLINE static WideProbe locate(const Cells& cells, uint64_t hash) {
    return within(Chunk::of(cells, hash));
  }

  BURR_INLINE static uint32_t read(const Cells& cells, uint32_t cell) {
    return load<uint32_t>(cells.bytes + size_t{4} * (cell / 32)) >> cell % 32;
  }
  BURR_INLINE static void fetch(const Cells& cells, WideProbe probe) {
    prefetch(cells.bytes + probe.first / 8);
    prefetch(cells.bytes + probe.second / 8);
    prefetch(cells.bytes + probe.third / 8);
    prefetch(cells.bytes + probe.fourth / 8);
  }
  BURR_INLINE static bool test(const Cells& cells, WideProbe probe) {
    return ((read(cells, probe.first) ^ read(cells, probe.second) ^ read(cells, probe.third) ^
             read(cells, probe.fourth)) &
            1) == probe.tag;
  }
};

/// Dietzfelbinger and Walzer, "Constant-Time Retrieval with O(log m) Extra Bits": random bits of
/// two words of the chunk. The halves of `third` say which.
struct TwoBlockRows {
  BURR_INLINE static Probe within(Chunk chunk) {
    const uint32_t first = scaleTo(chunk.hash >> 32, chunk.words);
    const uint32_t other = scaleTo(chunk.hash, chunk.words - 1);
    const uint64_t more = nextHash(chunk.hash);
    return {chunk.start + first, chunk.start + other + (other >= first ? 1 : 0),
            static_cast<uint32_t>(more >> 32), static_cast<uint32_t>(more & 1)};
  }
  BURR_INLINE static Probe locate(const Cells& cells, uint64_t hash) {
    return within(Chunk::of(cells, hash));
  }

  using Words = Fingerprints<2>;
  BURR_INLINE static void fetch(const Cells& cells, Probe probe) {
    prefetch(Words::address(cells, probe.first));
    prefetch(Words::address(cells, probe.second));
  }
  BURR_INLINE static bool test(const Cells& cells, Probe probe) {
    return parity((Words::read(cells, probe.first) | Words::read(cells, probe.second) << 16) &
                  probe.third) == probe.tag;
  }
};

}  // namespace burr::bench
