// Keys and lines to master hashes.
#include "exports.h"
#include "ribbon/key_hash.h"
#include "ribbon/utf16.h"
#include "text/lines.h"

namespace burr::wasm {

BURR_EXPORT(encodeJoined)
void encodeJoinedStrings(const char16_t* units, uint32_t* ends, size_t count, uint8_t* bytes) {
  encodeJoined(units, ends, count, bytes, 0);
}

BURR_EXPORT(hashIntegers)
void hashIntegerKeys(const void* keys, IntegerType type, size_t count, uint64_t seed,
                     uint32_t flags, uint8_t* out) {
  hashIntegers(keys, type, count, Hashing::withFlags(seed, flags), out);
}

BURR_EXPORT(hashPacked)
void hashPackedKeys(const uint8_t* keys, const uint32_t* ends, size_t length, size_t count,
                    uint64_t seed, uint32_t flags, uint8_t* out) {
  hashPacked(keys, ends, length, count, Hashing::withFlags(seed, flags), out);
}

/// `splitLines`, or `hashSpans` if `hasSpans`. `delimiter` is negative for none. `result` gets the
/// fields of SplitResult, with -1 for none.
BURR_EXPORT(findKeys)
void findKeys(const char* text, size_t size, uint64_t seed, bool ignoreCase, bool binary, bool trim,
              bool hex, int delimiter, uint32_t column, uint32_t valueColumn, uint32_t maxCells,
              bool blanks, bool quotes, bool hasSpans, uint64_t* hashes, KeySpan* spans,
              size_t capacity, int32_t* result) {
  guarded([&] {
    LineRules rules{seed,   ignoreCase,  binary,   trim,   hex,   std::nullopt,
                    column, valueColumn, maxCells, blanks, quotes};
    if (delimiter >= 0) rules.delimiter = static_cast<char>(delimiter);
    const auto find = hasSpans ? hashSpans : splitLines;
    const SplitResult found = find({text, size}, rules, {hashes, spans, capacity});
    result[0] = static_cast<int32_t>(found.keys);
    result[1] = static_cast<int32_t>(found.consumed);
    result[2] = found.refused ? 1 : 0;
    result[3] = found.firstPadded ? static_cast<int32_t>(*found.firstPadded) : -1;
  });
}

BURR_EXPORT(countLineBreaks) size_t count(const char* text, size_t size) {
  return countLineBreaks({text, size});
}

}  // namespace burr::wasm
