// Bu1RR (paper, "Accessing Only Two Layers in the Worst Case"). A key's hash picks its primary
// layer; if bumped there, it is inherited by the next, which may not bump it again.
#include "construction/bumping.h"
#include "construction/layers.h"
#include "planning/tuning.h"
#include "ribbon/hashing.h"

namespace burr {
namespace {

/// Enough halvings that the last primary layer bumps about what a last layer holds well.
unsigned primaryLayersFor(const Config& config, uint64_t keys) {
  return std::clamp(bitLength(keys / (16 * lastLayerKeys(config))) + 1, 1U, kMaxLayers - 1);
}

RowBuffer rowsOf(const RecordStore& keys, const Table& table) {
  RowBuffer rows;
  rows.reserve(keys.size());
  keys.scan(0, keys.size(), [&](const Records& records) {
    for (size_t i = 0; i < records.count; i++) {
      rows.push(records.hash(i), records.value(i), startOf(records.hash(i), table.starts));
    }
    return true;
  });
  return rows;
}

}  // namespace

void buildBumpOnce(RecordStore keys, const Plan& plan, const Resources& resources,
                   RibbonWriter& writer) {
  const Config& config = plan.config;
  const unsigned primaries = primaryLayersFor(config, keys.size());
  Band band(config, resources);
  RecordStore inherited(keys.hasValues(), 0, resources);
  inherited.sort();
  uint64_t first = 0;
  for (unsigned layer = 0; layer < primaries; layer++) {
    const uint64_t end =
        keys.partitionPoint([&](uint64_t hash) { return primaryLayer(hash, primaries) <= layer; });
    // However much the previous layer bumped, those keys must be a light load by themselves.
    uint64_t starts = std::max(withSlack(end - first + inherited.size(), plan.epsilonOf(layer)),
                               2 * inherited.size());
    // Layer 0 inherits nothing and cannot fail, so the salt of the primary hashes never changes.
    for (uint32_t attempt = 0;; attempt++, starts += starts / config.width + kBlockSlots) {
      if (attempt != 0) inherited = inherited.resalted(layerSalt(config.seed, layer, attempt));
      const Table table = tableWithStarts(config, starts);
      const Claim claim = Claim::required(resources, 3 * sizeof(uint64_t) * inherited.size(),
                                          "what a layer of variant 'bu1rr' inherits");
      const RowBuffer rows = rowsOf(inherited, table);
      Bumped bumped(config, table, keys.hasValues(), layerSalt(config.seed, layer + 1, 0),
                    resources);
      SegmentPlacer placer(plan, table, 0, table.starts, band, bumped,
                           layer == 0 ? nullptr : &rows);
      const auto feed = [&](const Records& records) {
        reportPlaced(resources, attempt == 0 ? records.count : 0);
        return placer.feed(records, primaryShift(layer, primaries));
      };
      if (!keys.scan(first, end, feed) || !placer.finish()) continue;
      writer.addLayer(table, attempt);
      solveInto(writer, band, table);
      writer.addThresholds(bumped.thresholds);
      inherited = std::move(bumped.keys);
      inherited.sort();
      break;
    }
    first = end;
  }
  const int epsilon = standardEpsilon(config.width, inherited.size());
  buildStandard(std::move(inherited), primaries, epsilon, config, resources, writer);
}

}  // namespace burr
