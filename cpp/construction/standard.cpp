// Standard ribbon: one layer that takes every key. If a row does not fit, it starts again with new
// hashes and a slightly larger table.
#include "construction/layers.h"
#include "ribbon/hashing.h"

namespace burr {

void buildStandard(RecordStore keys, unsigned layer, int epsilon, const Config& config,
                   const Resources& resources, RibbonWriter& writer) {
  const uint64_t tail = uint64_t{kBlockSlots} * config.rowWords();  // slots without a start
  const uint64_t step = std::max<uint64_t>(16, keys.size() / config.width / 4);
  uint64_t starts = std::max(withSlack(keys.size(), epsilon) + config.width / 2, tail) - tail;
  Band band(config, resources);
  // The table grows without bound and the hashes are fresh each time, so this ends.
  for (uint32_t attempt = 0;; attempt++, starts += step * (1 + attempt / 16)) {
    if (attempt != 0) keys = keys.resalted(layerSalt(config.seed, layer, attempt));
    const Table table = tableWithStarts(config, starts);
    if (insertAll(keys, table, band, resources)) {
      writer.addLayer(table, attempt);
      solveInto(writer, band, table);
      return;
    }
  }
}

}  // namespace burr
