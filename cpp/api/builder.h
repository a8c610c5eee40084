// The way in: master hashes, and values if any, become an image.
// The same set and options give the same bytes, whatever the order, resources or kernel.
#pragma once

#include "base/resources.h"
#include "format/image.h"
#include "planning/options.h"
#include "sorting/record_store.h"

namespace burr {

/// Throws Error or std::bad_alloc, after which it can only be destroyed.
class Builder {
 public:
  Builder(const Options& options, Resources resources);
  Builder(const Builder&) = delete;
  Builder& operator=(const Builder&) = delete;

  /// Where the input goes, in any order and with any duplicates. Every kind but a filter takes
  /// values. An exact set's are 1 for members and 0 for others. A perfect hash function's only tell
  /// keys apart, so that two with one hash are a conflict and not a duplicate.
  RecordStore& input() { return input_; }
  /// The threads that the input so far would keep busy.
  unsigned threads() const { return resources_.threadsFor(input_.added()); }
  /// May be called once. A compressed retrieval's values are indexes into `dictionary`.
  Image finish(const std::vector<std::string>& dictionary = {});

 private:
  Options options_;
  Resources resources_;
  RecordStore input_;
};

}  // namespace burr
