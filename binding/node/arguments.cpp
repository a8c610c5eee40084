#include "arguments.h"

#include <charconv>

#include "base/bits.h"
#include "ribbon/utf16.h"

namespace burr::node {
namespace {

/// Copies the low bytes of eight units, and returns the bits that any of them has.
BURR_INLINE uint64_t narrowEight(const char16_t* units, uint8_t* bytes) {
  const auto pack = [](uint64_t four) {
    four = (four | four >> 8) & 0x0000ffff0000ffff;
    return (four | four >> 16) & 0xffffffff;
  };
  const auto first = load<uint64_t>(units);
  const auto second = load<uint64_t>(units + 4);
  store(bytes, pack(first) | pack(second) << 32);
  return first | second;
}

}  // namespace

Span spanOf(napi_env env, napi_value typedArray) {
  napi_typedarray_type type = napi_uint8_array;
  size_t length = 0;
  void* data = nullptr;
  check(napi_get_typedarray_info(env, typedArray, &type, &length, &data, nullptr, nullptr));
  check(type == napi_uint8_array || type == napi_uint32_array || type == napi_biguint64_array ||
        type == napi_bigint64_array);
  const unsigned elementBytes = type == napi_uint8_array ? 1 : type == napi_uint32_array ? 4 : 8;
  return {static_cast<uint8_t*>(data), length * elementBytes, elementBytes};
}

uint64_t sizeOf(napi_env env, napi_value number) {
  int64_t value = 0;
  check(napi_get_value_int64(env, number, &value));
  check(value >= 0);
  return value;
}

Hashing hashingOf(napi_env env, napi_value bigint) {
  int sign = 0;
  size_t count = 2;
  uint64_t words[2] = {};
  check(napi_get_value_bigint_words(env, bigint, &sign, &count, words));
  return Hashing::withFlags(words[0], words[1]);
}

Fields fieldsOf(napi_env env, napi_value bytes, napi_value ends) {
  const Span all = spanOf(env, bytes);
  const Span words = spanOf(env, ends);
  const Fields fields{reinterpret_cast<const char*>(all.data),
                      reinterpret_cast<const uint32_t*>(words.data), words.bytes / 4};
  check(words.elementBytes == 4 && isRising(fields.ends, fields.count) &&
        (fields.count == 0 || fields.ends[fields.count - 1] <= all.bytes));
  return fields;
}

KeyBytes::KeyBytes(napi_env env, napi_value key) {
  char16_t units[kShortString + 8];
  size_t count = 0;
  const bool isString =
      napi_get_value_string_utf16(env, key, units, kShortString + 1, &count) == napi_ok;
  if (!isString || count >= kShortString) {
    setOther(env, key, isString);
    return;
  }
  std::memset(units + count, 0, 8 * sizeof(char16_t));
  auto* const bytes = reinterpret_cast<uint8_t*>(short_);
  uint64_t seen = 0;
  size_t done = 0;
  do {
    seen |= narrowEight(units + done, bytes + done);
    done += 8;
  } while (done < count);
  const bool ascii = (seen & 0xff80ff80ff80ff80) == 0;
  view_ = {short_, ascii ? count : encodeUtf8(units, count, bytes)};
}

void KeyBytes::setOther(napi_env env, napi_value key, bool isString) {
  int64_t integer = 0;
  if (isString) {
    // Counting the bytes takes longer than writing them, so only a huge string gets an exact size.
    size_t size = 0;
    check(napi_get_value_string_utf16(env, key, nullptr, 0, &size));
    size *= 3;
    if (size > size_t{1} << 20) check(napi_get_value_string_utf8(env, key, nullptr, 0, &size));
    long_.reset(new char[size + 1]);
    check(napi_get_value_string_utf8(env, key, long_.get(), size + 1, &size));
    view_ = {long_.get(), size};
  } else if (napi_get_value_int64(env, key, &integer) == napi_ok) {
    const char* const end = std::to_chars(short_, std::end(short_), integer).ptr;
    view_ = {short_, static_cast<size_t>(end - short_)};
  } else {
    const Span bytes = spanOf(env, key);
    view_ = {reinterpret_cast<const char*>(bytes.data), bytes.bytes};
  }
}

}  // namespace burr::node
