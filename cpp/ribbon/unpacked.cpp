#include "ribbon/unpacked.h"

#include <algorithm>

namespace burr {
namespace {

/// With the lead, and the block that the last row reaches into.
uint64_t blocksOf(const PackedTable& packed) { return packed.slots / kBlockSlots + 3; }

}  // namespace

bool Unpacked::suits(const Ribbon& ribbon, size_t queries) {
  const uint64_t words = kMargin + blocksOf(ribbon.packed) * ribbon.config.maxColumns();
  return words <= kWords && queries >= 16 + words / 2;
}

Unpacked::Unpacked(const Ribbon& ribbon) {
  const PackedTable& packed = ribbon.packed;
  ribbon_.config = ribbon.config;
  ribbon_.config.width = PackedTable::kWidth;
  ribbon_.layerCount = 1;
  ribbon_.packed = packed;
  Layer& layer = ribbon_.layers[0];
  layer.salt = ribbon.layers[0].salt;
  layer.solution = reinterpret_cast<const uint8_t*>(words_ + kMargin);
  Table& table = layer.table;
  table.starts = uint64_t{packed.slots} * kBlockSlots;
  table.bits = packed.bits;
  table.blocks = blocksOf(packed);
  table.firstLongBlock =
      ribbon.config.fraction == 0 ? table.blocks : (packed.lead() + packed.firstLong) / kBlockSlots;
  std::fill_n(words_, kMargin + table.blocks * ribbon.config.maxColumns(), 0);

  uint32_t bit = 0;
  for (uint32_t column = 0; column <= packed.bits; column++) {
    for (uint32_t slot = column < packed.bits ? 0 : packed.firstLong; slot < packed.slots;) {
      const uint32_t place = packed.lead() + slot;
      const uint32_t count = std::min(32 - place % 32, packed.slots - slot);
      const uint64_t bits = PackedTable::read(ribbon.layers[0].solution, bit, count);
      words_[kMargin + table.byteOffset(place / kBlockSlots) / 8 + column] |=
          (bits & lowBits(count)) << place % kBlockSlots;
      slot += count;
      bit += count;
    }
  }
}

}  // namespace burr
