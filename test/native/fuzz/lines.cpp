// Splits any text under any rules. The result must be that of a naive reference, whether the text
// is passed whole or in pieces, and however little room the output has.
#include "text/lines.h"

#include <algorithm>
#include <cstdlib>
#include <string>
#include <tuple>
#include <vector>

#include "ribbon/key_hash.h"

namespace {
using namespace burr;

/// A hash, and where its line and its key start and end.
using Key = std::tuple<uint64_t, size_t, size_t, size_t, size_t>;

struct Outcome {
  std::vector<Key> keys;
  std::optional<size_t> firstPadded;
  std::optional<size_t> refusedAt;
  size_t lineBreaks = 0;
};

void require(bool condition) {
  if (!condition) std::abort();
}

void requireSame(const Outcome& a, const Outcome& b) {
  require(a.keys == b.keys && a.firstPadded == b.firstPadded && a.refusedAt == b.refusedAt &&
          a.lineBreaks == b.lineBreaks);
}

bool endsLine(std::string_view text, size_t index) {
  return text[index] == '\n' || (text[index] == '\r' && text.substr(index, 2) != "\r\n");
}

std::string_view withoutSpaces(std::string_view text, bool binary) {
  static constexpr std::string_view kSpaces[] = {
      " ",      "\t",     "\v",     "\f",     "\u00a0", "\u1680", "\u2000", "\u2001",
      "\u2002", "\u2003", "\u2004", "\u2005", "\u2006", "\u2007", "\u2008", "\u2009",
      "\u200a", "\u2028", "\u2029", "\u202f", "\u205f", "\u3000", "\ufeff"};
  for (size_t before = text.size() + 1; text.size() < before;) {
    before = text.size();
    for (const std::string_view space : kSpaces) {
      const size_t size = space.size();
      if (binary && size > 1) continue;
      if (text.substr(0, size) == space) text.remove_prefix(size);
      if (text.size() >= size && text.substr(text.size() - size) == space) text.remove_suffix(size);
    }
  }
  return text;
}

std::vector<std::string_view> cut(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  for (size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find_first_of(separators);
    parts.push_back(text.substr(0, end));
  }
  return parts;
}

std::optional<std::string> bytesOf(std::string_view key, bool hex) {
  if (!hex) return std::string(key);
  if (key.size() % 2 != 0 || key.find_first_not_of("0123456789abcdefABCDEF") < key.size())
    return {};
  std::string bytes;
  for (size_t i = 0; i < key.size(); i += 2) {
    bytes += static_cast<char>(std::stoi(std::string(key.substr(i, 2)), nullptr, 16));
  }
  return bytes;
}

std::string_view keyCell(std::string_view line, char delimiter, const LineRules& rules) {
  auto cells = cut(line, {&delimiter, 1});
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return rules.column < cells.size() && cells.size() <= rules.maxCells ? cells[rules.column] : "";
}

Outcome reference(std::string_view text, const LineRules& rules) {
  Outcome outcome;
  for (size_t i = 0; i < text.size(); i++) outcome.lineBreaks += endsLine(text, i);
  for (const std::string_view line : cut(text, "\r\n")) {
    const std::string_view cell = rules.delimiter ? keyCell(line, *rules.delimiter, rules) : line;
    const std::string_view bare = withoutSpaces(cell, rules.binary);
    if (rules.delimiter ? line.empty() : bare.empty()) continue;
    const std::string_view key = rules.trim ? bare : cell;
    const auto bytes = bytesOf(key, rules.hex);
    const size_t lineStart = line.data() - text.data();
    if (bare.empty() || !bytes) {
      outcome.refusedAt = lineStart;
      break;
    }
    if (key != bare && !outcome.firstPadded) outcome.firstPadded = outcome.keys.size();
    const size_t keyStart = key.data() - text.data();
    outcome.keys.emplace_back(hashKey(bytes->data(), bytes->size(), rules.seed), lineStart,
                              lineStart + line.size(), keyStart, keyStart + key.size());
  }
  return outcome;
}

/// `base` is where the piece lies in the whole text.
void splitPiece(std::string_view piece, size_t base, const LineRules& rules, size_t capacity,
                Outcome& outcome) {
  std::vector<uint64_t> hashes(capacity);
  std::vector<KeySpan> spans(capacity);
  while (!piece.empty() && !outcome.refusedAt) {
    const SplitResult result = splitLines(piece, rules, {hashes.data(), spans.data(), capacity});
    require(result.keys <= capacity && (result.refused || result.consumed > 0));
    if (result.firstPadded && !outcome.firstPadded) {
      outcome.firstPadded = outcome.keys.size() + *result.firstPadded;
    }
    for (size_t i = 0; i < result.keys; i++) {
      outcome.keys.emplace_back(hashes[i], base + spans[i].lineStart, base + spans[i].lineEnd,
                                base + spans[i].keyStart, base + spans[i].keyEnd);
    }
    base += result.consumed;
    piece.remove_prefix(result.consumed);
    if (result.refused) outcome.refusedAt = base;
  }
}

Outcome inPieces(std::string_view text, const LineRules& rules, size_t least, size_t capacity) {
  Outcome outcome;
  for (size_t start = 0, end = 0; start < text.size(); start = end) {
    end = std::min(start + least, text.size());
    while (end < text.size() && !endsLine(text, end - 1)) end++;
    // A copy of its exact size, so that a sanitizer sees any read past it.
    const std::vector<char> copy(text.begin() + start, text.begin() + end);
    const std::string_view piece(copy.data(), copy.size());
    outcome.lineBreaks += countLineBreaks(piece);
    splitPiece(piece, start, rules, capacity, outcome);
  }
  return outcome;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  constexpr size_t kSettings = 5;
  if (size < kSettings) return 0;
  LineRules rules;
  rules.seed = data[0] >> 4;
  rules.binary = data[0] & 1;
  rules.trim = data[0] & 2;
  rules.hex = data[0] & 4;
  if (data[0] & 8) rules.delimiter = static_cast<char>(data[1]);
  rules.column = data[2] & 3;
  if (data[2] & 4) rules.maxCells = data[2] >> 3 & 7;

  const std::string_view text(reinterpret_cast<const char*>(data) + kSettings, size - kSettings);
  const Outcome expected = reference(text, rules);
  requireSame(inPieces(text, rules, size, size), expected);
  requireSame(inPieces(text, rules, 1 + data[3], 1 + data[4] % 16), expected);
  return 0;
}
