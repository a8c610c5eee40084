#include "structures/elias_fano.h"

#include <bitset>

namespace burr {
namespace {

constexpr unsigned kLowBits = 5;
constexpr unsigned kSampleEvery = 64;

/// With a spare word, so that any number's low bits can be read by one load.
uint64_t lowWords(uint64_t count) { return count * kLowBits / 64 + 2; }

}  // namespace

void EliasFanoWriter::push(uint64_t number) {
  const uint64_t lowAt = count_ * kLowBits;
  low_.resize(lowWords(count_));
  auto* const byte = reinterpret_cast<uint8_t*>(low_.data()) + lowAt / 8;
  store(byte, load<uint64_t>(byte) | (number & lowBits(kLowBits)) << (lowAt % 8));
  const uint64_t highAt = (number >> kLowBits) + count_;
  high_.resize(highAt / 64 + 1);
  high_.back() |= uint64_t{1} << (highAt % 64);
  if (count_++ % kSampleEvery == 0) samples_.push_back(highAt);
}

void EliasFanoWriter::writeTo(PartWriter& writer) const {
  writer.bytes(low_.data(), 8 * low_.size());
  const uint64_t zero = 0;
  for (size_t word = low_.size(); word < lowWords(count_); word++) writer.bytes(&zero, 8);
  writer.bytes(samples_.data(), 8 * samples_.size());
  writer.number(high_.size());
  writer.bytes(high_.data(), 8 * high_.size());
}

EliasFano::EliasFano(PartReader& reader, uint64_t count) {
  low_ = reader.bytes(lowWords(count), 8);
  samples_ = reader.bytes(divideUp(count, kSampleEvery), 8);
  high_ = reader.bytes(reader.number(), 8);
}

uint64_t EliasFano::operator[](uint64_t index) const {
  const auto sample = load<uint64_t>(samples_.data + index / kSampleEvery * 8);
  uint64_t skip = index % kSampleEvery;
  uint64_t mask = ~uint64_t{0} << (sample % 64);
  for (uint64_t word = sample / 64; word < high_.size / 8; word++, mask = ~uint64_t{0}) {
    uint64_t bits = load<uint64_t>(high_.data + 8 * word) & mask;
    if (const size_t ones = std::bitset<64>(bits).count(); ones <= skip) {
      skip -= ones;
      continue;
    }
    for (; skip > 0; skip--) bits &= bits - 1;
    const uint64_t low = load<uint64_t>(low_.data + index * kLowBits / 8) >> (index * kLowBits % 8);
    return (word * 64 + trailingZeros(bits) - index) << kLowBits | (low & lowBits(kLowBits));
  }
  return 0;
}

}  // namespace burr
