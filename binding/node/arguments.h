// Reading arguments with plain N-API calls, none of which runs JavaScript: a pointer taken here
// stays valid until the function returns.
#pragma once

#include <napi.h>

#include "base/error.h"
#include "ribbon/key_hash.h"
#include "structures/static_map.h"

namespace burr::node {

/// For what the facade has already ruled out.
inline void check(bool condition) {
  if (!condition) throw Error(Code::InvalidArgument, "the addon was called with invalid arguments");
}
inline void check(napi_status status) { check(status == napi_ok); }

/// The memory of a typed array.
struct Span {
  uint8_t* data = nullptr;
  size_t bytes = 0;
  unsigned elementBytes = 1;
};
Span spanOf(napi_env env, napi_value typedArray);

/// An unsigned 64-bit bigint.
inline uint64_t seedOf(napi_env env, napi_value bigint) {
  uint64_t seed = 0;
  bool fits = false;
  check(napi_get_value_bigint_uint64(env, bigint, &seed, &fits));
  check(fits);
  return seed;
}

/// A non-negative safe integer.
uint64_t sizeOf(napi_env env, napi_value number);

/// std::is_sorted without its branch, so that it is vectorised.
inline bool isRising(const uint32_t* numbers, size_t count) {
  uint32_t falls = 0;
  for (size_t i = 1; i < count; i++) falls |= numbers[i] < numbers[i - 1] ? 1 : 0;
  return falls == 0;
}

/// From a Uint8Array, and a Uint32Array of where each field ends in it.
Fields fieldsOf(napi_env env, napi_value bytes, napi_value ends);

/// From a bigint: the seed, and above it the flags of Hashing::withFlags.
Hashing hashingOf(napi_env env, napi_value bigint);

/// The bytes of a string, a safe integer or a Uint8Array.
class KeyBytes {
 public:
  KeyBytes(napi_env env, napi_value key);
  KeyBytes(const KeyBytes&) = delete;
  KeyBytes& operator=(const KeyBytes&) = delete;

  std::string_view view() const { return view_; }

 private:
  /// Strings shorter than this are copied as UTF-16, which V8 does faster than UTF-8.
  static constexpr size_t kShortString = 256;

  void setOther(napi_env env, napi_value key, bool isString);

  char short_[3 * kShortString];
  std::unique_ptr<char[]> long_;
  std::string_view view_;
};

inline uint64_t hashOfKey(napi_env env, napi_value key, const Hashing& hashing) {
  const KeyBytes bytes(env, key);
  return hashKey(bytes.view().data(), bytes.view().size(), hashing);
}

}  // namespace burr::node
