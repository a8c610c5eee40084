// A ribbon whose only layer is packed, copied into blocks for the length of a batch. The batch
// pipeline is several times as fast as single queries, which pays for the copy.
#pragma once

#include "ribbon/ribbon.h"

namespace burr {

class Unpacked {
 public:
  /// Whether the copy fits, and is worth making for so many queries.
  static bool suits(const Ribbon& ribbon, size_t queries);
  explicit Unpacked(const Ribbon& ribbon);
  Unpacked(const Unpacked&) = delete;
  Unpacked& operator=(const Unpacked&) = delete;

  /// For the batch pipeline only. Its table has 64 starts for each packed slot, and its blocks
  /// begin with PackedTable::lead() empty slots.
  BURR_INLINE const Ribbon& ribbon() const { return ribbon_; }

 private:
  static constexpr size_t kMargin = 8;
  /// Enough for any filter.
  static constexpr size_t kWords = kMargin + size_t{19} * kMaxFilterBits;

  Ribbon ribbon_;
  alignas(64) uint64_t words_[kWords];
};

}  // namespace burr
