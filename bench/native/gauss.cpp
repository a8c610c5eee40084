// Builds the filters of gauss.h, chunk by chunk.
#include "gauss.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "baselines.h"
#include "lazy_gauss.h"

namespace burr::bench {
namespace {

constexpr size_t kChunkKeys = 10000;

/// Each gives the words that so many keys get at first, and the equation of a key.
struct Gov {
  using System = LazyGauss<4, 1>;
  static uint32_t wordsFor(size_t keys) { return static_cast<uint32_t>(keys / 0.97 / 16) + 1; }
  static System::Equation equation(Chunk chunk) {
    const WideProbe probe = GovRows::within(chunk);
    return {{probe.first, probe.second, probe.third, probe.fourth}, {1, 1, 1, 1}, probe.tag};
  }
};

struct TwoBlock {
  using System = LazyGauss<2, 16>;
  static uint32_t wordsFor(size_t keys) {
    return std::max(static_cast<uint32_t>(keys / 0.9995 / 16) + 1, 2U);
  }
  static System::Equation equation(Chunk chunk) {
    const Probe probe = TwoBlockRows::within(chunk);
    return {{probe.first, probe.second},
            {static_cast<uint16_t>(probe.third), static_cast<uint16_t>(probe.third >> 16)},
            probe.tag};
  }
};

/// Appends the chunk's words to the table, and returns its seed.
template <class Kind>
unsigned solveChunk(typename Kind::System& system, Hashes hashes, std::vector<uint16_t>& table) {
  std::vector<typename Kind::System::Equation> equations(hashes.count);
  const size_t start = table.size();
  for (uint32_t words = Kind::wordsFor(hashes.count);; words += words / 256 + 1) {
    table.resize(start + words);
    for (unsigned seed = 0; seed < 1U << Chunk::kSeedBits; seed++) {
      for (size_t i = 0; i < hashes.count; i++) {
        equations[i] = Kind::equation({0, words, Chunk::seeded(hashes.data[i], seed)});
      }
      if (system.solve(equations, table.data() + start, words)) return seed;
    }
  }
}

template <class Kind>
std::unique_ptr<Contender> build(const Queries& queries, Hashes keys) {
  Cells shape;
  shape.bits = 1;
  shape.salt = saltOf(0);
  Memory memory;
  const Hashes hashes = sortedHashes(shape, keys, memory);
  shape.range = std::max(static_cast<uint32_t>(divideUp(hashes.count, kChunkKeys)), 1U);

  // One more entry says where the last chunk ends.
  std::vector<int64_t> starts(shape.range + 1);
  std::vector<unsigned> seeds(shape.range + 1);
  std::vector<uint16_t> table;
  typename Kind::System system;
  for (size_t chunk = 0, end = 0; chunk < shape.range; chunk++) {
    const size_t first = end;
    while (end < hashes.count && shape.reduce(hashes.data[end] >> 32) == chunk) end++;
    seeds[chunk] = solveChunk<Kind>(system, {hashes.data + first, end - first}, table);
    starts[chunk + 1] = static_cast<int64_t>(table.size());
  }

  shape.segment = static_cast<uint32_t>((table.size() << 16) / shape.range);
  for (size_t chunk = 0; chunk < starts.size(); chunk++) {
    starts[chunk] -= Chunk::usualStart(shape, chunk);
    shape.indexBits =
        std::max(shape.indexBits, Chunk::kSeedBits + 1 + bitLength(std::abs(starts[chunk])));
  }
  shape.index = 2 * table.size();
  auto filter = std::make_unique<Baseline>(
      queries, shape, shape.index + divideUp(starts.size() * shape.indexBits, 8));
  uint8_t* const bytes = filter->cells().bytes;
  std::memcpy(bytes, table.data(), shape.index);
  for (size_t chunk = 0; chunk < starts.size(); chunk++) {
    const uint64_t entry = static_cast<uint64_t>(starts[chunk]) << Chunk::kSeedBits | seeds[chunk];
    setBits(bytes + shape.index, chunk * shape.indexBits, entry & lowBits(shape.indexBits));
  }
  return filter;
}

void requireOneBit(double bits) {
  if (bits != 1) throw Error(Code::InvalidArgument, "this baseline stores 1 bit only");
}

}  // namespace

std::unique_ptr<Contender> buildGov(const Loops& loops, Hashes keys, double bits) {
  requireOneBit(bits);
  return build<Gov>(loops.gov, keys);
}

std::unique_ptr<Contender> buildTwoBlockRows(const Loops& loops, Hashes keys, double bits) {
  requireOneBit(bits);
  return build<TwoBlock>(loops.twoBlockRows, keys);
}

}  // namespace burr::bench
