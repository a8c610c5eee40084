// Batches run as the core's do: hash a group of keys in a loop that the compiler turns into vector
// code, ask for their memory, and probe them a group later.
#include "loops.h"

#include <type_traits>

#include "bloom.h"
#include "cuckoo.h"
#include "gauss.h"
#include "peeling.h"
#include "quotient.h"

namespace burr::bench {
namespace {

constexpr size_t kGroup = 32;

template <class Scheme>
struct alignas(64) Group {
  using Located = decltype(Scheme::locate({}, 0));
  static constexpr bool kWide = std::is_same_v<Located, WideProbe>;

  uint32_t first[kGroup], second[kGroup], third[kGroup], tag[kGroup], fourth[kWide ? kGroup : 1];

  BURR_INLINE void locate(const Cells& cells, const uint64_t* keys) {
    for (size_t i = 0; i < kGroup; i++) {
      const Located probe = Scheme::locate(cells, cells.hashOf(keys[i]));
      first[i] = probe.first;
      second[i] = probe.second;
      third[i] = probe.third;
      tag[i] = probe.tag;
      if constexpr (kWide) fourth[i] = probe.fourth;
    }
  }
  BURR_INLINE Located operator[](size_t i) const {
    if constexpr (kWide) {
      return {{first[i], second[i], third[i], tag[i]}, fourth[i]};
    } else {
      return {first[i], second[i], third[i], tag[i]};
    }
  }
};

/// Calls `visit(index, probe)` for each key, in order.
template <class Scheme, bool Prefetch, class Visit>
BURR_INLINE void pipeline(const Cells& cells, const uint64_t* keys, size_t count, Visit visit) {
  constexpr size_t kRing = 4;
  Group<Scheme> ring[kRing];
  const size_t groups = count / kGroup;
  for (size_t g = 0; g < groups + 2; g++) {
    if (g < groups) ring[g % kRing].locate(cells, keys + g * kGroup);
    if (g < 2) continue;
    const Group<Scheme>& due = ring[(g - 2) % kRing];
    const Group<Scheme>& next = g - 1 < groups ? ring[(g - 1) % kRing] : due;
    BURR_UNROLL
    for (size_t i = 0; i < kGroup; i++) {
      if constexpr (Prefetch) Scheme::fetch(cells, next[i]);
      visit((g - 2) * kGroup + i, due[i]);
    }
  }
  for (size_t i = groups * kGroup; i < count; i++) {
    visit(i, Scheme::locate(cells, cells.hashOf(keys[i])));
  }
}

template <class Scheme, class Visit>
BURR_INLINE void forEachProbe(const Cells& cells, const uint64_t* keys, size_t count, Visit visit) {
  if (cells.large) {
    pipeline<Scheme, true>(cells, keys, count, visit);
  } else {
    pipeline<Scheme, false>(cells, keys, count, visit);
  }
}

template <class Scheme>
BURR_INLINE bool has(const Cells& cells, uint64_t key) {
  return Scheme::test(cells, Scheme::locate(cells, cells.hashOf(key)));
}

// The loops copy the Cells, which their stores could otherwise alias.
template <bool (*Has)(const Cells&, uint64_t)>
void hasEach(const Cells& shared, const uint64_t* keys, size_t count, uint8_t* out) {
  const Cells cells = shared;
  for (size_t i = 0; i < count; i++) out[i] = Has(cells, keys[i]);
}

template <class Scheme>
void hasBatch(const Cells& shared, const uint64_t* keys, size_t count, uint8_t* out) {
  const Cells cells = shared;
  forEachProbe<Scheme>(cells, keys, count,
                       [&](size_t i, auto probe) { out[i] = Scheme::test(cells, probe); });
}

template <class Scheme>
constexpr Queries kQueries{has<Scheme>, hasEach<has<Scheme>>, hasBatch<Scheme>};

/// For a probe with loops or branches, which gains nothing by being unrolled but a longer compile.
template <class Scheme>
void hasRolledBatch(const Cells& shared, const uint64_t* keys, size_t count, uint8_t* out) {
  const Cells cells = shared;
  Group<Scheme> ring[2];
  const size_t groups = count / kGroup;
  if (groups > 0) ring[0].locate(cells, keys);
  for (size_t g = 0; g < groups; g++) {
    const size_t next = g + 1 < groups ? g + 1 : g;
    ring[next % 2].locate(cells, keys + next * kGroup);
    for (size_t i = 0; i < kGroup; i++) {
      if (cells.large) Scheme::fetch(cells, ring[next % 2][i]);
      out[g * kGroup + i] = Scheme::test(cells, ring[g % 2][i]);
    }
  }
  hasEach<has<Scheme>>(cells, keys + groups * kGroup, count % kGroup, out + groups * kGroup);
}

template <class Scheme>
constexpr Queries kRolled{has<Scheme>, hasEach<has<Scheme>>, hasRolledBatch<Scheme>};

/// Only loads the buckets in the pipeline, and searches them afterwards with vector code.
void hasCuckooBatch(const Cells& shared, const uint64_t* keys, size_t count, uint8_t* out) {
  constexpr size_t kChunk = 1024;
  const Cells cells = shared;
  uint64_t first[kChunk] = {};
  uint64_t second[kChunk] = {};
  uint32_t tags[kChunk] = {};
  for (size_t done = 0; done < count; done += kChunk) {
    const size_t size = count - done < kChunk ? count - done : kChunk;
    forEachProbe<CuckooBuckets>(cells, keys + done, size, [&](size_t i, Probe probe) {
      first[i] = CuckooBuckets::read(cells, probe.first);
      second[i] = CuckooBuckets::read(cells, probe.second);
      tags[i] = probe.tag;
    });
    for (size_t i = 0; i < size; i++)
      out[done + i] = CuckooBuckets::holds(cells, first[i], second[i], tags[i]);
  }
}

template <class Scheme>
void insert(const Cells& shared, const uint64_t* keys, size_t count) {
  const Cells cells = shared;
  forEachProbe<Scheme>(cells, keys, count,
                       [&](size_t /*index*/, Probe probe) { Scheme::set(cells, probe); });
}

// A plain Bloom filter takes a chunk of keys through one of their bits at a time, so that a query
// can drop a key at its first unset bit without a branch.
constexpr size_t kBloomChunk = 256;

BURR_INLINE uint32_t* wordOf(const Cells& cells, uint64_t hash) {
  return reinterpret_cast<uint32_t*>(cells.bytes) + cells.reduce(hash >> 32);
}
BURR_INLINE unsigned bitOf(uint64_t hash) { return hash >> 27 & 31; }

struct BloomChunk {
  uint64_t hash[kBloomChunk];
  uint32_t* word[kBloomChunk];
  size_t count;

