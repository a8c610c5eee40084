// One query, for any configuration: find the key's layer, then multiply its row with the solution.
#pragma once

#include "kernels/kernel.h"
#include "ribbon/hashing.h"

namespace burr::kernels {

/// Where a key's row is.
struct Place {
  const Layer* layer;
  uint64_t hash;
  uint64_t start;
};

BURR_INLINE Place placeIn(const Layer* layer, uint64_t hash) {
  return {layer, hash, startOf(hash, layer->table.starts)};
}

BURR_INLINE Place nextPlace(const Place& place) {
  return placeIn(place.layer + 1, mix(place.hash + place.layer[1].salt));
}

BURR_INLINE Place locate(const Ribbon& ribbon, uint64_t masterHash) {
  const Config& config = ribbon.config;
  const uint64_t hash = mix(masterHash + ribbon.layers[0].salt);
  if (config.variant == Variant::BumpOnce) {
    const unsigned primaries = ribbon.layerCount - 1;
    const unsigned index = primaryLayer(hash, primaries);
    const Place place = placeIn(&ribbon.layers[index], hash << primaryShift(index, primaries));
    return isBumped(config, place.layer->thresholds, place.start) ? nextPlace(place) : place;
  }
  Place place = placeIn(ribbon.layers, hash);
  while (place.layer->thresholds.codes != nullptr &&
         isBumped(config, place.layer->thresholds, place.start)) {
    place = nextPlace(place);
  }
  return place;
}

/// Up to eight neighbouring columns of interleaved blocks.
template <class Lanes>
class ColumnGroup {
  static constexpr int kVectors = 8 / Lanes::kLanes;

 public:
  BURR_INLINE explicit ColumnGroup(unsigned columns) {
    BURR_UNROLL
    for (int i = 0; i < kVectors; i++) {
      lanes_[i] = Lanes::prefix(static_cast<int>(columns) - i * Lanes::kLanes);
    }
  }

  /// Per column from `first` on, the parity of the slots that `row` selects in the blocks.
  /// `Whole` promises eight columns.
  template <bool Whole, int Blocks>
  BURR_INLINE uint64_t multiply(const uint8_t* const (&blocks)[Blocks], size_t first,
                                const Lanes (&row)[Blocks]) const {
    Lanes terms[kVectors];
    BURR_UNROLL
    for (int i = 0; i < kVectors; i++) {
      terms[i] = Lanes(0);
      BURR_UNROLL
      for (int part = 0; part < Blocks; part++) {
        const uint8_t* words = blocks[part] + 8 * first + sizeof(Lanes) * i;
        terms[i] =
            terms[i] ^ (row[part] & (Whole ? Lanes::load(words) : Lanes::load(words, lanes_[i])));
      }
    }
    return uint64_t{Lanes::parityBits(terms)} << first;
  }

 private:
  typename Lanes::Prefix lanes_[kVectors];
};

/// `few` is the group of all the columns, and is used if they are fewer than eight.
template <class Lanes, int Blocks>
BURR_INLINE uint64_t multiplyColumns(const uint8_t* const (&blocks)[Blocks], unsigned columns,
                                     const ColumnGroup<Lanes>& few, const Lanes (&row)[Blocks]) {
  if (columns < 8) return few.template multiply<false>(blocks, 0, row);
  // The last eight overlap the others: a masked load would fetch cache lines beyond the block.
  uint64_t result = few.template multiply<true>(blocks, columns - 8, row);
  for (unsigned column = 0; column + 8 < columns; column += 8) {
    result |= few.template multiply<true>(blocks, column, row);
  }
  return result;
}

BURR_INLINE uint64_t sumOfSlots(const Layer& layer, uint64_t start, uint64_t row) {
  uint64_t sum = 0;
  for (; row != 0; row &= row - 1) {
    sum ^= contiguousSlot(layer.solution, start + trailingZeros(row), layer.table.bits);
  }
  return sum;
}

template <class Lanes>
BURR_INLINE uint64_t evaluateAt(const Config& config, const Place& place) {
  const Layer& layer = *place.layer;
  const uint64_t block = place.start / kBlockSlots;
  const unsigned shift = place.start % kBlockSlots;
  const bool uniform = config.fraction == 0;
  const unsigned columns = uniform ? config.bits : layer.table.columns(block);
  const uint64_t low = config.coefficients == Coefficients::Sparse
                           ? sparseCoefficients(place.hash)
                           : denseCoefficients(place.hash, config.widthMask());
  const uint8_t* words =
      layer.solution + (uniform ? 8 * block * columns : layer.table.byteOffset(block));
  const uint8_t* next = words + size_t{8} * columns;
  const uint64_t carry = low >> 1 >> (63 - shift);
  uint64_t sum = 0;
  if (config.layout == Layout::Contiguous) {
    sum = sumOfSlots(layer, place.start, low);
    if (config.rowWords() == 2) {
      sum ^= sumOfSlots(layer, place.start + 64, upperCoefficients(place.hash));
    }
  } else if (config.rowWords() == 1) {
    const Lanes row[] = {Lanes(low << shift), Lanes(carry)};
    sum = multiplyColumns({words, next}, columns, ColumnGroup<Lanes>(columns), row);
  } else {
    const uint64_t high = upperCoefficients(place.hash);
    const Lanes row[] = {Lanes(low << shift), Lanes(high << shift | carry),
                         Lanes(high >> 1 >> (63 - shift))};
    const uint8_t* last = next + size_t{8} * layer.table.columns(block + 1);
    sum = multiplyColumns({words, next, last}, columns, ColumnGroup<Lanes>(columns), row);
  }
  return (sum ^ (fingerprintOf(place.hash) & config.fingerprintMask())) & lowBits(columns);
}

template <class Lanes>
BURR_NOINLINE uint64_t evaluateAny(const Ribbon& ribbon, uint64_t hash) {
  return evaluateAt<Lanes>(ribbon.config, locate(ribbon, hash));
}

template <class Lanes>
uint64_t evaluate(const Ribbon& ribbon, uint64_t hash) {
  if (!ribbon.isDefaultFilter) return evaluateAny<Lanes>(ribbon, hash);
  // The same code, for the first layer and with constants, has a third of the instructions.
  Config config;
  config.thresholds = Thresholds::TwoBit;
  config.bucketShift = kDefaultBucketShift;
  config.lowerThreshold = ribbon.config.lowerThreshold;
  config.upperThreshold = ribbon.config.upperThreshold;
  const Place place = placeIn(ribbon.layers, mix(hash + ribbon.layers[0].salt));
  if (isBumped(config, place.layer->thresholds, place.start))
    return evaluateAny<Lanes>(ribbon, hash);
  return evaluateAt<Lanes>(config, place);
}

}  // namespace burr::kernels
