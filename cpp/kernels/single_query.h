// One query, for any configuration: find the key's layer, then multiply its row with the solution.
//
// A row begins anywhere in a block, so shifted to its start it spreads over that block and the
// next, or three if it is 128 wide. In the interleaved layout a block has a word per column, and a
// bit of the result is the parity of that column's words, masked with the row's parts.
#pragma once

#include <cassert>

#include "kernels/kernel.h"
#include "kernels/word.h"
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

/// Moves on for as long as the key is bumped.
BURR_INLINE Place settle(const Config& config, Place place) {
  while (place.layer->thresholds.codes != nullptr &&
         isBumped(config, place.layer->thresholds, place.start)) {
    place = nextPlace(place);
  }
  return place;
}

/// Where Bu1RR puts a key that it does not bump.
BURR_INLINE Place primaryPlace(const Ribbon& ribbon, uint64_t hash) {
  const unsigned primaries = ribbon.layerCount - 1;
  const unsigned index = primaryLayer(hash, primaries);
  return placeIn(&ribbon.layers[index], hash << primaryShift(index, primaries));
}

BURR_INLINE Place locate(const Ribbon& ribbon, uint64_t masterHash) {
  const Config& config = ribbon.config;
  const uint64_t hash = mix(masterHash + ribbon.layers[0].salt);
  if (config.variant == Variant::BumpOnce) {
    const Place place = primaryPlace(ribbon, hash);
    return isBumped(config, place.layer->thresholds, place.start) ? nextPlace(place) : place;
  }
  return settle(config, placeIn(ribbon.layers, hash));
}

/// The terms of eight columns from `column` on: in each lane, the bits of a column that `row`
/// selects in the blocks. A column's product with the row is the parity of its lane. Only
/// the last `Wanted` columns count, and vectors without any of them are left zero.
template <int Wanted = 8, class Lanes, int Blocks>
BURR_INLINE void selectTerms(const uint8_t* const (&blocks)[Blocks], const Lanes (&row)[Blocks],
                             ptrdiff_t column, Lanes* terms) {
  BURR_UNROLL
  for (ptrdiff_t i = 0; i < kPerEight<Lanes>; i++) {
    terms[i] = Lanes(0);
    if ((i + 1) * Lanes::kLanes <= 8 - Wanted) continue;
    const ptrdiff_t offset = 8 * (column + i * Lanes::kLanes);
    BURR_UNROLL
    for (int part = 0; part < Blocks; part++) {
      terms[i] = terms[i] ^ (row[part] & Lanes::load(blocks[part] + offset));
    }
  }
}

/// Exact sets and perfect hashes have tables of one or two columns. Those are worth their own code
/// wherever eight columns take several vectors.
constexpr int kFewColumns = 2;

template <class Lanes>
BURR_INLINE bool hasFewColumns(unsigned columns) {
  return Lanes::kLanes < 8 && columns <= kFewColumns;
}

/// Takes eight columns at a time, the last eight first. Those end with the block and so overlap
/// what lies before them, which for the first block of a narrow table is the image's header.
///
/// A wide filter first tests eight columns, in which 255 in 256 keys that are not members differ
/// from their fingerprint. It takes those of one cache line where it can, as a batch does.
template <class Lanes, int Blocks>
BURR_INLINE uint64_t multiplyColumns(const uint8_t* const (&blocks)[Blocks],
                                     const Lanes (&row)[Blocks], unsigned columns, bool isFilter,
                                     uint64_t fingerprint) {
  assert(columns >= 1 && columns <= 64);
  if (Lanes::kLanes == 1 && columns < 8) {  // without vectors, every spare column would cost
    uint64_t sum = 0;
    for (size_t column = columns; column-- > 0;) {
      Lanes term(0);
      BURR_UNROLL
      for (int part = 0; part < Blocks; part++) {
        term = term ^ (row[part] & Lanes::load(blocks[part] + 8 * column));
      }
      sum = 2 * sum + parity(term.firstLane());
    }
    return sum;
  }
  Lanes terms[kPerEight<Lanes>];
  const int lastEight = static_cast<int>(columns) - 8;
  if (hasFewColumns<Lanes>(columns)) {
    selectTerms<kFewColumns>(blocks, row, lastEight, terms);
    return Lanes::parityBits(terms) >> (8 - columns);
  }
  if (columns > 8 && isFilter) {
    const auto toLine = static_cast<int>(-reinterpret_cast<uintptr_t>(blocks[0]) % 64 / 8);
    const int first = toLine < lastEight ? toLine : lastEight;
    selectTerms(blocks, row, first, terms);
    if (((Lanes::parityBits(terms) ^ fingerprint >> first) & 0xff) != 0) return ~fingerprint;
  }
  selectTerms(blocks, row, lastEight, terms);
  uint64_t sum = uint64_t{Lanes::parityBits(terms)} << (64 - 8) >> (64 - columns);
  for (unsigned column = 0; column + 8 < columns; column += 8) {
    selectTerms(blocks, row, static_cast<int>(column), terms);
    sum |= uint64_t{Lanes::parityBits(terms)} << column;
  }
  return sum;
}

