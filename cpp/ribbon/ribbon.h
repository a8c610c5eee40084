// A filter or retrieval as queries see it: pointers into an image that someone else keeps alive.
// It is plain data, works at any alignment, and may be shared between threads.
#pragma once

#include "ribbon/config.h"
#include "ribbon/packed.h"
#include "ribbon/storage.h"
#include "ribbon/thresholds.h"

namespace burr {

/// Eight columns are read at once even where a block has only one.
constexpr size_t kBytesBeforeSolution = 7 * sizeof(uint64_t);

struct Layer {
  Table table;
  uint64_t salt = 0;
  /// Queries read whole vectors, and so up to kBytesBeforeSolution before it. In a contiguous
  /// layout they read up to 8 bytes beyond its end.
  const uint8_t* solution = nullptr;
  ThresholdView thresholds;

  /// Then its table is Ribbon::packed.
  BURR_INLINE bool isPacked() const { return table.blocks == 0; }
};

struct Ribbon {
  Config config;
  uint64_t keys = 0;
  double falsePositiveRate = 0;
  unsigned layerCount = 0;             ///< 0 only without keys.
  Shortcut shortcut = Shortcut::None;  ///< None too unless the first layer bumps.
  PackedTable packed;                  ///< Of the last layer, in the short form.
  Layer layers[kMaxLayers];
};

}  // namespace burr
