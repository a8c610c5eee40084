// Deciding what to bump, bucket by bucket from left to right (paper, "The Design Space of BuRR").
//
// The paper inserts a bucket from right to left until a row fails. Here the threshold is chosen
// first, by counting how high the rows would pile up, so that they can go in from left to right,
// in batches. The few buckets that still meet a dependent row try again with a higher threshold.
#pragma once

#include <mutex>

#include "construction/band.h"
#include "planning/options.h"
#include "sorting/record_store.h"

namespace burr {

/// What the segments of a layer produce besides its solution.
struct Bumped {
  Bumped(const Config& config, const Table& table, RecordStore store)
      : thresholds(divideUp(table.starts, config.bucketSize())), keys(std::move(store)) {}

  std::vector<uint16_t> thresholds;
  RecordStore keys;
  std::mutex keysMutex;
};

/// Fills a band with one segment: the keys whose starts lie from `first` to `end` of a table.
class SegmentPlacer {
 public:
  /// A segment that is not the first bumps the starts in the blocks that the previous one's rows
  /// reach into (paper, "Parallelization"). The two then share no slot, and queries cannot tell.
  /// `inherited` are rows that must not be bumped.
  SegmentPlacer(const Plan& plan, const Table& table, uint64_t first, uint64_t end, Band& band,
                Bumped& bumped, const RowBuffer* inherited = nullptr);

  /// Takes the next records, shifting their hashes left by `shift`. This and finish() return false
  /// only if the inherited rows do not fit.
  bool feed(const Records& records, unsigned shift = 0);
  bool finish();

  /// The first block whose solution belongs to this segment.
  uint64_t firstOwnBlock() const { return (first_ + cut_) / kBlockSlots; }

 private:
  bool closeBucket();
  size_t firstThatFits(const Rows& rows) const;
  bool insertFrom(size_t first, bool lastResort);
  void bump(size_t count);
  void flushBumped();

  const Config& config_;
  const int64_t maxPile_;
  const uint64_t starts_;
  const uint64_t first_;
  const uint64_t length_;
  const uint64_t cut_;
  Band& band_;
  Bumped& bumped_;
  const RowBuffer* const inherited_;

  uint64_t bucket_ = 0;    ///< The open bucket's first slot, counted from the segment's.
  uint64_t frontier_ = 0;  ///< Where the open bucket's first row would land.
  bool overfull_ = false;
  size_t nextInherited_ = 0;
  RowBuffer rows_;
  RowBuffer merged_;
  std::vector<uint64_t> bumpedHashes_, bumpedValues_;
};

}  // namespace burr
