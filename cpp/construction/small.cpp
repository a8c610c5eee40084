// A small set in the short form. Up to a thousand keys all go into a packed layer
// (ribbon/packed.h). That needs ever more tries as it grows, so a larger set gets one ordinary
// layer, and only the keys that it bumps are packed.
#include "construction/bumping.h"
#include "construction/layers.h"
#include "format/short_ribbon.h"

namespace burr {
namespace {

/// So many keys take about ten tries.
constexpr uint64_t kMostPackedKeys = 2 * kMostKeysAllPacked;
/// Only hashes that were made to resist could need more. They get the long form.
constexpr uint32_t kPackedAttempts = 512;
constexpr uint32_t kFrontAttempts = 24;

/// A row, in the slot of its first coefficient.
struct Pivot {
  uint64_t row, value;
};

/// Banding, for rows in any order. Returns false if one contradicts the others.
bool eliminate(const RecordStore& keys, const Config& config, const PackedTable& table,
               uint64_t salt, std::vector<Pivot>& pivots) {
  pivots.assign(table.slots, {});
  return keys.scan(0, keys.size(), [&](const Records& records) {
    for (size_t i = 0; i < records.count; i++) {
      const uint64_t hash = mix(keys.original(records.hash(i)) + salt);
      uint64_t row = table.row(hash);
      uint64_t value = (records.value(i) | (fingerprintOf(hash) & config.fingerprintMask())) &
                       lowBits(config.maxColumns());
      for (Pivot* pivot = &pivots[table.startAt(startOf(hash, table.slots))];;) {
        if (pivot->row == 0) {
          *pivot = {row, value};
          break;
        }
        row ^= pivot->row;
        value ^= pivot->value;
        if (row == 0 && value != 0) return false;
        if (row == 0) break;
        pivot += trailingZeros(row);
        row >>= trailingZeros(row);
      }
    }
    return true;
  });
}

std::vector<uint8_t> backSubstitute(const PackedTable& table, const std::vector<Pivot>& pivots) {
  std::vector<uint8_t> solution(table.byteSize());
  // The columns are solved and stored from the last bit of the last one down.
  uint32_t bit = table.slots * (table.bits + 1) - table.firstLong;
  uint64_t recent = 0;
  for (uint32_t column = table.bits + 1; column-- > 0;) {
    const uint32_t first = column == table.bits ? table.firstLong : 0;
    for (uint32_t slot = table.slots; slot-- > first;) {
      recent <<= 1;
      recent |= parity(recent & pivots[slot].row) ^ (pivots[slot].value >> column & 1);
      if (--bit % 8 == 0) solution[bit / 8] = static_cast<uint8_t>(recent);
    }
  }
  return solution;
}

bool buildPacked(const RecordStore& keys, unsigned layer, const Config& config, ShortRibbon& out) {
  out.packedKeys = std::max<uint64_t>(1, keys.size());
  std::vector<Pivot> pivots;
  for (; out.packedAttempt < kPackedAttempts; out.packedAttempt++) {
    const PackedTable table(config, out.packedKeys, out.packedAttempt);
    if (eliminate(keys, config, table, layerSalt(config.seed, layer, out.packedAttempt), pivots)) {
      out.packedSolution = backSubstitute(table, pivots);
      return true;
    }
  }
  return false;
}

/// The long blocks may have bumped more than their share of the starts, which raises the rate.
void restoreRate(Config& config, const ShortRibbon& ribbon) {
  constexpr unsigned kStep = 16;
  const unsigned wanted = config.fraction;
  while (config.fraction != 0 && longShare(config, Table(config, ribbon.startBlocks),
                                           ribbon.thresholds.data(), config.fraction) < wanted) {
    // With the largest fraction every block is long, so this ends.
    config.fraction = std::min<unsigned>(config.fraction + kStep, kFractionUnit - 1);
  }
}

/// Most of what a layer wastes is the empty part of its last block, which varies by chance. So this
/// draws new hashes until that is small.
bool buildBoth(const RecordStore& input, const Plan& plan, const Resources& resources,
               Config& config, ShortRibbon& out) {
  Table table = tableWithStarts(config, withSlack(input.size(), plan.firstEpsilon));
  const uint64_t bearableEmptySlots = 40 + input.size() / 2048;
  out.startBlocks = table.starts / kBlockSlots;
  Band band(config, resources);
  std::optional<RecordStore> resalted;
  for (; out.frontAttempt < kFrontAttempts; out.frontAttempt++) {
    if (out.frontAttempt != 0) {
      resalted.emplace(input.resalted(layerSalt(config.seed, 0, out.frontAttempt)));
    }
    const RecordStore& keys = resalted ? *resalted : input;
    Bumped bumped(config, table, keys.hasValues(), layerSalt(config.seed, 1, 0), resources);
    SegmentPlacer placer(plan, table, 0, table.starts, band, bumped);
    keys.scan(0, keys.size(), [&](const Records& records) { return placer.feed(records); });
    placer.finish();
    bumped.keys.sort();
    const uint64_t empty = table.blocks * kBlockSlots - (keys.size() - bumped.keys.size());
    // After half of the attempts, any that fits is better than the long form.
    if (bumped.keys.size() > kMostPackedKeys ||
        (empty > bearableEmptySlots && out.frontAttempt < kFrontAttempts / 2)) {
      continue;
    }
    encodeThresholds(config, bumped.thresholds, out.thresholds);
    if (plan.promisesRate) restoreRate(config, out);
    table = Table(config, out.startBlocks);
    out.frontSolution.resize(table.byteSize());
    band.solve(table, 0, [&](uint64_t first, uint64_t end, const uint64_t* words) {
      std::memcpy(&out.frontSolution[table.byteOffset(first)], words,
                  table.byteOffset(end) - table.byteOffset(first));
    });
    return buildPacked(bumped.keys, 1, config, out);
  }
  return false;
}

}  // namespace

std::optional<Image> buildSmall(const RecordStore& keys, const Plan& plan,
                                const Resources& resources) {
  Config config = plan.config;
  config.form = Form::Short;
  ShortRibbon ribbon;
  const bool built = keys.size() > kMostKeysAllPacked
                         ? buildBoth(keys, plan, resources, config, ribbon)
                         : keys.size() == 0 || buildPacked(keys, 0, config, ribbon);
  if (!built) return std::nullopt;
  reportPlaced(resources, keys.size());
  return ribbon.write(config, keys.size(), resources);
}

}  // namespace burr
