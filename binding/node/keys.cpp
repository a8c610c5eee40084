// Keys to master hashes.
#include <charconv>
#include <cmath>

#include "addon.h"
#include "arguments.h"
#include "errors.h"
#include "ribbon/key_hash.h"
#include "ribbon/utf16.h"

namespace burr::node {
namespace {

Napi::Value hashKey(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  return Napi::BigInt::New(env, hashOfKey(env, info[0], hashingOf(env, info[1])));
}

/// As in lib/engine/engine.ts.
constexpr size_t kMostTexts = 512;
constexpr size_t kLongString = 1024;
constexpr size_t kMostLongUnits = size_t{1} << 16;
/// Texts are encoded in groups that stay in the first-level cache.
constexpr size_t kGroupTexts = 64;
constexpr size_t kGroupUnits = 1536 + kLongString;

/// Writes a string, or a safe integer's digits, and returns the count of units. For a long string
/// or any other value, that is kLongString.
BURR_INLINE size_t copyText(napi_env env, napi_value text, char16_t* units) {
  size_t length = 0;
  if (napi_get_value_string_utf16(env, text, units, kLongString + 1, &length) == napi_ok) {
    return length;
  }
  double number = 0;
  if (napi_get_value_double(env, text, &number) != napi_ok || !(std::abs(number) < 0x1p53)) {
    return kLongString;
  }
  const auto integer = static_cast<int64_t>(number);
  if (static_cast<double>(integer) != number) return kLongString;
  char digits[20];
  return std::copy(digits, std::to_chars(digits, std::end(digits), integer).ptr, units) - units;
}

/// A call with `Leading` arguments and then texts. They come as arguments, because reading an
/// array's element through N-API costs more than hashing it, and may run a getter.
template <size_t Leading>
class TextCall {
 public:
  TextCall(napi_env env, napi_callback_info info) : env_(env) {
    check(napi_get_cb_info(env, info, &count_, nullptr, nullptr, nullptr));
    check(count_ >= Leading && count_ <= std::size(arguments_));
    check(napi_get_cb_info(env, info, &count_, arguments_, nullptr, nullptr));
  }

  napi_value operator[](size_t index) const { return arguments_[index]; }
  size_t texts() const { return count_ - Leading; }

  /// Calls `take(first, count, units, ends)` for each group, from text `first` up to a long string
  /// or another value, and returns where it stopped. A whole group is copied before it is read:
  /// reading a string right after V8 has written it would stall on the stores.
  template <class Take>
  size_t inGroups(size_t first, const Take& take) const {
    char16_t units[kGroupUnits + 1];
    uint32_t ends[kGroupTexts];
    size_t total = texts();
    for (size_t count = 0; (first += count) < total;) {
      const size_t most = std::min(kGroupTexts, total - first);
      size_t length = 0;
      for (count = 0; count < most && length + kLongString <= kGroupUnits; count++) {
        const size_t more = copyText(env_, arguments_[Leading + first + count], units + length);
        if (more >= kLongString) {
          total = first + count;
          break;
        }
        ends[count] = static_cast<uint32_t>(length += more);
      }
      if (count != 0) take(first, count, units, ends);
    }
    return total;
  }

