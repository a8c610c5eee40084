// The filters that ribbons are compared with, each written from the paper that its header names.
#pragma once

#include "base/memory.h"
#include "contender.h"
#include "loops.h"

namespace burr::bench {

/// A table, on the core's memory, and the active kernel's queries for it.
class Baseline final : public Contender {
 public:
  /// The table starts as zeros. Each `attempt` at a build hashes differently.
  Baseline(const Queries& queries, const Cells& shape, size_t bytes, unsigned attempt = 0);

  const Cells& cells() const { return cells_; }
  unsigned attempt() const { return attempt_; }

  size_t byteLength() const override { return bytes_; }
  bool has(uint64_t hash) const override { return queries_.has(cells_, hash); }
  void hasEach(Hashes hashes, uint8_t* out) const override {
    queries_.hasEach(cells_, hashes.data, hashes.count, out);
  }
  void hasBatch(Hashes hashes, uint8_t* out) const override {
    queries_.hasBatch(cells_, hashes.data, hashes.count, out);
  }

 private:
  Queries queries_;
  Cells cells_;
  size_t bytes_;
  unsigned attempt_;
  Memory memory_;
};

/// The salt of a Baseline's Cells.
uint64_t saltOf(unsigned attempt);

/// What `cells` hashes the keys to, in order and without repeats. They are kept in `memory`.
Hashes sortedHashes(const Cells& cells, Hashes keys, Memory& memory);

using Build = std::unique_ptr<Contender>(const Loops& loops, Hashes keys, double bits);
Build buildCuckoo, buildMorton;
Build buildQuotient, buildCountingQuotient;
Build buildXor, buildXorPlus, buildFuse, buildCoupled, buildLmss;
Build buildGov, buildTwoBlockRows;

}  // namespace burr::bench
