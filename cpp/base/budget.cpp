#include "base/budget.h"

#include "base/bits.h"
#include "base/memory.h"

namespace burr {
namespace {

/// A thread's stack, its buffers for sorting and reading, and the two pages of a band on disk.
constexpr uint64_t kBytesPerThread = 4 << 20;
/// The host's buffers, and code that is paged in.
constexpr uint64_t kBytesPerBuild = 4 << 20;

/// What claims may add up to.
uint64_t poolOf(const Resources& resources) {
  const uint64_t limit = std::max(resources.memoryLimit, kSmallestLimit);
  const uint64_t threads = resources.threadsFor(~uint64_t{0});
  // The sort also keeps 9 bytes for each KiB of records.
  return limit - limit / 128 - kBytesPerBuild - threads * kBytesPerThread;
}

uint64_t halfOfFree(const Resources& resources, uint64_t claimed) {
  // Below the smallest limit, still spill as early as was asked for.
  const uint64_t pool = std::min(poolOf(resources), resources.memoryLimit);
  return claimed < pool ? (pool - claimed) / 2 : 0;
}

}  // namespace

/// `choose(claimed)` gives the bytes to take, from what the other claims hold.
template <class Choose>
Claim Claim::take(const Resources& resources, const Choose& choose) {
  Claim claim;
  if (resources.memoryLimit == kNoMemoryLimit) {
    claim.bytes_ = choose(0);
    return claim;
  }
  uint64_t claimed = *resources.claimed;
  do {
    claim.bytes_ = choose(claimed);
  } while (!resources.claimed->compare_exchange_weak(claimed, claimed + claim.bytes_));
  claim.total_ = resources.claimed;
  return claim;
}

Claim Claim::half(const Resources& resources) {
  return take(resources,
              [&](uint64_t claimed) { return Memory::mostWithin(halfOfFree(resources, claimed)); });
}

Claim Claim::ifAmple(const Resources& resources, uint64_t bytes) {
  bytes = Memory::footprint(bytes);
  return take(resources, [&](uint64_t claimed) {
    return bytes <= halfOfFree(resources, claimed) ? bytes : 0;
  });
}

Claim Claim::required(const Resources& resources, uint64_t bytes, const char* what) {
  return take(resources, [&](uint64_t claimed) {
    if (claimed + bytes <= poolOf(resources)) return bytes;
    throw Error(Code::Limit, std::string(what) + " must be in memory, and takes " +
                                 std::to_string(divideUp(bytes, 1 << 20)) +
                                 " MiB for these keys; raise memoryLimit to about " +
                                 std::to_string(divideUp(3 * bytes + kSmallestLimit, 1 << 20)) +
                                 " MiB");
  });
}

Claim Claim::renewed(const Resources& resources, uint64_t bytes) {
  return take(resources, [bytes](uint64_t) { return bytes; });
}

void Claim::shrink(uint64_t bytes) {
  if (bytes >= bytes_) return;
  if (total_) *total_ -= bytes_ - bytes;
  bytes_ = bytes;
}

}  // namespace burr
