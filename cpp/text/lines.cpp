#include "text/lines.h"

#include <algorithm>
#include <array>
#include <vector>

#include "base/bits.h"
#include "base/error.h"
#include "ribbon/key_hash.h"

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#define BURR_SSE2 1
#endif

namespace burr {
namespace {

constexpr size_t kWindow = 64;

/// A bit for each CR or LF among kWindow bytes.
uint64_t breaksIn(const char* window) {
  uint64_t mask = 0;
#ifdef BURR_SSE2
  for (size_t i = 0; i < kWindow; i += 16) {
    const auto bytes = load<__m128i>(window + i);
    const __m128i found = _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('\n')),
                                       _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\r')));
    mask |= static_cast<uint64_t>(_mm_movemask_epi8(found)) << i;
  }
#else
  constexpr uint64_t kOnes = 0x0101010101010101;
  const auto zeroBytes = [](uint64_t word) {
    return ~(((word & 0x7f * kOnes) + 0x7f * kOnes) | word) >> 7 & kOnes;
  };
  for (size_t i = 0; i < kWindow; i += 8) {
    const auto word = load<uint64_t>(window + i);
    const uint64_t found = zeroBytes(word ^ '\n' * kOnes) | zeroBytes(word ^ '\r' * kOnes);
    mask |= (found * 0x0102040810204080 >> 56) << i;
  }
#endif
  return mask;
}

/// The positions of CR and LF, and last the text's size. Keys are short, so one mask serves
/// several.
class LineEnds {
 public:
  explicit LineEnds(std::string_view text) : text_(text), mask_(maskAt(0)) {}

  size_t next() {
    while (mask_ == 0) mask_ = maskAt(window_ += kWindow);
    const size_t end = window_ + trailingZeros(mask_);
    mask_ &= mask_ - 1;
    return end;
  }

 private:
  uint64_t maskAt(size_t offset) const {
    if (text_.size() - offset >= kWindow) return breaksIn(text_.data() + offset);
    char last[kWindow] = {};
    last[text_.copy(last, kWindow, offset)] = '\n';
    return breaksIn(last);
  }

  std::string_view text_;
  size_t window_ = 0;
  uint64_t mask_;
};

/// Whether `bytes`, one to three of them, are exactly one space.
bool isSpace(std::string_view bytes) {
  if (bytes.size() == 1) return bytes == " " || bytes == "\t" || bytes == "\v" || bytes == "\f";
  if (bytes.size() == 2) return bytes == "\u00a0";
  const bool typographic = bytes >= "\u2000" && bytes <= "\u200a";  // from en quad to hair space
  return typographic || bytes == "\u1680" || bytes == "\u2028" || bytes == "\u2029" ||
         bytes == "\u202f" || bytes == "\u205f" || bytes == "\u3000" || bytes == "\ufeff";
}

BURR_NOINLINE std::string_view trimmed(std::string_view text, bool binary) {
  const size_t longest = binary ? 1 : 3;
  for (const bool front : {true, false}) {
    for (size_t size = 1; size <= std::min(longest, text.size()); size++) {
      if (!isSpace(text.substr(front ? 0 : text.size() - size, size))) continue;
      text = text.substr(front ? size : 0, text.size() - size);
      size = 0;
    }
  }
  return text;
}

constexpr uint8_t kFirst = 1;
constexpr uint8_t kLast = 2;

/// Which bytes can be the first or the last of a space.
constexpr auto kSpaceEdges = [] {
  std::array<uint8_t, 256> edges{};
  for (const int byte : {0x09, 0x0b, 0x0c, 0x20}) edges[byte] = kFirst | kLast;
  for (const int byte : {0xc2, 0xe1, 0xe2, 0xe3, 0xef}) edges[byte] = kFirst;
  for (const int byte : {0x9f, 0xa0, 0xa8, 0xa9, 0xaf, 0xbf}) edges[byte] = kLast;
  for (int byte = 0x80; byte <= 0x8a; byte++) edges[byte] = kLast;
  return edges;
}();

/// A quick test that clears nearly every key. `key` is not empty.
bool mayBePadded(std::string_view key) {
  const auto edges = [key](size_t index) { return kSpaceEdges[static_cast<uint8_t>(key[index])]; };
  if (edges(0) & kFirst) return true;
  // Many letters end in the same byte as a space does, but few also start as one.
  const size_t last = key.size() - 1;
  const int start = edges(last) | edges(last - std::min<size_t>(last, 1)) |
                    edges(last - std::min<size_t>(last, 2));
  return (edges(last) >> 1 & start & kFirst) != 0;
}

/// Empty if the line has too few cells or too many.
std::string_view cellOf(std::string_view line, char delimiter, const LineRules& rules) {
  std::string_view cell;
  for (size_t index = 0, start = 0; start <= line.size(); index++) {
    const size_t end = std::min(line.find(delimiter, start), line.size());
    if (index >= rules.maxCells && end > start) return {};
    if (index == rules.column) cell = line.substr(start, end - start);
    start = end + 1;
  }
  return cell;
}

constexpr uint8_t kNotHex = 0xff;

constexpr auto kHexValues = [] {
  std::array<uint8_t, 256> values{};
  for (uint8_t& value : values) value = kNotHex;
  for (uint8_t value = 0; value < 16; value++) {
    values["0123456789abcdef"[value]] = values["0123456789ABCDEF"[value]] = value;
  }
  return values;
}();

bool decodeHex(std::string_view digits, std::vector<uint8_t>& bytes) {
  bytes.resize(digits.size() / 2);
  uint8_t* out = bytes.data();
  unsigned seen = 0;
  for (size_t i = 0; i < digits.size() / 2; i++) {
    const unsigned high = kHexValues[static_cast<uint8_t>(digits[2 * i])];
    const unsigned low = kHexValues[static_cast<uint8_t>(digits[2 * i + 1])];
    seen |= high | low;
    out[i] = static_cast<uint8_t>(high << 4 | low);
  }
  return seen != kNotHex && digits.size() % 2 == 0;
}

}  // namespace

