// The one accounting of a build's memory. Whatever grows with the keys holds a Claim on the memory
// limit for as long as it lives, in one of two ways:
//
//   - What can go to disk (records, bands, images) takes at most half of what is free, and uses a
//     temporary file beyond that. So however deeply builds nest, some is always left.
//   - What cannot is required, and the build is refused if it does not fit.
//
// Buffers of a fixed size, such as the sort's, are taken off the limit beforehand.
#pragma once

#include <utility>

#include "base/resources.h"

namespace burr {

/// Fixed buffers take half of this, so a smaller limit cannot be kept to.
constexpr uint64_t kSmallestLimit = 16 << 20;

class Claim {
 public:
  Claim() = default;
  Claim(Claim&& other) noexcept { *this = std::move(other); }
  Claim& operator=(Claim&& other) noexcept {
    std::swap(total_, other.total_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Claim() { shrink(0); }

  /// Half of what is free, which may be nothing.
  static Claim half(const Resources& resources);
  /// `bytes`, if that is at most half of what is free. Otherwise an empty claim.
  static Claim ifAmple(const Resources& resources, uint64_t bytes);
  /// `bytes`, or else throws Error with Code::Limit, naming `what` needs them.
  static Claim required(const Resources& resources, uint64_t bytes, const char* what);
  /// For `bytes` that are in use already, and were claimed until just now.
  static Claim renewed(const Resources& resources, uint64_t bytes);

  uint64_t bytes() const { return bytes_; }
  /// Gives back all but `bytes`.
  void shrink(uint64_t bytes);

 private:
  template <class Choose>
  static Claim take(const Resources& resources, const Choose& choose);

  std::shared_ptr<std::atomic<uint64_t>> total_;  ///< Null without a limit.
  uint64_t bytes_ = 0;
};

}  // namespace burr
