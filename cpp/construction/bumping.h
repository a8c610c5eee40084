// Deciding what to bump (paper, "The Design Space of BuRR"). docs/architecture.md has a drawing.
//
// Each row needs a slot of its own, at its start or less than a ribbon's width after it. A layer
// has more rows than slots, so rows land ever further from their starts, until one can reach no
// free slot. To prevent that, each bucket gets a threshold: the rows that start in the bucket's
// first `threshold` slots are left out, or bumped. Those are the slots that the previous bucket's
// rows spill into, so they are filled all the same.
//
// Buckets go from left to right. For each, we work out by counting which rows would land too far,
// take the lowest threshold that avoids it, and insert the rest in one batch. Counting cannot
// foresee that a row is the sum of others. If that happens, we bump more and try again.
#pragma once

#include <mutex>

#include "construction/band.h"
#include "planning/options.h"
#include "sorting/record_store.h"

namespace burr {

/// What the segments of a layer produce besides its solution.
struct Bumped {
  /// `salt` is that of the next layer.
  Bumped(const Config& config, const Table& table, bool hasValues, uint64_t salt,
         const Resources& resources)
      // Two bytes for each bucket here, and at most as many once they are encoded.
      : claim(Claim::required(resources, 4 * table.starts / config.bucketSize(),
                              "the list of thresholds")),
        thresholds(divideUp(table.starts, config.bucketSize())),
        keys(hasValues, salt, resources) {}

  Claim claim;
  std::vector<uint16_t> thresholds;  ///< Per bucket.
  RecordStore keys;                  ///< The input of the next layer.
  std::mutex keysMutex;
};

/// Fills a band with one segment: the keys whose starts lie from `first` to `end` of a table.
class SegmentPlacer {
 public:
  /// A segment that is not the first bumps the starts in the blocks that the previous one's rows
  /// reach into (paper, "Parallelization"). The two then share no slot, and queries cannot tell.
  /// `inherited` is for Bu1RR: rows that the previous layer has bumped, and this one must not.
  SegmentPlacer(const Plan& plan, const Table& table, uint64_t first, uint64_t end, Band& band,
                Bumped& bumped, const RowBuffer* inherited = nullptr);

  /// Takes the next records in order. Bu1RR has used a hash's first `shift` bits to choose the
  /// layer, so they are shifted out. This and finish() return false only if inherited rows do not
  /// fit.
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
  /// We bump rather than let a row land this far after its start: the width, less the margin.
  const int64_t maxLag_;
  const uint64_t starts_;  ///< Of the whole table.
  const uint64_t first_;   ///< The segment's first slot in the table. All others count from it.
  const uint64_t length_;
  const uint64_t cut_;  ///< The slots that belong to the previous segment.
  Band& band_;
  Bumped& bumped_;
  const RowBuffer* const inherited_;

  // The open bucket is the one whose rows are being collected.
  uint64_t bucket_ = 0;    ///< Its first slot.
  uint64_t frontier_ = 0;  ///< Its first free slot, if the rows that spill into it left no gaps.
  bool overfull_ = false;  ///< It had more rows than the buffer holds, and is bumped whole.
  size_t nextInherited_ = 0;
  RowBuffer rows_;    ///< The open bucket's.
  RowBuffer merged_;  ///< Those and the inherited ones, in order.
  std::vector<uint64_t> bumpedHashes_, bumpedValues_;
};

}  // namespace burr