 private:
  napi_env env_;
  size_t count_ = 0;
  napi_value arguments_[Leading + kMostTexts];
};

/// (ends, first, bytes, at, ...texts)
napi_value encodeTexts(napi_env env, napi_callback_info info) try {
  const TextCall<4> call(env, info);
  const Span words = spanOf(env, call[0]);
  const uint64_t index = sizeOf(env, call[1]);
  const Span bytes = spanOf(env, call[2]);
  uint64_t at = sizeOf(env, call[3]);
  check(index + call.texts() <= words.bytes / 4);
  const auto take = [&](size_t first, size_t count, const char16_t* units, uint32_t* ends) {
    check(at + 3 * uint64_t{ends[count - 1]} <= bytes.bytes);
    encodeJoined(units, ends, count, bytes.data + at, static_cast<uint32_t>(at));
    std::memcpy(words.data + 4 * (index + first), ends, 4 * count);
    at = ends[count - 1];
  };
  check(call.inGroups(0, take) == call.texts());
  return nullptr;
} catch (...) {
  return rethrowToJavaScript(env);
}

/// (out, index, hashing, ...items) to how many it took
napi_value hashTexts(napi_env env, napi_callback_info info) try {
  const TextCall<3> call(env, info);
  const Span out = spanOf(env, call[0]);
  const uint64_t index = sizeOf(env, call[1]);
  const Hashing hashing = hashingOf(env, call[2]);
  check(index + call.texts() <= out.bytes / 8);
  const auto take = [&](size_t first, size_t count, const char16_t* units, uint32_t* ends) {
    uint8_t bytes[3 * kGroupUnits];
    encodeJoined(units, ends, count, bytes, 0);
    hashPacked(bytes, ends, 0, count, hashing, out.data + 8 * (index + first));
  };
  size_t next = 0;
  size_t longUnits = 0;
  while ((next = call.inGroups(next, take)) < call.texts()) {
    napi_value item = call[3 + next];
    size_t length = 0;
    if (napi_get_value_string_utf16(env, item, nullptr, 0, &length) != napi_ok) break;
    if ((longUnits += length) > kMostLongUnits && next != 0) break;
    store(out.data + 8 * (index + next++), hashOfKey(env, item, hashing));
  }
  napi_value taken = nullptr;
  check(napi_create_uint32(env, static_cast<uint32_t>(next), &taken));
  return taken;
} catch (...) {
  return rethrowToJavaScript(env);
}

/// What the next two functions begin with: (out, index, hashing, count).
struct Target {
  explicit Target(const Napi::CallbackInfo& info)
      : hashing(hashingOf(info.Env(), info[2])), count(sizeOf(info.Env(), info[3])) {
    const Span span = spanOf(info.Env(), info[0]);
    const uint64_t first = sizeOf(info.Env(), info[1]);
    check(first + count <= span.bytes / 8);
    out = span.data + 8 * first;
  }

  Hashing hashing;
  size_t count;
  uint8_t* out;
};

/// (out, index, hashing, count, bytes, type)
Napi::Value hashIntegerKeys(const Napi::CallbackInfo& info) {
  const Target target(info);
  const Span keys = spanOf(info.Env(), info[4]);
  const uint64_t type = sizeOf(info.Env(), info[5]);
  check(type <= static_cast<uint64_t>(IntegerType::Double));
  check(target.count <= keys.bytes >> std::min<uint64_t>(type / 2, 3));
  hashIntegers(keys.data, static_cast<IntegerType>(type), target.count, target.hashing, target.out);
  return {};
}

/// (out, index, hashing, count, bytes, the keys' ends or their one length)
Napi::Value hashPackedKeys(const Napi::CallbackInfo& info) {
  const Target target(info);
  const Span keys = spanOf(info.Env(), info[4]);
  const uint32_t* ends = nullptr;
  uint64_t length = 0;
  if (info[5].IsNumber()) {
    length = sizeOf(info.Env(), info[5]);
    check(length == 0 || target.count <= keys.bytes / length);
  } else if (target.count != 0) {
    const Span span = spanOf(info.Env(), info[5]);
    check(span.elementBytes == 4 && target.count <= span.bytes / 4);
    ends = reinterpret_cast<const uint32_t*>(span.data);
    check(isRising(ends, target.count) && ends[target.count - 1] <= keys.bytes);
  }
  hashPacked(keys.data, ends, length, target.count, target.hashing, target.out);
  return {};
}

}  // namespace

void exportKeys(Exports& exports) {
  exports.add<hashKey>("hashKey");
  exports.add("encodeTexts", encodeTexts);
  exports.add("hashTexts", hashTexts);
  exports.add<hashIntegerKeys>("hashIntegers");
  exports.add<hashPackedKeys>("hashPacked");
}

}  // namespace burr::node
