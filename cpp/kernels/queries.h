// Queries by master hash, on the active kernel. `hashes` points to `count` little-endian words at
// any alignment, and must not overlap `out`.
#pragma once

#include "kernels/kernel.h"
#include "ribbon/ribbon.h"

namespace burr {

/// For filters.
inline bool contains(const Ribbon& filter, uint64_t hash) {
  return filter.layerCount != 0 && activeKernel().evaluate(filter, hash) == 0;
}

inline void containsBatch(const Ribbon& filter, const void* hashes, size_t count, uint8_t* out) {
  if (count == 0) return;
  if (filter.layerCount == 0) {
    std::memset(out, 0, count);
  } else {
    activeKernel().isZeroBatch(filter, static_cast<const uint8_t*>(hashes), count, out);
  }
}

/// For retrievals. A key that was not stored gets an arbitrary value.
inline uint64_t retrieve(const Ribbon& retrieval, uint64_t hash) {
  return retrieval.layerCount == 0 ? 0 : activeKernel().evaluate(retrieval, hash);
}

inline void retrieveBatch(const Ribbon& retrieval, const void* hashes, size_t count,
                          uint64_t* out) {
  if (count == 0) return;
  if (retrieval.layerCount == 0) {
    std::memset(out, 0, count * sizeof *out);
  } else {
    activeKernel().evaluateBatch(retrieval, static_cast<const uint8_t*>(hashes), count, out);
  }
}

/// Batches that need arrays on the stack go this many hashes at a time. Three levels of them may
/// nest, and a host may have little stack to spare: a Node.js worker keeps 192 KiB for native code.
constexpr size_t kQueryChunk = 512;

/// Runs `answer(hashes, count, results)` on each chunk, and stores its 64-bit results as `Value`s.
template <class Value, class Answer>
void answerInChunks(const void* hashes, size_t count, Value* out, const Answer& answer) {
  uint64_t results[kQueryChunk];
  for (size_t done = 0; done < count; done += kQueryChunk) {
    const size_t chunk = count - done < kQueryChunk ? count - done : kQueryChunk;
    answer(static_cast<const uint8_t*>(hashes) + 8 * done, chunk, results);
    for (size_t i = 0; i < chunk; i++) out[done + i] = static_cast<Value>(results[i]);
  }
}

/// For values of at most 32 bits.
inline void retrieveBatch(const Ribbon& retrieval, const void* hashes, size_t count,
                          uint32_t* out) {
  answerInChunks(hashes, count, out, [&](const uint8_t* chunk, size_t size, uint64_t* results) {
    retrieveBatch(retrieval, chunk, size, results);
  });
}

}  // namespace burr
