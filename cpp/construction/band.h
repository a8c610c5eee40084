// The linear system of one segment of a layer, from empty to solved. Every variant uses this one
// solver; they differ in what they do when a row does not fit.
//
// Rows go in from left to right, and back-substitution returns from right to left. Neither looks
// far around it, so a band that exceeds the memory limit keeps two pages of slots in memory and the
// rest in a temporary file.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "base/budget.h"
#include "base/file.h"
#include "base/memory.h"
#include "kernels/kernel.h"

namespace burr {

/// Rows that wait for insertion, in order of their starts.
struct RowBuffer {
  std::vector<uint64_t> hashes, values, starts;
  size_t count = 0;

  void reserve(size_t capacity) {
    if (hashes.size() >= capacity + kRowPadding) return;
    for (auto* column : {&hashes, &values, &starts}) column->resize(capacity + kRowPadding);
  }
  void push(uint64_t hash, uint64_t value, uint64_t start) {
    hashes[count] = hash;
    values[count] = value;
    starts[count++] = start;
  }
  Rows slice(size_t first, size_t end) const {
    return {&hashes[first], &values[first], &starts[first], end - first};
  }
};

class Band {
 public:
  /// No row may start more than this many slots before a row that was offered earlier or with it.
  static constexpr uint64_t kMaxSpan = 8192;

  /// Takes blocks `first` to `end` of the solution, interleaved, and may overwrite them.
  using Sink = std::function<void(uint64_t first, uint64_t end, uint64_t* words)>;

  Band(const Config& config, const Resources& resources)
      : config_(config), resources_(resources), kernel_(activeKernel()) {}

  /// Empties the band, which then covers blocks `first` to `end` of a table. Rows' starts count
  /// from its first slot.
  void reset(uint64_t first, uint64_t end);

  /// Inserts all the rows or, if one depends on others, none.
  bool insert(Rows rows);
  /// Takes back the latest insertion, from its row `first` on.
  void undo(size_t first);
  /// How many slots from `slot` on are taken. Ask before inserting rows that start after it.
  unsigned occupiedFrom(uint64_t slot) const;

  /// Back-substitutes from the end to block `first`, passing the solution to `sink` in pieces.
  /// Empty slots get zeros or, as a homogeneous ribbon needs, values drawn from `freeSlotSalt`.
  void solve(const Table& table, uint64_t first, const Sink& sink,
             std::optional<uint64_t> freeSlotSalt = std::nullopt);

 private:
  void reach(uint64_t slot);
  void clearTo(uint64_t slot);
  void pageOut();
  void pageIn(uint64_t slot);
  void randomizeFreeSlots(uint64_t first, uint64_t end, uint64_t salt);

  const Config& config_;
  const Resources& resources_;
  const Kernel& kernel_;
  Claim claim_;
  Memory slots_;
  Memory solution_;
  std::unique_ptr<TempFile> file_;
  uint64_t firstBlock_ = 0;
  uint64_t slotCount_ = 0;

  // The window is the run of slots that is in memory: all of them, unless there is a file.
  uint64_t windowStart_ = 0;
  uint64_t windowSize_ = 0;
  // These count slots from the window's start.
  Echelon echelon_{};
  uint64_t cleared_ = 0;  ///< Slots are zeroed just before their first use, while in the cache.
  std::vector<uint64_t> pivots_;  ///< Where the rows of the latest insertion landed.
  std::vector<uint64_t> starts_;
  size_t inserted_ = 0;
};

}  // namespace burr
