// The short form of a filter or retrieval: a few numbers, a packed layer and, beyond a thousand
// keys, one ordinary layer in front of it.
#pragma once

#include <vector>

#include "format/image.h"
#include "ribbon/ribbon.h"

namespace burr {

/// With more keys than this there is a front layer.
constexpr uint64_t kMostKeysAllPacked = 1024;

/// Whether the short form, which stores only the bits, implies the rest of this configuration.
bool hasShortForm(const Config& config);

/// The share of all queries that get a long row, given the share of those that are bumped to the
/// packed layer. Both are in ten-thousandths.
uint64_t longShare(const Config& config, const Table& front, const uint8_t* thresholds,
                   uint64_t packedShare);

/// For viewRibbon(). Checks that the numbers are valid and the parts fill the image exactly.
Status viewShortRibbon(const Preamble& preamble, const uint8_t* bytes, size_t size, Ribbon& ribbon);

struct ShortRibbon {
  // The front layer, if any.
  uint64_t startBlocks = 0;
  uint32_t frontAttempt = 0;
  std::vector<uint8_t> thresholds;
  std::vector<uint8_t> frontSolution;

  uint64_t packedKeys = 0;
  uint32_t packedAttempt = 0;
  std::vector<uint8_t> packedSolution;

  Image write(const Config& config, uint64_t keys, const Resources& resources) const;
};

}  // namespace burr
