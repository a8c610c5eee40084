// Reading arguments with plain N-API calls, none of which runs JavaScript: a pointer taken here
// stays valid until the function returns.
#pragma once

#include <napi.h>

#include "base/error.h"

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

/// How keys are hashed.
struct Hashing {
  uint64_t seed;
  bool ignoreCase;
};

/// From a bigint: the seed, with bit 64 set to ignore case.
Hashing hashingOf(napi_env env, napi_value bigint);

/// The master hash of a string, a safe integer or a Uint8Array.
uint64_t hashOfKey(napi_env env, napi_value key, Hashing hashing);

}  // namespace burr::node
