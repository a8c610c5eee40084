// The image of a filter or retrieval: header, solutions, thresholds, layer directory.
// short_ribbon.h has the form for small sets.
#pragma once

#include <vector>

#include "format/image.h"
#include "ribbon/ribbon.h"

namespace burr {

/// Checks all that a query relies on, so that none reads outside the bytes, whatever they hold.
/// Does not verify the checksum.
Status viewRibbon(const uint8_t* bytes, size_t size, Ribbon& ribbon);
/// The same, where the preamble has been read. `ribbon` must be as it was constructed.
Status viewRibbon(const Preamble& preamble, const uint8_t* bytes, size_t size, Ribbon& ribbon);

class RibbonWriter {
 public:
  RibbonWriter(const Config& config, uint64_t keys, const Resources& resources);

  /// Makes room for the next layer's solution.
  void addLayer(const Table& table, uint32_t attempt);
  /// Stores blocks `first` to `end` of the newest layer from interleaved `words`, which it may
  /// overwrite. Distinct ranges may be written concurrently.
  void writeBlocks(uint64_t first, uint64_t end, uint64_t* words);
  /// For every layer but the last.
  void addThresholds(const std::vector<uint16_t>& thresholds);
  /// The rate at which the columns of a filter with these layers match by chance. A small layer
  /// rounds its share of long blocks up by much, so it errs less often than its bits suggest.
  double columnRate() const;
  Image finish(double falsePositiveRate);

 private:
  const Resources& resources_;
  Config config_;
  ImageWriter image_;
  Table table_;
  uint64_t solutionAt_ = 0;
  std::vector<uint8_t> thresholds_;
  Claim thresholdsClaim_;
  std::vector<uint32_t> directory_;
  struct Shares {
    double bumped, inLongBlocks;
  };
  std::vector<Shares> shares_;  ///< Of each layer's starts.
};

}  // namespace burr
