// A rising sequence whose steps average about 32, in 8 bits per number. Number i is stored as its 5
// low bits, and as a set bit at position i + (number >> 5); every 64th such position is sampled.
#pragma once

#include "structures/parts.h"

namespace burr {

class EliasFanoWriter {
 public:
  void push(uint64_t number);
  void writeTo(PartWriter& writer) const;

 private:
  uint64_t count_ = 0;
  std::vector<uint64_t> low_, high_, samples_;
};

class EliasFano {
 public:
  EliasFano() = default;
  EliasFano(PartReader& reader, uint64_t count);

  /// `index` must be below the count. A damaged sequence gives arbitrary numbers.
  uint64_t operator[](uint64_t index) const;

 private:
  Bytes low_, high_, samples_;
};

}  // namespace burr
