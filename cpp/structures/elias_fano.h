// A rising sequence, in about 2 + log2(mean step) bits per number. With l low bits, number i is
// stored as those, and as a set bit at position i + (number >> l); every 64th such position is
// sampled.
#pragma once

#include "structures/parts.h"

namespace burr {

class EliasFano {
 public:
  EliasFano() = default;
  EliasFano(PartReader& reader, uint64_t count, unsigned lowBitCount);

  /// `index` must be below the count. A damaged sequence gives arbitrary numbers.
  uint64_t operator[](uint64_t index) const { return numberAt(index, positionOf(index)); }
  /// The low bits of that number alone, which take one load.
  uint64_t lowBitsAt(uint64_t index) const {
    const uint64_t bit = index * lowBitCount_;
    return load<uint64_t>(low_.data + bit / 8) >> (bit % 8) & lowBits(lowBitCount_);
  }
  /// Numbers `index` and `index + 1`, for little more than the price of one.
  std::pair<uint64_t, uint64_t> pairAt(uint64_t index) const;

 private:
  friend class EliasFanoWriter;

  uint64_t positionOf(uint64_t index) const;
  uint64_t select(uint64_t from, uint64_t skip) const;
  uint64_t numberAt(uint64_t index, uint64_t position) const;

  unsigned lowBitCount_ = 1;
  Bytes low_, high_, samples_;
};

class EliasFanoWriter {
 public:
  /// `lowBitCount` is from 1 to 56.
  explicit EliasFanoWriter(unsigned lowBitCount, uint64_t expectedCount = 0);

  void push(uint64_t number);
  void writeTo(PartWriter& writer) const;
  /// Valid until the next push().
  EliasFano view() const;

 private:
  unsigned lowBitCount_;
  uint64_t count_ = 0;
  std::vector<uint64_t> low_, high_, samples_;
};

}  // namespace burr
