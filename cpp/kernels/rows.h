// A row of coefficients in each lane of a vector: one word for ribbons up to 64 wide, two for 128.
#pragma once

#include "ribbon/config.h"
#include "ribbon/hashing.h"

namespace burr::kernels {

template <class Lanes, int Words>
struct RowVector;

template <class Lanes>
struct RowVector<Lanes, 1> {
  Lanes low;

  BURR_INLINE static RowVector fromHashes(const Config& config, Lanes hashes) {
    return {lowerCoefficients(config, hashes)};
  }
  BURR_INLINE Lanes& last() { return low; }
  /// Zero in the lanes whose row is.
  BURR_INLINE Lanes anyBits() const { return low; }
  BURR_INLINE RowVector broadcastLane(int lane) const { return {low.broadcastLane(lane)}; }
  BURR_INLINE RowVector operator^(const RowVector& other) const { return {low ^ other.low}; }
  BURR_INLINE RowVector operator<<(Lanes count) const { return {low << count}; }
  BURR_INLINE RowVector operator>>(Lanes count) const { return {low >> count}; }
  BURR_INLINE RowVector lowestBit() const { return {low & (Lanes(0) - low)}; }
  BURR_INLINE auto intersects(const RowVector& other) const { return low.intersects(other.low); }
  BURR_INLINE RowVector xorWhere(typename Lanes::Mask mask, const RowVector& other) const {
    return {low.xorWhere(mask, other.low)};
  }

  /// Stores the first lane's row, which starts at `slot`, in the slot of its first coefficient.
  /// Returns false if it has none.
  BURR_INLINE bool place(uint64_t* coefficients, uint64_t& slot) const {
    const uint64_t row = low.firstLane();
    if (row == 0) return false;
    const unsigned lead = trailingZeros(row);
    slot += lead;
    coefficients[slot] = row >> lead;
    return true;
  }
};

template <class Lanes>
struct RowVector<Lanes, 2> {
  Lanes low, high;

  BURR_INLINE static RowVector fromHashes(const Config& /*config*/, Lanes hashes) {
    return {denseCoefficients(hashes, Lanes(~uint64_t{0})), upperCoefficients(hashes)};
  }
  BURR_INLINE Lanes& last() { return high; }
  BURR_INLINE Lanes anyBits() const { return low | high; }
  BURR_INLINE RowVector broadcastLane(int lane) const {
    return {low.broadcastLane(lane), high.broadcastLane(lane)};
  }
  BURR_INLINE RowVector operator^(const RowVector& other) const {
    return {low ^ other.low, high ^ other.high};
  }
  BURR_INLINE RowVector operator<<(Lanes count) const {
    return {low << count,
            (high << count) | (low >> (Lanes(64) - count)) | (low << (count - Lanes(64)))};
  }
  BURR_INLINE RowVector operator>>(Lanes count) const {
    return {(low >> count) | (high << (Lanes(64) - count)) | (high >> (count - Lanes(64))),
            high >> count};
  }
  BURR_INLINE RowVector lowestBit() const {
    const Lanes highBit = high & (Lanes(0) - high);
    return {low & (Lanes(0) - low), highBit.xorWhere(low.intersects(low), highBit)};
  }
  BURR_INLINE auto intersects(const RowVector& other) const {
    const Lanes common = (low & other.low) | (high & other.high);
    return common.intersects(common);
  }
  BURR_INLINE RowVector xorWhere(typename Lanes::Mask mask, const RowVector& other) const {
    return {low.xorWhere(mask, other.low), high.xorWhere(mask, other.high)};
  }

  BURR_INLINE bool place(uint64_t* coefficients, uint64_t& slot) const {
    uint64_t first = low.firstLane();
    uint64_t second = high.firstLane();
    if (first == 0) {
      if (second == 0) return false;
      first = second;
      second = 0;
      slot += 64;
    }
    const unsigned lead = trailingZeros(first);
    slot += lead;
    coefficients[2 * slot] = first >> lead | second << 1 << (63 - lead);
    coefficients[2 * slot + 1] = second >> lead;
    return true;
  }
};

}  // namespace burr::kernels
