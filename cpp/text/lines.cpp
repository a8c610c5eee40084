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

/// A bit for each of kWindow bytes that is among `wanted`.
template <size_t kCount>
uint64_t marksIn(const char* window, const std::array<char, kCount>& wanted) {
  uint64_t mask = 0;
#ifdef BURR_SSE2
  for (size_t i = 0; i < kWindow; i += 16) {
    const auto bytes = load<__m128i>(window + i);
    __m128i found = _mm_setzero_si128();
    for (const char mark : wanted) {
      found = _mm_or_si128(found, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(mark)));
    }
    mask |= static_cast<uint64_t>(_mm_movemask_epi8(found)) << i;
  }
#else
  constexpr uint64_t kOnes = 0x0101010101010101;
  const auto zeroBytes = [](uint64_t word) {
    return ~(((word & 0x7f * kOnes) + 0x7f * kOnes) | word) >> 7 & kOnes;
  };
  for (size_t i = 0; i < kWindow; i += 8) {
    const auto word = load<uint64_t>(window + i);
    uint64_t found = 0;
    for (const char mark : wanted) found |= zeroBytes(word ^ static_cast<uint8_t>(mark) * kOnes);
    mask |= (found * 0x0102040810204080 >> 56) << i;
  }
#endif
  return mask;
}

/// The positions of the wanted bytes, LF among them, and last the text's size. Keys are short, so
/// one mask serves several.
template <size_t kCount>
class Marks {
 public:
  Marks(std::string_view text, const std::array<char, kCount>& wanted)
      : text_(text), wanted_(wanted), mask_(maskAt(0)) {}

  BURR_INLINE size_t next() {
    while (mask_ == 0) mask_ = maskAt(window_ += kWindow);
    const size_t position = window_ + trailingZeros(mask_);
    mask_ &= mask_ - 1;
    return position;
  }

 private:
  uint64_t maskAt(size_t offset) const {
    if (text_.size() - offset >= kWindow) return marksIn(text_.data() + offset, wanted_);
    char last[kWindow];
    std::fill_n(last, kWindow, '\n');
    text_.copy(last, kWindow, offset);
    return marksIn(last, wanted_);
  }

  std::string_view text_;
  std::array<char, kCount> wanted_;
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
      const std::string_view edge = text.substr(front ? 0 : text.size() - size, size);
      // A quoted cell or a JSON string may hold a line break.
      if (!isSpace(edge) && (binary || (edge != "\n" && edge != "\r"))) continue;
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
  for (const int byte : {0x09, 0x0a, 0x0b, 0x0c, 0x0d, 0x20}) edges[byte] = kFirst | kLast;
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
  const bool isPrefixed =
      digits.size() > 2 && (digits[1] | 0x20) == 'x' && (digits[0] == '0' || digits[0] == '\\');
  if (isPrefixed) digits.remove_prefix(2);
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

/// Applies the rules to each key that is found, and writes the output.
class Collector {
 public:
  Collector(std::string_view text, const LineRules& rules, const SplitOutput& output)
      : text_(text), rules_(rules), output_(output) {}

  bool isFull() const { return keys_ == output_.capacity; }

  /// The span's key without the spaces around it.
  BURR_INLINE std::string_view bareKey(const KeySpan& span) const {
    const std::string_view key = keyOf(span);
    return !key.empty() && mayBePadded(key) ? trimmed(key, rules_.binary) : key;
  }

  /// False if the key should be hex and is not.
  BURR_INLINE bool add(KeySpan span, std::string_view bare) {
    if (rules_.trim) {
      span.keyStart = static_cast<uint32_t>(bare.data() - text_.data());
      span.keyEnd = span.keyStart + static_cast<uint32_t>(bare.size());
    }
    const std::string_view key = keyOf(span);
    if (rules_.hex && !decodeHex(key, decoded_)) return false;
    if (key.size() != bare.size() && !firstPadded_) firstPadded_ = keys_;
    output_.hashes[keys_] =
        rules_.hex ? hashKey(decoded_.data(), decoded_.size(), rules_.seed, rules_.ignoreCase)
                   : hashKey(key.data(), key.size(), rules_.seed, rules_.ignoreCase);
    output_.spans[keys_++] = span;
    return true;
  }

  SplitResult stopAt(size_t offset) const { return {keys_, offset, false, firstPadded_}; }
  SplitResult refuseAt(size_t offset) const { return {keys_, offset, true, firstPadded_}; }

 private:
  std::string_view keyOf(const KeySpan& span) const {
    return {text_.data() + span.keyStart, span.keyEnd - span.keyStart};
  }

