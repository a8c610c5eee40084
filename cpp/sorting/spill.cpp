#include "sorting/spill.h"

#include <algorithm>

#include "base/bits.h"
#include "base/memory.h"
#include "sorting/radix_sort.h"

namespace burr {
namespace {

constexpr size_t kMinReadRecords = 256;
constexpr size_t kMaxReadRecords = size_t{1} << 16;
constexpr size_t kWriteRecords = size_t{1} << 19;

}  // namespace

Spill::Spill(unsigned stride, const Resources& resources)
    : stride_(stride),
      resources_(&resources),
      file_(std::make_unique<TempFile>(resources.tempDir)) {}

void Spill::append(const uint64_t* records, size_t count) {
  for (size_t done = 0; done < count; done += kWriteRecords) {
    resources_->throwIfCancelled();
    const size_t piece = std::min(kWriteRecords, count - done);
    file_->write(8 * size() * stride_, records + done * stride_, 8 * piece * stride_);
    bounds_.back() += piece;
  }
}

void Spill::read(uint64_t first, size_t count, uint64_t* records) const {
  file_->read(8 * first * stride_, records, 8 * count * stride_);
}

void Spill::merge(size_t memoryRecords) {
  const size_t fanIn = std::max<size_t>(2, memoryRecords / 2 / kMinReadRecords);
  while (bounds_.size() > 2) {
    Spill merged(stride_, *resources_);
    const size_t runs = bounds_.size() - 1;
    for (size_t first = 0; first < runs; first += fanIn) {
      mergeRuns(first, std::min(runs, first + fanIn), memoryRecords, merged);
    }
    *this = std::move(merged);
  }
}

// A heap would mispredict several branches per record. Instead, each round takes from every run all
// that no unread record can precede, and radix-sorts that batch.
void Spill::mergeRuns(size_t first, size_t end, size_t memoryRecords, Spill& into) const {
  struct Run {
    uint64_t next, end;
    uint64_t* buffer;
    size_t buffered;
  };
  const size_t window =
      std::clamp(memoryRecords / 2 / (end - first), kMinReadRecords, kMaxReadRecords);
  const size_t words = window * (end - first) * stride_;
  const Memory memory(2 * words * sizeof(uint64_t));
  uint64_t* const batch = memory.data<uint64_t>() + words;
  std::vector<Run> runs;
  for (size_t run = first; run < end; run++) {
    runs.push_back({bounds_[run], bounds_[run + 1],
                    memory.data<uint64_t>() + (run - first) * window * stride_, 0});
  }

  into.startRun();
  for (uint64_t floor = 0, ceiling = 0; ceiling != ~uint64_t{0}; floor = ceiling) {
    ceiling = ~uint64_t{0};
    for (Run& run : runs) {
      const size_t count = std::min<uint64_t>(window - run.buffered, run.end - run.next);
      read(run.next, count, run.buffer + run.buffered * stride_);
      run.next += count;
      run.buffered += count;
      if (run.next < run.end) ceiling = std::min(ceiling, run.buffer[(window - 1) * stride_]);
    }
    uint64_t* out = batch;
    for (Run& run : runs) {
      uint64_t* const last = run.buffer + run.buffered * stride_;
      uint64_t* in = run.buffer;
      for (; in != last && *in <= ceiling; in += stride_, out += stride_) {
        out[stride_ - 1] = in[stride_ - 1];
        out[0] = in[0] - floor;  // so that the batch spreads over the sort's first digit
      }
      run.buffered = (last - in) / stride_;
      std::memmove(run.buffer, in, (last - in) * sizeof(uint64_t));
    }
    size_t count = (out - batch) / stride_;
    try {
      count = sortUnique(batch, count, stride_, bitLength(ceiling - floor), *resources_);
    } catch (const ConflictingValues& conflict) {
      throw ConflictingValues(conflict.hash + floor);
    }
    for (size_t i = 0; i < count; i++) batch[i * stride_] += floor;
    into.append(batch, count);
  }
}

}  // namespace burr