/// The xor of the contiguous slots that `row` selects from slot `start` on. Slots of eight bits are
/// summed in all eight bytes of the result, which xorOfBytes() must then fold.
template <class Lanes>
BURR_INLINE uint64_t sumOfSlots(const uint8_t* slots, uint64_t start, unsigned bits, uint64_t row) {
  if (bits == 8) return xorChosenBytes(Lanes(0), slots + start, row);
  uint64_t sum = 0;
  for (; row != 0; row &= row - 1) sum ^= contiguousSlot(slots, start + trailingZeros(row), bits);
  return sum;
}

template <class Lanes>
BURR_INLINE uint64_t evaluateAt(const Config& config, const Place& place) {
  const Layer& layer = *place.layer;
  const uint64_t block = place.start / kBlockSlots;
  const unsigned shift = place.start % kBlockSlots;
  const bool uniform = config.fraction == 0;
  const unsigned columns = uniform ? config.bits : layer.table.columns(block);
  const uint64_t low = lowerCoefficients(config, place.hash);
  const uint8_t* words =
      layer.solution + (uniform ? 8 * block * columns : layer.table.byteOffset(block));
  const uint8_t* next = words + size_t{8} * columns;
  const uint64_t carry = low >> 1 >> (63 - shift);
  const bool isFilter = config.kind == Kind::Filter;
  const uint64_t fingerprint = fingerprintOf(place.hash) & config.fingerprintMask();
  uint64_t sum = 0;
  if (config.layout == Layout::Contiguous) {
    sum = sumOfSlots<Lanes>(words, shift, columns, low);
    if (config.rowWords() == 2) {
      sum ^= sumOfSlots<Lanes>(next, shift, columns, upperCoefficients(place.hash));
    }
    if (columns == 8) sum = xorOfBytes(sum);
  } else if (config.rowWords() == 1) {
    const Lanes row[] = {Lanes(low << shift), Lanes(carry)};
    sum = multiplyColumns({words, next}, row, columns, isFilter, fingerprint);
  } else {
    const uint64_t high = upperCoefficients(place.hash);
    const Lanes row[] = {Lanes(low << shift), Lanes(high << shift | carry),
                         Lanes(high >> 1 >> (63 - shift))};
    const uint8_t* last = next + size_t{8} * layer.table.columns(block + 1);
    sum = multiplyColumns({words, next, last}, row, columns, isFilter, fingerprint);
  }
  return (sum ^ fingerprint) & lowBits(columns);
}

/// A template only so that each kernel has its own copy.
template <class Lanes>
BURR_NOINLINE uint64_t evaluatePacked(const Ribbon& ribbon, const Layer& layer, uint64_t hash) {
  return ribbon.packed.evaluate(layer.solution, hash, ribbon.config.fingerprintMask());
}

template <class Lanes>
BURR_NOINLINE uint64_t evaluateAny(const Ribbon& ribbon, uint64_t hash) {
  const Place place = locate(ribbon, hash);
  if (place.layer->isPacked()) return evaluatePacked<Lanes>(ribbon, *place.layer, place.hash);
  return evaluateAt<Lanes>(ribbon.config, place);
}

/// The default ribbon's configuration, in constants as far as possible. For the 8-bit filter the
/// same code then has a third of the instructions.
template <Shortcut Known>
BURR_INLINE Config defaultConfigOf(const Ribbon& ribbon) {
  Config config;
  config.thresholds = Thresholds::TwoBit;
  config.bucketShift = kDefaultBucketShift;
  config.lowerThreshold = ribbon.config.lowerThreshold;
  config.upperThreshold = ribbon.config.upperThreshold;
  if constexpr (Known == Shortcut::AnyBits) {
    config.kind = ribbon.config.kind;
    config.bits = ribbon.config.bits;
    config.fraction = ribbon.config.fraction;
  }
  return config;
}

/// For a key that the default ribbon's first layer bumps, by its hash in that layer.
template <class Lanes, Shortcut Known>
BURR_NOINLINE uint64_t evaluateBumped(const Ribbon& ribbon, uint64_t hash) {
  const Config config = defaultConfigOf<Known>(ribbon);
  const Place place = settle(config, nextPlace({ribbon.layers, hash, 0}));
  if (place.layer->isPacked()) return evaluatePacked<Lanes>(ribbon, *place.layer, place.hash);
  return evaluateAt<Lanes>(config, place);
}

template <class Lanes, Shortcut Known>
BURR_INLINE uint64_t evaluateDefault(const Ribbon& ribbon, uint64_t hash) {
  const Config config = defaultConfigOf<Known>(ribbon);
  const Place place = placeIn(ribbon.layers, mix(hash + ribbon.layers[0].salt));
  if (isBumped(config, place.layer->thresholds, place.start)) {
    return evaluateBumped<Lanes, Known>(ribbon, place.hash);
  }
  return evaluateAt<Lanes>(config, place);
}

template <class Lanes>
BURR_NOINLINE uint64_t evaluateAnyBits(const Ribbon& ribbon, uint64_t hash) {
  return evaluateDefault<Lanes, Shortcut::AnyBits>(ribbon, hash);
}

template <class Lanes>
uint64_t evaluate(const Ribbon& ribbon, uint64_t hash) {
  if (ribbon.shortcut == Shortcut::ByteFilter) {
    return evaluateDefault<Lanes, Shortcut::ByteFilter>(ribbon, hash);
  }
  return ribbon.shortcut == Shortcut::AnyBits ? evaluateAnyBits<Lanes>(ribbon, hash)
                                              : evaluateAny<Lanes>(ribbon, hash);
}

}  // namespace burr::kernels
