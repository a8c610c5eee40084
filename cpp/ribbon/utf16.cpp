#include "ribbon/utf16.h"

#ifdef __wasm_simd128__
#include <wasm_simd128.h>
#endif

namespace burr {
namespace {

/// Returns whether all units are ASCII, and if so has copied them. Compilers vectorise this.
bool narrow(const char16_t* __restrict units, size_t count, uint8_t* __restrict bytes) {
  uint16_t seen = 0;
  size_t i = 0;
#ifdef __wasm_simd128__  // where Clang's own vectors take several times as long
  v128_t all = wasm_u16x8_splat(0);
  for (; i + 16 <= count; i += 16) {
    const v128_t first = wasm_v128_load(units + i);
    const v128_t second = wasm_v128_load(units + i + 8);
    all = wasm_v128_or(all, wasm_v128_or(first, second));
    wasm_v128_store(bytes + i, wasm_u8x16_narrow_i16x8(first, second));
  }
  if (wasm_v128_any_true(wasm_u16x8_shr(all, 7))) return false;
#endif
  for (; i < count; i++) {
    seen |= units[i];
    bytes[i] = static_cast<uint8_t>(units[i]);
  }
  return seen < 0x80;
}

}  // namespace

size_t encodeUtf8(const char16_t* units, size_t count, uint8_t* bytes) {
  uint8_t* out = bytes;
  const auto trailing = [](uint32_t bits) { return static_cast<uint8_t>(0x80 | (bits & 0x3f)); };
  for (size_t i = 0; i < count; i++) {
    uint32_t point = units[i];
    if (point < 0x80) {
      *out++ = static_cast<uint8_t>(point);
      continue;
    }
    if (point < 0x800) {
      *out++ = static_cast<uint8_t>(0xc0 | point >> 6);
      *out++ = trailing(point);
      continue;
    }
    if (point >> 11 == 0xd800 >> 11) {
      const bool paired = point < 0xdc00 && i + 1 < count && units[i + 1] >> 10 == 0xdc00 >> 10;
      point = paired ? 0x10000 + ((point & 0x3ff) << 10 | (units[++i] & 0x3ffU)) : 0xfffd;
    }
    if (point < 0x10000) {
      *out++ = static_cast<uint8_t>(0xe0 | point >> 12);
    } else {
      *out++ = static_cast<uint8_t>(0xf0 | point >> 18);
      *out++ = trailing(point >> 12);
    }
    *out++ = trailing(point >> 6);
    *out++ = trailing(point);
  }
  return out - bytes;
}

void encodeJoined(const char16_t* units, uint32_t* ends, size_t count, uint8_t* bytes,
                  uint32_t offset) {
  if (count == 0) return;
  if (narrow(units, ends[count - 1], bytes)) {
    for (size_t i = 0; i < count; i++) ends[i] += offset;
    return;
  }
  // One by one, so that surrogates at the ends of two strings cannot pair up.
  for (size_t i = 0, start = 0, size = 0; i < count; i++) {
    const size_t length = ends[i] - start;
    const bool isAscii =
        length == 0 || (units[start] < 0x80 && narrow(units + start, length, bytes + size));
    size += isAscii ? length : encodeUtf8(units + start, length, bytes + size);
    start = ends[i];
    ends[i] = static_cast<uint32_t>(offset + size);
  }
}

}  // namespace burr
