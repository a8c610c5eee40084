// Sorted runs of records in a temporary file, and their merging (paper, "Parallelization and Memory
// Hierarchies").
#pragma once

#include <memory>
#include <vector>

#include "base/file.h"
#include "base/resources.h"

namespace burr {

class Spill {
 public:
  Spill(unsigned stride, const Resources& resources);

  void startRun() { bounds_.push_back(size()); }
  /// Extends the newest run, which must stay sorted and distinct.
  void append(const uint64_t* records, size_t count);
  /// Leaves one run, without duplicates, using memory for about `memoryRecords`.
  void merge(size_t memoryRecords);

  uint64_t size() const { return bounds_.back(); }
  void read(uint64_t first, size_t count, uint64_t* records) const;

 private:
  void mergeRuns(size_t first, size_t end, size_t memoryRecords, Spill& into) const;

  unsigned stride_;
  const Resources* resources_;
  std::unique_ptr<TempFile> file_;
  std::vector<uint64_t> bounds_{0};  ///< Where each run begins, then the record count.
};

}  // namespace burr
