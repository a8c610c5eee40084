// Bumped ribbon retrieval. Each layer has slightly too few slots for its keys; those that it bumps
// are the input of the next. When few are left, a standard ribbon takes them all.
//
// A large layer is cut into segments, which threads build side by side. The cuts depend on the
// layer's size alone, so the bytes are the same for any number of threads.
#include <deque>

#include "base/parallel.h"
#include "construction/bumping.h"
#include "construction/layers.h"
#include "planning/tuning.h"
#include "ribbon/hashing.h"

namespace burr {
namespace {

/// A cut leaves up to a bucket's worth of slots empty, about 0.01 % of a segment. A small layer has
/// shorter segments, so that it can still use several threads.
uint64_t segmentsOf(const Config& config, const Table& table) {
  const uint64_t usual = (uint64_t{1} << 20) * config.rowWords();
  const uint64_t length = table.starts < 2 * usual ? usual / 2 : usual;
  return std::max<uint64_t>(1, (table.starts + length / 2) / length);
}

void buildLayer(const RecordStore& keys, const Table& table, const Plan& plan,
                const Resources& resources, std::deque<Band>& bands, Bumped& bumped,
                RibbonWriter& writer) {
  const Config& config = plan.config;
  const uint64_t segments = segmentsOf(config, table);
  const auto boundary = [&](uint64_t segment) {
    const uint64_t grain = std::max(config.bucketSize(), kBlockSlots);
    return segment == segments ? table.starts : table.starts / grain * segment / segments * grain;
  };
  const auto firstKeyFrom = [&](uint64_t start) {
    return keys.partitionPoint([&](uint64_t hash) { return startOf(hash, table.starts) < start; });
  };
  parallelFor(static_cast<unsigned>(bands.size()), segments, [&](size_t segment, unsigned worker) {
    const uint64_t first = boundary(segment);
    const uint64_t end = boundary(segment + 1);
    SegmentPlacer placer(plan, table, first, end, bands[worker], bumped);
    keys.scan(firstKeyFrom(first), firstKeyFrom(end), [&](const Records& records) {
      reportPlaced(resources,
                   std::min<uint64_t>(records.count, records.count * table.starts / keys.size()));
      return placer.feed(records);
    });
    placer.finish();
    solveInto(writer, bands[worker], table, placer.firstOwnBlock());
  });
}

}  // namespace

void buildBurr(RecordStore keys, const Plan& plan, const Resources& resources,
               RibbonWriter& writer) {
  const Config& config = plan.config;
  std::deque<Band> bands;
  for (unsigned i = resources.threadsFor(keys.size()); i > 0; i--) {
    bands.emplace_back(config, resources);
  }
  unsigned layer = 0;
  for (; keys.size() > lastLayerKeys(config) && layer + 1 < kMaxLayers; layer++) {
    const Table table = tableWithStarts(config, withSlack(keys.size(), plan.epsilonOf(layer)));
    writer.addLayer(table, 0);
    Bumped bumped(config, table, keys.hasValues(), layerSalt(config.seed, layer + 1, 0), resources);
    bumped.keys.reserve(keys.size() / 12);  // about 7 % will be bumped
    buildLayer(keys, table, plan, resources, bands, bumped, writer);
    if (bumped.keys.size() == 0) return;
    writer.addThresholds(bumped.thresholds);
    keys = RecordStore(std::move(bumped.keys));
    keys.sort();
  }
  const int epsilon = standardEpsilon(config.width, keys.size());
  buildStandard(std::move(keys), layer, epsilon, config, resources, writer);
}

}  // namespace burr
