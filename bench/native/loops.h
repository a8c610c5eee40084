// The baselines' hot loops, which loops.cpp defines once for each kernel of the core.
#pragma once

#include <array>

#include "tables.h"

namespace burr::bench {

struct Queries {
  using Loop = void (*)(const Cells&, const uint64_t* keys, size_t count, uint8_t* out);
  bool (*has)(const Cells&, uint64_t key);
  Loop hasEach, hasBatch;
};

/// By the `Bytes` of Fingerprints.
using PeeledQueries = std::array<Queries, 3>;

struct Loops {
  using Insert = void (*)(const Cells&, const uint64_t* keys, size_t count);
  Insert insertBloom, insertBlocked, insertTwoBlocks;
  Queries bloom, blocked, twoBlocks, cuckoo, morton, quotient, countingQuotient, gov, twoBlockRows;
  PeeledQueries xorFilter, fuse, xorPlus, coupled, lmss;
};

const Loops& portableLoops();
const Loops& avx2Loops();
const Loops& avx512Loops();
const Loops& neonLoops();

}  // namespace burr::bench
