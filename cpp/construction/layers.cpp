#include "construction/layers.h"

#include "ribbon/hashing.h"

namespace burr {

Table tableWithStarts(const Config& config, uint64_t starts) {
  const uint64_t blocks = std::max<uint64_t>(1, (starts + kBlockSlots / 2) / kBlockSlots);
  if (blocks > UINT32_MAX) throw Error(Code::Limit, "a layer cannot have more than 2^38 slots");
  return {config, blocks};
}

uint64_t withSlack(uint64_t count, int epsilon) {
  return count * (kFractionUnit + epsilon) / kFractionUnit;
}

bool insertAll(const RecordStore& keys, const Table& table, Band& band,
               const Resources& resources) {
  constexpr size_t kRows = 256;
  band.reset(0, table.blocks);
  RowBuffer rows;
  rows.reserve(kRows);
  uint64_t placed = 0;
  const bool complete = keys.scan(0, keys.size(), [&](const Records& records) {
    for (size_t i = 0; i < records.count;) {
      for (rows.count = 0; rows.count < kRows && i < records.count; i++) {
        const uint64_t start = startOf(records.hash(i), table.starts);
        if (rows.count != 0 && start - rows.starts[0] > Band::kMaxSpan) break;
        rows.push(records.hash(i), records.value(i), start);
      }
      if (!band.insert(rows.slice(0, rows.count))) return false;
    }
    reportPlaced(resources, records.count);
    placed += records.count;
    return true;
  });
  if (!complete) reportPlaced(resources, -placed);
  return complete;
}

void solveInto(RibbonWriter& writer, Band& band, const Table& table, uint64_t first) {
  band.solve(table, first, [&](uint64_t begin, uint64_t end, uint64_t* words) {
    writer.writeBlocks(begin, end, words);
  });
}

void reportPlaced(const Resources& resources, uint64_t keys) {
  if (resources.monitor != nullptr) resources.monitor->placedKeys += keys;
}

}  // namespace burr