  BURR_INLINE void take(const Cells& cells, const uint64_t* keys, size_t left) {
    count = left < kBloomChunk ? left : kBloomChunk;
    for (size_t i = 0; i < count; i++) hash[i] = cells.hashOf(keys[i]);
  }

  /// Moves every key on to its next bit.
  BURR_INLINE void advance(const Cells& cells, size_t keys) {
    for (size_t i = 0; i < keys; i++) {
      hash[i] = nextHash(hash[i]);
      word[i] = wordOf(cells, hash[i]);
    }
    if (!cells.large) return;
    for (size_t i = 0; i < keys; i++) prefetch(word[i]);
  }
};

void insertBloom(const Cells& shared, const uint64_t* keys, size_t count) {
  const Cells cells = shared;
  BloomChunk chunk{};
  for (size_t done = 0; done < count; done += kBloomChunk) {
    chunk.take(cells, keys + done, count - done);
    for (unsigned bit = 0; bit < cells.bits; bit++) {
      chunk.advance(cells, chunk.count);
      for (size_t i = 0; i < chunk.count; i++) *chunk.word[i] |= 1U << bitOf(chunk.hash[i]);
    }
  }
}

BURR_INLINE bool hasBloom(const Cells& cells, uint64_t key) {
  uint64_t hash = cells.hashOf(key);
  uint32_t all = 1;
  for (unsigned bit = 0; bit < cells.bits; bit++) {
    hash = nextHash(hash);
    all &= *wordOf(cells, hash) >> bitOf(hash);
    // A branch on one bit is a coin toss; one on four is rarely mispredicted.
    if (bit % 4 == 3 && all == 0) break;
  }
  return all != 0;
}

void hasBloomBatch(const Cells& shared, const uint64_t* keys, size_t count, uint8_t* out) {
  const Cells cells = shared;
  uint16_t position[kBloomChunk] = {};
  BloomChunk chunk{};
  for (size_t done = 0; done < count; done += kBloomChunk) {
    chunk.take(cells, keys + done, count - done);
    size_t alive = chunk.count;
    for (size_t i = 0; i < alive; i++) position[i] = static_cast<uint16_t>(i);
    for (unsigned bit = 0; bit < cells.bits; bit++) {
      chunk.advance(cells, alive);
      uint8_t isSet[kBloomChunk];
      size_t kept = 0;
      for (size_t i = 0; i < alive; i++) {
        kept += isSet[i] = *chunk.word[i] >> bitOf(chunk.hash[i]) & 1;
      }
      for (size_t from = 0, to = 0; kept != alive && from < alive; to += isSet[from++]) {
        chunk.hash[to] = chunk.hash[from];
        position[to] = position[from];
      }
      alive = kept;
    }
    std::memset(out + done, 0, chunk.count);
    for (size_t i = 0; i < alive; i++) out[done + position[i]] = 1;
  }
}

template <class Layout>
constexpr PeeledQueries kPeeled{kQueries<Peeled<Layout, 0>>, kQueries<Peeled<Layout, 1>>,
                                kQueries<Peeled<Layout, 2>>};
template <class Layout>
constexpr PeeledQueries kPeeledRolled{kRolled<Peeled<Layout, 0>>, kRolled<Peeled<Layout, 1>>,
                                      kRolled<Peeled<Layout, 2>>};

}  // namespace

const Loops& BURR_BENCH_LOOPS() {
  static constexpr Loops kLoops{insertBloom,
                                insert<Blocked>,
                                insert<TwoBlocks>,
                                {hasBloom, hasEach<hasBloom>, hasBloomBatch},
                                kQueries<Blocked>,
                                kQueries<TwoBlocks>,
                                {has<CuckooBuckets>, hasEach<has<CuckooBuckets>>, hasCuckooBatch},
                                kRolled<MortonBlocks>,
                                kRolled<QuotientWords>,
                                kRolled<QuotientBlocks>,
                                kRolled<GovRows>,
                                kRolled<TwoBlockRows>,
                                kPeeled<XorLayout>,
                                kPeeled<FuseLayout>,
                                kPeeledRolled<XorPlusLayout>,
                                kPeeled<CoupledLayout>,
                                kPeeledRolled<LmssLayout>};
  return kLoops;
}

}  // namespace burr::bench
