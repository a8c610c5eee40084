#include "construction/band.h"

#include <algorithm>

#include "ribbon/hashing.h"

namespace burr {

void Band::reset(uint64_t first, uint64_t end) {
  firstBlock_ = first;
  slotCount_ = (end - first) * kBlockSlots;
  const size_t valueBytes = size_t{1} << bitLength((config_.maxColumns() - 1) / 8);
  const size_t coefficientBytes = 8 * slotCount_ * config_.rowWords();
  slots_.reserve(coefficientBytes + slotCount_ * valueBytes + 8);
  echelon_ = {slots_.data<uint64_t>(), slots_.data() + coefficientBytes, valueBytes, 0};
  cleared_ = 0;
}

void Band::clearTo(uint64_t slot) {
  if (slot <= cleared_) return;
  const uint64_t count = std::min(roundUp(slot, 256), slotCount_) - cleared_;
  const Echelon fresh = echelon_.from(cleared_, config_.rowWords());
  std::fill_n(fresh.coefficients, count * config_.rowWords(), 0);
  std::fill_n(fresh.values, count * fresh.valueBytes, 0);
  cleared_ += count;
}

bool Band::insert(const Rows& rows) {
  inserted_ = 0;
  if (rows.count == 0) return true;
  clearTo(rows.starts[rows.count - 1] + config_.width);
  if (pivots_.size() < rows.count) pivots_.resize(2 * rows.count);
  inserted_ = kernel_.insert(config_, echelon_, rows, pivots_.data());
  if (inserted_ == rows.count) return true;
  undo(0);
  return false;
}

void Band::undo(size_t first) {
  const unsigned words = config_.rowWords();
  for (; inserted_ > first; inserted_--) {
    const uint64_t slot = pivots_[inserted_ - 1];
    std::fill_n(echelon_.coefficients + slot * words, words, 0);
    echelon_.setValue(slot, 0);
  }
  while (echelon_.top > 0 && echelon_.coefficients[(echelon_.top - 1) * words] == 0) echelon_.top--;
}

unsigned Band::occupiedFrom(uint64_t slot) const {
  const unsigned words = config_.rowWords();
  uint64_t occupied = 0;
  for (; slot < echelon_.top; slot++) occupied += echelon_.coefficients[slot * words] & 1;
  return static_cast<unsigned>(occupied);
}

void Band::randomizeFreeSlots(uint64_t salt) {
  clearTo(slotCount_);
  for (uint64_t slot = 0; slot < slotCount_; slot++) {
    const uint64_t occupied = echelon_.coefficients[slot * config_.rowWords()] & 1;
    echelon_.setValue(slot, mix(slot + salt) >> 32 & (occupied - 1));
  }
}

uint64_t* Band::solve(const Table& table, uint64_t first) {
  constexpr uint64_t kBlocksPerStep = 4096;
  clearTo(slotCount_);
  uint64_t end = firstBlock_ + slotCount_ / kBlockSlots;
  solution_.reserve(table.byteOffset(end) - table.byteOffset(first));
  auto* const words = solution_.data<uint64_t>();
  alignas(64) uint64_t state[2][64] = {};
  while (end > first) {
    resources_.throwIfCancelled();
    const uint64_t begin = end - std::min(end - first, kBlocksPerStep);
    const Echelon from = echelon_.from((begin - firstBlock_) * kBlockSlots, config_.rowWords());
    kernel_.backSubstitute(config_, table, from, begin, end, state,
                           words + (table.byteOffset(begin) - table.byteOffset(first)) / 8);
    end = begin;
  }
  return words;
}

}  // namespace burr
