#include "map/value_table.h"

#include "base/bits.h"
#include "ribbon/key_hash.h"

namespace burr {

ValueTable::ValueTable(const Resources& resources)
    : resources_(resources),
      seed_(resources.secret ^ reinterpret_cast<uintptr_t>(this)),
      bytesClaim_(Claim::half(resources)) {
  bytesClaim_.shrink(Memory::mostWithin(bytesClaim_.bytes() / 4));
  reserve(16);
}

uint64_t ValueTable::hashOf(std::string_view entry) const {
  return hashKey(entry.data(), entry.size(), seed_);
}

std::optional<uint32_t> ValueTable::find(std::string_view wanted, uint64_t hash) const {
  const size_t mask = slots_.size() - 1;
  for (size_t slot = hash & mask; slots_[slot] != 0; slot = (slot + 1) & mask) {
    if (((slots_[slot] ^ static_cast<uint32_t>(hash)) & ~mask) != 0) continue;
    const auto number = static_cast<uint32_t>((slots_[slot] & mask) - 1);
    if (items_[number].hash == hash && entry(number) == wanted) return number;
  }
  return std::nullopt;
}

std::optional<uint32_t> ValueTable::intern(std::string_view entry, bool mayGrow) {
  const uint64_t hash = hashOf(entry);
  if (const auto known = find(entry, hash); known || !mayGrow) return known;
  if (items_.size() == capacity_) reserve(2 * capacity_);
  const uint64_t end = uint64_t{memorySize_} + entry.size();
  const bool isInFile = end > bytesClaim_.bytes();
  items_.push_back(
      {hash, isInFile ? fileSize_ : memorySize_, static_cast<uint32_t>(entry.size()), isInFile});
  if (isInFile) {
    if (!file_) file_ = std::make_unique<TempFile>(resources_.tempDir);
    file_->write(fileSize_, entry.data(), entry.size());
    fileSize_ += entry.size();
  } else {
    if (end > memory_.capacity()) {
      memory_.reserve(std::min(end + end / 2 + 256, bytesClaim_.bytes()), memorySize_);
    }
    memorySize_ += entry.copy(memory_.data<char>() + memorySize_, entry.size());
  }
  const auto number = static_cast<uint32_t>(items_.size() - 1);
  enter(number);
  return number;
}

std::string_view ValueTable::entry(uint32_t number) const {
  const Item& item = items_[number];
  if (!item.isInFile) return {memory_.data<char>() + item.offset, item.size};
  lastRead_.resize(item.size);
  file_->read(item.offset, lastRead_.data(), item.size);
  return lastRead_;
}

void ValueTable::enter(uint32_t number) {
  const size_t mask = slots_.size() - 1;
  size_t slot = items_[number].hash & mask;
  while (slots_[slot] != 0) slot = (slot + 1) & mask;
  slots_[slot] = static_cast<uint32_t>(items_[number].hash & ~mask) | (number + 1);
}

void ValueTable::reserve(size_t capacity) {
  if (capacity <= capacity_) return;
  // An item, its slots, and what the builder notes of each value.
  constexpr uint64_t kBytesPerValue = 64;
  itemsClaim_ = {};
  itemsClaim_ = Claim::required(resources_, kBytesPerValue * capacity, "the index of the values");
  items_.reserve(capacity);
  capacity_ = capacity;
  slots_.assign(size_t{1} << bitLength(capacity + capacity / 2), 0);
  for (uint32_t number = 0; number < items_.size(); number++) enter(number);
}

}  // namespace burr
