#include "construction/bumping.h"

#include <algorithm>

#include "ribbon/hashing.h"

namespace burr {
namespace {

/// Twice the mean at the heaviest overload, and more for small buckets: only hashes chosen to
/// collide fill a bucket this far. It is then bumped whole.
size_t bucketCapacity(const Config& config) { return 4 * (size_t{config.bucketSize()} + 64); }

}  // namespace

SegmentPlacer::SegmentPlacer(const Plan& plan, const Table& table, uint64_t first, uint64_t end,
                             Band& band, Bumped& bumped, const RowBuffer* inherited)
    : config_(plan.config),
      maxPile_(plan.config.width - plan.margin),
      starts_(table.starts),
      first_(first),
      length_(end - first),
      cut_(first == 0 ? 0 : kBlockSlots * plan.config.rowWords()),
      band_(band),
      bumped_(bumped),
      inherited_(inherited) {
  band_.reset(first / kBlockSlots, end / kBlockSlots + config_.rowWords());
  rows_.reserve(bucketCapacity(config_));
}

bool SegmentPlacer::feed(const Records& records, unsigned shift) {
  const size_t capacity = bucketCapacity(config_);
  uint64_t* const hashes = rows_.hashes.data();
  uint64_t* const values = rows_.values.data();
  uint64_t* const starts = rows_.starts.data();
  const Records source = records;
  const uint64_t tableStarts = starts_;
  const uint64_t first = first_;
  for (size_t next = 0; next < source.count;) {
    const uint64_t bucketEnd = bucket_ + config_.bucketSize();
    const size_t stop = std::min(source.count, next + capacity - rows_.count);
    size_t count = rows_.count;
    for (; next < stop; next++, count++) {
      const uint64_t hash = source.hash(next) << shift;
      const uint64_t start = startOf(hash, tableStarts) - first;
      if (start >= bucketEnd) break;
      hashes[count] = hash;
      values[count] = source.value(next);
      starts[count] = start;
    }
    rows_.count = count;
    if (next < stop) {
      if (!closeBucket()) return false;
    } else if (count == capacity) {
      bump(count);
      overfull_ = true;
    }
  }
  return true;
}

bool SegmentPlacer::finish() {
  while (bucket_ < length_) {
    if (!closeBucket()) return false;
  }
  flushBumped();
  return true;
}

/// Rows take one slot each, none before its start or the frontier. Returns the first row from which
/// on none lands more than maxPile_ beyond its start.
size_t SegmentPlacer::firstThatFits(const Rows& rows) const {
  const auto frontier = static_cast<int64_t>(frontier_);
  int64_t crowding = INT64_MIN;  // the most that a later row's index exceeds its start
  for (auto row = static_cast<int64_t>(rows.count); row-- > 0;) {
    const auto start = static_cast<int64_t>(rows.starts[row]);
    crowding = std::max(crowding, row - start);
    if (crowding - row + std::max(start, frontier) >= maxPile_) return row + 1;
  }
  return 0;
}

bool SegmentPlacer::closeBucket() {
  const unsigned size = config_.bucketSize();
  const auto thresholdToBump = [&](size_t count) {
    return count > rows_.count ? size : count == 0 ? 0 : rows_.starts[count - 1] - bucket_ + 1;
  };
  uint64_t needed = overfull_ ? size : thresholdToBump(firstThatFits(rows_.slice(0, rows_.count)));
  if (cut_ > bucket_) needed = std::max(needed, cut_ - bucket_);

  size_t kept = 0;  // the first row that stays
  unsigned threshold = 0;
  for (size_t step = 1;; step *= 2) {
    threshold = storableThreshold(config_, needed);
    while (kept < rows_.count && rows_.starts[kept] < bucket_ + threshold) kept++;
    if (insertFrom(kept, threshold == size)) break;
    if (threshold == size) return false;
    needed = thresholdToBump(kept + step);
  }
  bump(kept);
  bumped_.thresholds[(first_ + bucket_) >> config_.bucketShift] = static_cast<uint16_t>(threshold);
  overfull_ = false;
  bucket_ += size;
  frontier_ = bucket_ + band_.occupiedFrom(bucket_);
  return true;
}

bool SegmentPlacer::insertFrom(size_t first, bool lastResort) {
  if (inherited_ == nullptr) return band_.insert(rows_.slice(first, rows_.count));

  // Inherited rows beyond the bucket go in on trial, so that it leaves them room.
  const RowBuffer& inherited = *inherited_;
  const auto firstFrom = [&](size_t row, uint64_t start) {
    while (row < inherited.count && inherited.starts[row] < start) row++;
    return row;
  };
  const uint64_t bucketEnd = bucket_ + config_.bucketSize();
  const size_t ownEnd = firstFrom(nextInherited_, bucketEnd);
  const size_t trialEnd = firstFrom(ownEnd, bucketEnd + uint64_t{2} * config_.width);
  merged_.reserve(rows_.count + trialEnd - nextInherited_);
  merged_.count = 0;
  for (size_t other = nextInherited_; first < rows_.count || other < trialEnd;) {
    const bool own = other == trialEnd ||
                     (first < rows_.count && rows_.starts[first] <= inherited.starts[other]);
    const RowBuffer& from = own ? rows_ : inherited;
    const size_t row = own ? first++ : other++;
    merged_.push(from.hashes[row], from.values[row], from.starts[row]);
  }
  const Rows rows = merged_.slice(0, merged_.count);
  if ((!lastResort && firstThatFits(rows) != 0) || !band_.insert(rows)) return false;
  band_.undo(rows.count - (trialEnd - ownEnd));
  nextInherited_ = ownEnd;
  return true;
}

/// Bumps the open bucket's first `count` rows and forgets all of them.
void SegmentPlacer::bump(size_t count) {
  bumpedHashes_.insert(bumpedHashes_.end(), rows_.hashes.data(), rows_.hashes.data() + count);
  if (bumped_.keys.hasValues()) {
    bumpedValues_.insert(bumpedValues_.end(), rows_.values.data(), rows_.values.data() + count);
  }
  rows_.count = 0;
  if (bumpedHashes_.size() >= 4096) flushBumped();
}

void SegmentPlacer::flushBumped() {
  const std::lock_guard<std::mutex> lock(bumped_.keysMutex);
  bumped_.keys.add(bumpedHashes_.data(), bumpedValues_.data(), bumpedHashes_.size());
  bumpedHashes_.clear();
  bumpedValues_.clear();
}

}  // namespace burr
