// Large working memory: cache-line aligned, on huge pages where the system has them,
// and returned to the system when freed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

namespace burr {

/// Tells a host with a heap limit of its own what Memory takes and frees on one thread.
class MemoryMeter {
 public:
  /// Called before `bytes` are taken. False refuses them, as if the system had none.
  virtual bool take(size_t bytes) noexcept = 0;
  virtual void giveBack(size_t bytes) noexcept = 0;

  /// While this lives, the meter counts for the calling thread. It never learns of memory that is
  /// freed later, and must not see memory freed that it did not see taken.
  class Scope {
   public:
    explicit Scope(MemoryMeter& meter);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    MemoryMeter* outer_;
  };

 protected:
  ~MemoryMeter() = default;
};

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
