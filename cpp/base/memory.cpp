#include "base/memory.h"

#include <algorithm>
#include <cstring>
#include <new>

#include "base/bits.h"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace burr {
namespace {

constexpr std::align_val_t kCacheLine{64};
/// Fewer bytes are aligned by hand: the allocator's way would cost a small build a tenth of its
/// time.
constexpr size_t kTiny = 256;

/// A tiny block's distance from its allocation is kept in the byte before it.
void* allocateAligned(size_t bytes) {
  if (bytes >= kTiny) return operator new(bytes, kCacheLine);
  constexpr auto kLine = static_cast<size_t>(kCacheLine);
  auto* const area = static_cast<uint8_t*>(operator new(bytes + kLine));
  const size_t lead = kLine - reinterpret_cast<uintptr_t>(area) % kLine;
  area[lead - 1] = static_cast<uint8_t>(lead);
  return area + lead;
}

void freeAligned(void* data, size_t bytes) {
  if (bytes >= kTiny) return operator delete(data, kCacheLine);
  auto* const block = static_cast<uint8_t*>(data);
  operator delete(block - block[-1]);
}

constexpr size_t kHugePage = size_t{2} << 20;
/// Smaller requests come from the heap, as clearing a huge page would cost more than it saves.
constexpr size_t kLarge = kHugePage / 8 * 3;

#ifdef __wasm__
MemoryMeter* activeMeter = nullptr;  // it has one thread, and cannot link thread_local
#else
thread_local MemoryMeter* activeMeter = nullptr;
#endif

void charge(size_t bytes) {
  if (activeMeter != nullptr && !activeMeter->take(bytes)) throw std::bad_alloc();
}

void refund(size_t bytes) {
  if (activeMeter != nullptr) activeMeter->giveBack(bytes);
}

#ifdef __linux__
/// A random query costs a TLB miss on small pages, and a first touch costs a fault per page.
void* mapHugePages(size_t bytes) {
  void* area =
      mmap(nullptr, bytes + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (area == MAP_FAILED) throw std::bad_alloc();
  const size_t lead = -reinterpret_cast<uintptr_t>(area) % kHugePage;
  char* aligned = static_cast<char*>(area) + lead;
  if (lead != 0) munmap(area, lead);
  munmap(aligned + bytes, kHugePage - lead);
  madvise(aligned, bytes, MADV_HUGEPAGE);
  return aligned;
}
#endif

}  // namespace

MemoryMeter::Scope::Scope(MemoryMeter& meter) : outer_(std::exchange(activeMeter, &meter)) {}

MemoryMeter::Scope::~Scope() { activeMeter = outer_; }

uint64_t Memory::footprint(uint64_t bytes) {
  return bytes < kLarge ? bytes : roundUp(bytes, kHugePage);
}

uint64_t Memory::mostWithin(uint64_t bytes) {
  return bytes < kHugePage ? std::min<uint64_t>(bytes, kLarge - 1) : bytes / kHugePage * kHugePage;
}

Memory::~Memory() {
  if (data_ == nullptr) return;
  refund(capacity_);
#ifdef __linux__
  if (mapped_) {
    munmap(data_, capacity_);
    return;
  }
#endif
  freeAligned(data_, capacity_);
}

void Memory::reserve(uint64_t bytes, size_t keep) {
  if (bytes <= capacity_) return;
  if (bytes > SIZE_MAX / 2 || bytes >> 56 != 0) throw std::bad_alloc();
  Memory grown;
#ifdef __linux__
  if (bytes >= kLarge) {
    bytes = roundUp(bytes, kHugePage);
    if (mapped_) {  // moves page tables, not bytes: no stall and no second copy
      charge(bytes - capacity_);
      void* moved = mremap(data_, capacity_, bytes, MREMAP_MAYMOVE);
      if (moved == MAP_FAILED) throw std::bad_alloc();
      data_ = moved;
      capacity_ = bytes;
      return;
    }
    charge(bytes);
    grown.data_ = mapHugePages(bytes);
    grown.mapped_ = true;
  }
#endif
  if (!grown.mapped_) {
    charge(bytes);
    grown.data_ = allocateAligned(bytes);
  }
  grown.capacity_ = bytes;
  if (keep != 0) std::memcpy(grown.data_, data_, keep);
  *this = std::move(grown);
}

void Memory::shrink(size_t bytes) {
#ifdef __linux__
  if (mapped_) {
    // A sizeable image keeps its last huge page whole; the waste is below a quarter.
    const size_t page = bytes >= 4 * kHugePage ? kHugePage : sysconf(_SC_PAGESIZE);
    const size_t kept = roundUp(bytes + 1, page);
    if (kept < capacity_ && munmap(data() + kept, capacity_ - kept) == 0) {
      refund(std::exchange(capacity_, kept) - kept);
    }
    return;
  }
#endif
  if (capacity_ - bytes <= bytes / 16) return;
  Memory exact(bytes);
  if (bytes != 0) std::memcpy(exact.data_, data_, bytes);
  *this = std::move(exact);
}

}  // namespace burr
