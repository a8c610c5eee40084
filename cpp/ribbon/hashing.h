// From a master hash to a row of the linear system: start, coefficients and fingerprint.
// These functions are part of the file format. `T` is uint64_t or a kernel's vector of them.
#pragma once

#include "ribbon/config.h"

namespace burr {

constexpr uint64_t kMixFirst = 0x9fb21c651e98df25;
constexpr uint64_t kMixSecond = 0xd6e8feb86659fd93;

/// A bijection, so distinct hashes stay distinct in every layer.
template <class T>
BURR_INLINE T mix(T x) {
  x = (x ^ (x >> 32)) * kMixFirst;
  return (x ^ (x >> 29)) * kMixSecond;
}

constexpr uint64_t inverseOf(uint64_t odd) {
  uint64_t inverse = odd;
  for (int step = 0; step < 5; step++) inverse *= 2 - odd * inverse;  // Newton's method mod 2^64
  return inverse;
}

BURR_INLINE uint64_t unmix(uint64_t x) {
  constexpr uint64_t kUndoSecond = inverseOf(kMixSecond);
  constexpr uint64_t kUndoFirst = inverseOf(kMixFirst);
  x *= kUndoSecond;
  x = (x ^ (x >> 29) ^ (x >> 58)) * kUndoFirst;
  return x ^ (x >> 32);
}

/// A layer's hash is `mix(previous + salt)`, where the first layer's previous is the master hash.
BURR_INLINE uint64_t layerSalt(uint64_t seed, unsigned layer, uint32_t attempt) {
  return mix(seed) + (uint64_t{attempt} * 16 + layer + 1) * 0x9e3779b97f4a7c15;
}

/// Grows with the hash, so sorting by hash sorts by bucket for any table size.
BURR_INLINE uint64_t startOf(uint64_t hash, uint64_t starts) { return multiplyHigh(hash, starts); }

constexpr int kBlockShift = 6;
static_assert(kBlockSlots == 1 << kBlockShift);

/// startOf() for vectors, which multiply only halves. `startBlocks` is below 2^32, so two products
/// give hash * startBlocks / 2^32, and the start is hash * startBlocks * 64 / 2^64.
template <class T>
BURR_INLINE T startsOf(T hash, T startBlocks) {
  const T scaled =
      (hash >> 32).multiplyHalves(startBlocks) + (hash.multiplyHalves(startBlocks) >> 32);
  return scaled >> (32 - kBlockShift);
}

template <class T>
BURR_INLINE T scramble(T hash, uint64_t multiplier) {
  const T product = (hash ^ (hash >> 32)) * multiplier;
  return product ^ (product >> 31);
}

/// Coefficients 0 to 63, of which a narrower ribbon keeps those in `widthMask`.
template <class T>
BURR_INLINE T denseCoefficients(T hash, T widthMask) {
  return (scramble(hash, 0xc2b2ae3d27d4eb4f) | T(1)) & widthMask;
}

/// Coefficients 64 to 127.
template <class T>
BURR_INLINE T upperCoefficients(T hash) {
  return scramble(hash, 0x94d049bb133111eb);
}

/// One coefficient in each of eight groups of eight; the first is at the start.
template <class T>
BURR_INLINE T sparseCoefficients(T hash) {
  const T choices = scramble(hash, 0xc2b2ae3d27d4eb4f);
  T row(1);
  BURR_UNROLL
  for (int group = 1; group < 8; group++) {
    row = row | (T(uint64_t{1} << (8 * group)) << ((choices >> (64 - 3 * group)) & T(7)));
  }
  return row;
}

/// Coefficients 0 to 63 of either kind.
template <class T>
BURR_INLINE T lowerCoefficients(const Config& config, T hash) {
  if (config.coefficients == Coefficients::Sparse) return sparseCoefficients(hash);
  return denseCoefficients(hash, T(config.widthMask()));
}

/// 32 bits, of which a filter keeps the lowest.
template <class T>
BURR_INLINE T fingerprintOf(T hash) {
  return (hash * 0xff51afd7ed558ccd) >> 32;
}

/// Bu1RR spreads keys over its layers by their leading one bits: half, a quarter, and so on, with
/// the rest in the last of `primaries`. The bits used up are shifted out of the hash.
BURR_INLINE unsigned primaryLayer(uint64_t hash, unsigned primaries) {
  const unsigned ones = 64 - bitLength(~hash);
  return ones < primaries ? ones : primaries - 1;
}

BURR_INLINE unsigned primaryShift(unsigned layer, unsigned primaries) {
  return layer + 1 < primaries ? layer + 1 : layer;
}

}  // namespace burr
