// Sequences of numbers and byte runs. A number is LEB128: seven bits per byte, lowest first, with
// the top bit set in all bytes but the last.
#pragma once

#include "base/bits.h"

namespace burr {

constexpr size_t kMostNumberBytes = 10;

/// Returns the number's end.
inline uint8_t* writeNumber(uint8_t* out, uint64_t value) {
  for (; value >= 0x80; value >>= 7) *out++ = static_cast<uint8_t>(value | 0x80);
  *out++ = static_cast<uint8_t>(value);
  return out;
}

/// Never reads outside its bytes. Once they have run out it gives zeros, and ok() is false.
class Cursor {
 public:
  Cursor(const uint8_t* bytes, size_t size) : next_(bytes), left_(size) {}

  uint64_t number() {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && left_ != 0; shift += 7) {
      const uint8_t byte = *take(1);
      value |= uint64_t{byte & 0x7fU} << shift;
      if (byte < 0x80) return value;
    }
    fail();
    return 0;
  }

  /// Passes over `count` bytes, which may be read only if ok() is still true.
  const uint8_t* take(uint64_t count) {
    const uint8_t* taken = next_;
    if (count > left_) {
      fail();
    } else {
      next_ += count;
      left_ -= static_cast<size_t>(count);
    }
    return taken;
  }

  bool ok() const { return ok_; }
  size_t left() const { return left_; }

 private:
  void fail() {
    ok_ = false;
    left_ = 0;
  }

  const uint8_t* next_;
  size_t left_;
  bool ok_ = true;
};

}  // namespace burr
