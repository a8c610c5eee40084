#include "structures/elias_fano.h"

namespace burr {
namespace {

constexpr unsigned kSampleEvery = 64;
constexpr uint64_t kEachByte = 0x0101010101010101;

/// With a spare word, so that any number's low bits can be read by one load.
uint64_t lowWords(uint64_t count, unsigned lowBitCount) { return count * lowBitCount / 64 + 2; }

/// Byte i of the result counts the ones in bytes 0 to i. It needs no instruction that a CPU may
/// lack.
uint64_t runningCounts(uint64_t word) {
  word -= word >> 1 & 0x55 * kEachByte;
  word = (word & 0x33 * kEachByte) + (word >> 2 & 0x33 * kEachByte);
  return ((word + (word >> 4)) & 0x0f * kEachByte) * kEachByte;
}

Bytes bytesOf(const std::vector<uint64_t>& words) {
  return {reinterpret_cast<const uint8_t*>(words.data()), 8 * words.size()};
}

}  // namespace

EliasFanoWriter::EliasFanoWriter(unsigned lowBitCount, uint64_t expectedCount)
    : lowBitCount_(lowBitCount), low_(lowWords(0, lowBitCount)) {
  low_.reserve(lowWords(expectedCount, lowBitCount));
  high_.reserve(expectedCount / 20);
  samples_.reserve(divideUp(expectedCount, kSampleEvery));
}

void EliasFanoWriter::push(uint64_t number) {
  const uint64_t lowAt = count_ * lowBitCount_;
  low_.resize(lowWords(count_ + 1, lowBitCount_));
  auto* const byte = reinterpret_cast<uint8_t*>(low_.data()) + lowAt / 8;
  store(byte, load<uint64_t>(byte) | (number & lowBits(lowBitCount_)) << (lowAt % 8));
  const uint64_t highAt = (number >> lowBitCount_) + count_;
  high_.resize(highAt / 64 + 1);
  high_.back() |= uint64_t{1} << (highAt % 64);
  if (count_++ % kSampleEvery == 0) samples_.push_back(highAt);
}

void EliasFanoWriter::writeTo(PartWriter& writer) const {
  writer.reserve(8 * (low_.size() + samples_.size() + high_.size()) + 2 * kMostNumberBytes);
  writer.bytes(low_.data(), 8 * low_.size());
  writer.bytes(samples_.data(), 8 * samples_.size());
  writer.number(high_.size());
  writer.bytes(high_.data(), 8 * high_.size());
}

EliasFano EliasFanoWriter::view() const {
  EliasFano view;
  view.lowBitCount_ = lowBitCount_;
  view.low_ = bytesOf(low_);
  view.high_ = bytesOf(high_);
  view.samples_ = bytesOf(samples_);
  return view;
}

EliasFano::EliasFano(PartReader& reader, uint64_t count, unsigned lowBitCount)
    : lowBitCount_(lowBitCount) {
  low_ = reader.bytes(lowWords(count, lowBitCount), 8);
  samples_ = reader.bytes(divideUp(count, kSampleEvery), 8);
  high_ = reader.bytes(reader.number(), 8);
}

/// The position of the first set bit from `from` on, after `skip` others; 0 if there is none.
uint64_t EliasFano::select(uint64_t from, uint64_t skip) const {
  uint64_t mask = ~uint64_t{0} << (from % 64);
  for (uint64_t word = from / 64; word < high_.size / 8; word++, mask = ~uint64_t{0}) {
    uint64_t bits = load<uint64_t>(high_.data + 8 * word) & mask;
    const uint64_t counts = runningCounts(bits);
    if (counts >> 56 <= skip) {
      skip -= counts >> 56;
      continue;
    }
    // The sum sets the top bit of each byte whose count is above `skip`.
    const unsigned shift =
        trailingZeros((counts + (127 - skip) * kEachByte) & 0x80 * kEachByte) - 7;
    bits >>= shift;
    for (skip -= counts << 8 >> shift & 0xff; skip > 0; skip--) bits &= bits - 1;
    return word * 64 + shift + trailingZeros(bits);
  }
  return 0;
}

uint64_t EliasFano::positionOf(uint64_t index) const {
  return select(load<uint64_t>(samples_.data + index / kSampleEvery * 8), index % kSampleEvery);
}

uint64_t EliasFano::numberAt(uint64_t index, uint64_t position) const {
  return (position - index) << lowBitCount_ | lowBitsAt(index);
}

std::pair<uint64_t, uint64_t> EliasFano::pairAt(uint64_t index) const {
  prefetch(low_.data + index * lowBitCount_ / 8);
  const uint64_t position = positionOf(index);
  return {numberAt(index, position), numberAt(index + 1, select(position + 1, 0))};
}

}  // namespace burr
