#include "map/map_input.h"

#include <charconv>

#include "ribbon/hashing.h"

namespace burr {
namespace {

/// For a message: in quotes, cut short, and with no control character.
std::string quoted(std::string_view text) {
  constexpr size_t kShown = 60;
  size_t end = std::min(text.size(), kShown);
  while (end != 0 && end < text.size() && (text[end] & 0xc0) == 0x80) end--;
  std::string out = "'";
  for (const char character : text.substr(0, end)) {
    const auto byte = static_cast<uint8_t>(character);
    if (byte < ' ' || byte == 0x7f) {
      out.append("\\x").append(hexadecimal({&character, 1}));
    } else {
      out.append(character == '\'' || character == '\\' ? "\\" : "").push_back(character);
    }
  }
  return out + (end < text.size() ? "'..." : "'");
}

std::string shown(const MapValue& value) {
  if (value.isInteger()) {
    const bool isBigint =
        value.type == MapValue::kBigint || value.type == MapValue::kNegativeBigint;
    return value.decimal() + (isBigint ? "n" : "");
  }
  if (value.type == MapValue::kUtf8 || value.type == MapValue::kDecimal) return quoted(value.bytes);
  const char* const type = value.type == MapValue::kUtf16    ? "a string of "
                           : value.type == MapValue::kBuffer ? "a Buffer of "
                                                             : "an array of ";
  return type + std::to_string(value.bytes.size()) + " bytes";
}

void checkEntry(std::string_view key, std::string_view value) {
  if (key.size() > kMostMapBytes || value.size() > kMostMapBytes + 1) {
    throw Error(Code::Limit, "a map's keys and values may have at most 256 MiB each");
  }
  if (value.empty() || value.front() == MapValue::kReference ||
      MapValue::kTypes.find(value.front()) == std::string_view::npos ||
      MapValue::ofEntry(value).payloadSize() != value.size() - 1) {
    throw Error(Code::InvalidArgument, "the value of key " + quoted(key) + " is of no known type");
  }
}

}  // namespace

MapInput::MapInput(const Options& options, const Resources& resources)
    : resources_(resources),
      hashing_(options.seed, options.ignoreCase, options.digestLength),
      values_(resources),
      entries_(newStore()) {}

EntryStore MapInput::newStore() const {
  return {resources_, [this](const Entry& a, const Entry& b) { refuseConflict(a, b); }};
}

uint64_t MapInput::hashOf(std::string_view key) const {
  return mix(hashKey(key.data(), key.size(), seed()) + layerSalt(seed(), 0, 0));
}

uint64_t MapInput::masterHash(uint64_t hash) const { return unmix(hash) - layerSalt(seed(), 0, 0); }

void MapInput::add(std::string_view key, std::string_view value) {
  checkEntry(key, value);
  char digest[kMostDigestBytes];
  key = asDigest(key, hashing_.digestLength, digest);
  if (hashing_.digestLength != 0 && key.size() != hashing_.digestLength) {
    throw Error(Code::InvalidArgument, "key " + quoted(key) + " is no digest of " +
                                           std::to_string(hashing_.digestLength) + " bytes");
  }
  if (hashing_.ignoreCase) {
    key_.resize(key.size());
    std::transform(key.begin(), key.end(), key_.begin(), folded);
    key = key_;
  }
  const bool mayGrow = values_.size() < kEarlyValues || value.size() >= kLargeValue;
  if (const auto number = values_.intern(value, mayGrow)) {
    reference_.clear();
    MapValue(MapValue::kReference, *number).appendEntry(reference_);
    value = reference_;
  }
  entries_.add({hashOf(key), key, value});
}

void MapInput::add(const Fields& fields) {
  for (size_t i = 0; i + 2 < fields.count; i += 3) {
    const std::string_view letter = fields[i + 1];
    const std::string_view bytes = fields[i + 2];
    MapValue integer(letter.empty() ? '\0' : letter.front(), uint64_t{0});
    if (!integer.isInteger()) {
      add(fields[i], {letter.data(), letter.size() + bytes.size()});
      continue;
    }
    std::from_chars(bytes.data(), bytes.data() + bytes.size(), integer.magnitude);
    integer_.clear();
    integer.appendEntry(integer_);
    add(fields[i], integer_);
  }
}

void MapInput::reseed() {
  hashing_.seed++;
  EntryStore next = newStore();
  entries_.forEach([&](const Entry& entry) {
    next.add({hashOf(entry.key), entry.key, entry.value});
  });
  entries_ = std::move(next);
  entries_.sort();
}

void MapInput::refuseConflict(const Entry& first, const Entry& second) const {
  const auto valueOf = [&](const Entry& entry) {
    const MapValue value = MapValue::ofEntry(entry.value);
    if (value.type != MapValue::kReference) return shown(value);
    return shown(MapValue::ofEntry(values_.entry(static_cast<uint32_t>(value.magnitude))));
  };
  // Which of the two the sort met first depends on the order of the input and on the memory.
  std::string one = valueOf(first);
  std::string other = valueOf(second);
  if (other < one) one.swap(other);
  const std::string key = hashing_.digestLength != 0 ? hexadecimal(first.key) : quoted(first.key);
  throw Error(Code::Conflict,
              "key " + key + (hashing_.ignoreCase ? ", with case ignored," : "") +
                  " has two values: " + one + " and " + other,
              masterHash(first.hash));
}

}  // namespace burr
