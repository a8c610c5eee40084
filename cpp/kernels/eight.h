// Eight keys in as many vectors as that takes, with the arithmetic of word.h. Batches are written
// over this, so that they look the same for every vector width. Each operation is applied to all
// the vectors before the next, which lets the CPU overlap their long chains of multiplications.
#pragma once

#include "kernels/word.h"

namespace burr::kernels {

template <class Lanes>
class Eight {
  static constexpr int kVectors = kPerEight<Lanes>;

 public:
  BURR_INLINE explicit Eight(uint64_t value) {
    BURR_UNROLL
    for (Lanes& vector : vectors_) vector = Lanes(value);
  }
  BURR_INLINE static Eight load(const void* from) {
    return of([&](int i) { return Lanes::load(static_cast<const uint8_t*>(from) + kBytes * i); });
  }
  BURR_INLINE void store(void* to) const {
    BURR_UNROLL
    for (int i = 0; i < kVectors; i++) vectors_[i].store(static_cast<uint8_t*>(to) + kBytes * i);
  }
  BURR_INLINE static Eight laneNumbers() {
    return of([](int i) { return Lanes::laneNumbers() + Lanes(uint64_t{Lanes::kLanes} * i); });
  }

#define BURR_LANEWISE(name, Argument, expression) \
  BURR_INLINE Eight name(Argument other) const {  \
    Eight result;                                 \
    BURR_UNROLL                                   \
    for (int i = 0; i < kVectors; i++) {          \
      result.vectors_[i] = (expression);          \
    }                                             \
    return result;                                \
  }
  BURR_LANEWISE(operator+, const Eight&, vectors_[i] + other.vectors_[i])
  BURR_LANEWISE(operator-, const Eight&, vectors_[i] - other.vectors_[i])
  BURR_LANEWISE(operator&, const Eight&, vectors_[i] & other.vectors_[i])
  BURR_LANEWISE(operator|, const Eight&, vectors_[i] | other.vectors_[i])
  BURR_LANEWISE(operator^, const Eight&, vectors_[i] ^ other.vectors_[i])
  BURR_LANEWISE(operator<<, const Eight&, vectors_[i] << other.vectors_[i])
  BURR_LANEWISE(operator>>, const Eight&, vectors_[i] >> other.vectors_[i])
  BURR_LANEWISE(operator<<, int, vectors_[i] << other)
  BURR_LANEWISE(operator>>, int, vectors_[i] >> other)
  BURR_LANEWISE(operator*, uint64_t, vectors_[i] * other)
  BURR_LANEWISE(multiplyHalves, const Eight&, vectors_[i].multiplyHalves(other.vectors_[i]))
#undef BURR_LANEWISE

  /// 1 in the lanes whose top bit is set.
  BURR_INLINE Eight isNegative() const { return *this >> 63; }

  BURR_INLINE uint64_t signBits() const {
    unsigned bits = 0;
    BURR_UNROLL
    for (int i = 0; i < kVectors; i++) bits |= vectors_[i].signBits() << (Lanes::kLanes * i);
    return bits;
  }

 private:
  static constexpr size_t kBytes = size_t{8} * Lanes::kLanes;

  Eight() = default;
  template <class Make>
  BURR_INLINE static Eight of(const Make& make) {
    Eight result;
    BURR_UNROLL
    for (int i = 0; i < kVectors; i++) result.vectors_[i] = make(i);
    return result;
  }

  Lanes vectors_[kVectors];
};

}  // namespace burr::kernels