  std::string_view text_;
  LineRules rules_;
  SplitOutput output_;
  std::vector<uint8_t> decoded_;
  size_t keys_ = 0;
  std::optional<size_t> firstPadded_;
};

SplitResult splitList(std::string_view text, Collector& collector) {
  Marks<2> ends(text, {'\n', '\r'});
  for (uint32_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = static_cast<uint32_t>(ends.next());
    if (end == start) continue;  // also what lies between CR and LF
    if (collector.isFull()) return collector.stopAt(start);
    const KeySpan span{start, end, start, end, start, end};
    const std::string_view bare = collector.bareKey(span);
    if (!bare.empty() && !collector.add(span, bare)) return collector.refuseAt(start);
  }
  return collector.stopAt(text.size());
}

/// Walks a table from mark to mark: delimiters, quotes and line breaks.
class TableRows {
 public:
  TableRows(std::string_view text, const LineRules& rules, char delimiter)
      : text_(text),
        rules_(rules),
        marks_(text, {'\n', '\r', rules.quotes ? '"' : '\n', rules.blanks ? ' ' : delimiter,
                      rules.blanks ? '\t' : delimiter}) {}

  /// Completes the span of the row at its `lineStart`. A key or value that the row lacks stays
  /// empty. False if the row is refused, which ends the walk.
  BURR_INLINE bool read(KeySpan& span) {
    uint32_t index = 0;
    for (uint32_t start = span.lineStart;;) {
      Cell cell{start, 0, false};
      const uint32_t after = readCell(cell);
      if (after == kRefused) return false;
      if (after > start || !rules_.blanks) {
        if (index >= rules_.maxCells && cell.end > cell.start) return false;
        if (index == rules_.column) {
          span.keyStart = cell.start;
          span.keyEnd = cell.end;
        }
        if (index == rules_.valueColumn) {
          span.valueStart = cell.start;
          span.valueEnd = cell.end;
        }
        if (cell.hasQuote && (index == rules_.column || index == rules_.valueColumn)) return false;
        index++;
      }
      if (endsLine(after)) {
        span.lineEnd = after;
        if (index == 1 && mayBeUnsplit(span)) return false;
        return after == span.lineStart || index > rules_.valueColumn;
      }
      start = after + 1;
    }
  }

 private:
  static constexpr uint32_t kRefused = UINT32_MAX;

  struct Cell {
    uint32_t start, end;
    bool hasQuote;
  };

  /// For a row of one cell.
  bool mayBeUnsplit(const KeySpan& span) const {
    const std::string_view row = text_.substr(span.lineStart, span.lineEnd - span.lineStart);
    const bool isCsv = !rules_.blanks && (rules_.delimiter == ',' || rules_.delimiter == ';');
    return isCsv && rules_.maxCells > 1 && rules_.maxCells != UINT32_MAX &&
           row.find_first_of(",;\t") != std::string_view::npos;
  }

  char at(uint32_t offset) const { return offset < text_.size() ? text_[offset] : '\n'; }
  bool endsLine(uint32_t offset) const { return at(offset) == '\n' || at(offset) == '\r'; }
  BURR_INLINE uint32_t nextMark() { return static_cast<uint32_t>(marks_.next()); }

  /// Returns the offset of the delimiter or line break after the cell.
  BURR_INLINE uint32_t readCell(Cell& cell) {
    cell.end = nextMark();
    if (at(cell.end) != '"') return cell.end;
    if (cell.end != cell.start++) return kRefused;
    for (;;) {
      cell.end = nextMark();
      if (endsLine(cell.end)) return kRefused;
      if (at(cell.end) != '"') continue;
      const uint32_t after = nextMark();
      if (after != cell.end + 1) return kRefused;
      if (at(after) != '"') return after;
      cell.hasQuote = true;
    }
  }

  std::string_view text_;
  LineRules rules_;
  Marks<5> marks_;
};

SplitResult splitTable(std::string_view text, TableRows rows, Collector& collector) {
  for (uint32_t start = 0; start < text.size();) {
    if (collector.isFull()) return collector.stopAt(start);
    KeySpan span{start, start, start, start, start, start};
    if (!rows.read(span)) return collector.refuseAt(start);
    if (span.lineEnd > start) {
      const std::string_view bare = collector.bareKey(span);
      if (bare.empty() || !collector.add(span, bare)) return collector.refuseAt(start);
    }
    start = span.lineEnd + 1;
  }
  return collector.stopAt(text.size());
}

}  // namespace

SplitResult splitLines(std::string_view text, const LineRules& rules, const SplitOutput& output) {
  if (text.size() >= UINT32_MAX) throw Error(Code::Limit, "split text in pieces below 4 GiB");
  Collector collector(text, rules, output);
  if (!rules.delimiter) return splitList(text, collector);
  return splitTable(text, TableRows(text, rules, *rules.delimiter), collector);
}

SplitResult hashSpans(std::string_view text, const LineRules& rules, const SplitOutput& output) {
  Collector collector(text, rules, output);
  for (size_t i = 0; i < output.capacity; i++) {
    const KeySpan span = output.spans[i];
    if (span.keyStart > span.keyEnd || span.keyEnd > text.size()) {
      throw Error(Code::InvalidArgument, "a key lies outside its text");
    }
    if (!collector.add(span, collector.bareKey(span))) return collector.refuseAt(0);
  }
  return collector.stopAt(0);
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
