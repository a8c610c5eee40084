// A filter or retrieval as queries see it: pointers into an image that someone else keeps alive.
// It is plain data, works at any alignment, and may be shared between threads.
#pragma once

#include "ribbon/config.h"
#include "ribbon/storage.h"
#include "ribbon/thresholds.h"

namespace burr {

struct Layer {
  Table table;
  uint64_t salt = 0;
  const uint8_t* solution = nullptr;
  ThresholdView thresholds;
};

struct Ribbon {
  Config config;
  uint64_t keys = 0;
  double falsePositiveRate = 0;
  unsigned layerCount = 0;  ///< 0 only without keys.
  bool isDefaultFilter =
      false;  ///< With a first layer that bumps. Single queries take a short cut.
  Layer layers[kMaxLayers];
};

}  // namespace burr
