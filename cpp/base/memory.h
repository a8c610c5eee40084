// Large working memory: cache-line aligned, on huge pages where the system has them, and returned
// to the system when freed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

namespace burr {

/// Uninitialised bytes, 64-byte aligned. Allocation failure throws std::bad_alloc.
class Memory {
 public:
  Memory() = default;
  explicit Memory(uint64_t bytes) { reserve(bytes); }
  Memory(Memory&& other) noexcept { *this = std::move(other); }
  Memory& operator=(Memory&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(capacity_, other.capacity_);
    std::swap(mapped_, other.mapped_);
    return *this;
  }
  ~Memory();

  /// What a request for `bytes` really takes: a large one is rounded up to whole huge pages.
  static uint64_t footprint(uint64_t bytes);
  /// The largest request whose footprint is at most `bytes`.
  static uint64_t mostWithin(uint64_t bytes);

  /// Grows to at least `bytes`, preserving the first `keep`.
  void reserve(uint64_t bytes, size_t keep = 0);
  /// Gives back what lies beyond the first `bytes`.
  void shrink(size_t bytes);

  template <class T = uint8_t>
  T* data() const {
    return static_cast<T*>(data_);
  }
  size_t capacity() const { return capacity_; }

 private:
  void* data_ = nullptr;
  size_t capacity_ = 0;
  bool mapped_ = false;
};

}  // namespace burr