SplitResult splitLines(std::string_view text, const LineRules& rules, const SplitOutput& output) {
  if (text.size() > UINT32_MAX) throw Error(Code::Limit, "split text in pieces below 4 GiB");
  const auto offsetOf = [text](const char* at) { return static_cast<uint32_t>(at - text.data()); };
  LineEnds ends(text);
  std::vector<uint8_t> decoded;
  std::optional<size_t> firstPadded;
  size_t keys = 0;
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = ends.next();
    if (end == start) continue;  // also what lies between CR and LF
    if (keys == output.capacity) return {keys, start, false, firstPadded};

    const std::string_view line(text.data() + start, end - start);
    std::string_view key = rules.delimiter ? cellOf(line, *rules.delimiter, rules) : line;
    const std::string_view bare =
        key.empty() || mayBePadded(key) ? trimmed(key, rules.binary) : key;
    if (bare.empty() && !rules.delimiter) continue;
    if (rules.trim) key = bare;
    if (bare.empty() || (rules.hex && !decodeHex(key, decoded))) {
      return {keys, start, true, firstPadded};
    }
    if (key.size() != bare.size() && !firstPadded) firstPadded = keys;

    output.hashes[keys] = rules.hex ? hashKey(decoded.data(), decoded.size(), rules.seed)
                                    : hashKey(key.data(), key.size(), rules.seed);
    output.spans[keys++] = {static_cast<uint32_t>(start), static_cast<uint32_t>(end),
                            offsetOf(key.data()), offsetOf(key.data() + key.size())};
  }
  return {keys, text.size(), false, firstPadded};
}

size_t countLineBreaks(std::string_view text) {
  if (text.empty()) return 0;
  const size_t last = text.size() - 1;
  size_t count = text[last] == '\n' || text[last] == '\r';
  // Runs short enough for a one-byte sum, which compilers vectorise well.
  constexpr size_t kRun = 192;
  for (size_t start = 0; start < last; start += kRun) {
    const size_t end = std::min(start + kRun, last);
    uint8_t sum = 0;
    for (size_t i = start; i < end; i++) {
      sum += int{text[i] == '\n'} | (int{text[i] == '\r'} & int{text[i + 1] != '\n'});
    }
    count += sum;
  }
  return count;
}

}  // namespace burr
