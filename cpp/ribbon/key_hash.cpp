#include "ribbon/key_hash.h"

#include <algorithm>
#include <array>
#include <type_traits>

#include "base/bits.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace burr {
namespace {

constexpr uint64_t kEightDigits = 100000000;

/// The eight digits of a number below 10^8 as text, with leading zeros. It is split into two
/// numbers of four digits, four of two and eight of one, side by side in a word. Each step divides
/// by multiplying with a reciprocal that is exact for so small a range.
BURR_INLINE uint64_t eightDigits(uint64_t number) {
  const uint64_t fours = number / 10000 | number % 10000 << 32;
  const uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;
  const uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  const uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000f;
  return (tens | (twos - 10 * tens) << 8) + 0x3030303030303030;
}

constexpr auto kPowersOfTen = [] {
  std::array<uint64_t, 20> powers{1};
  for (size_t i = 1; i < powers.size(); i++) powers[i] = 10 * powers[i - 1];
  return powers;
}();

/// An integer's decimal text, at the end of 24 bytes.
class Decimal {
 public:
  template <class Integer>
  BURR_INLINE void set(Integer key) {
    bool negative = false;
    if constexpr (std::is_signed_v<Integer>) negative = key < 0;
    const uint64_t size = negative ? -static_cast<uint64_t>(key) : static_cast<uint64_t>(key);
    const uint64_t high = size / kEightDigits;
    store(text_ + 16, eightDigits(size % kEightDigits));
    if (high >= kEightDigits) {
      store(text_ + 8, eightDigits(high % kEightDigits));
      store(text_, eightDigits(high / kEightDigits));
    } else if (high != 0) {
      store(text_ + 8, eightDigits(high));
    }
    const unsigned guess = bitLength(size | 1) * 1233 >> 12;  // 1233 / 4096 is just under log10(2)
    length_ = guess + ((size | 1) >= kPowersOfTen[guess] ? 1 : 0);
    if (negative) text_[sizeof text_ - ++length_] = '-';
  }

  const char* data() const { return text_ + sizeof text_ - length_; }
  size_t size() const { return length_; }

 private:
  char text_[24];
  size_t length_;
};

/// hashKey(), with its usual case inlined for a loop.
BURR_INLINE BURR_FLATTEN uint64_t hashInLoop(const void* bytes, size_t size,
                                             const Hashing& hashing) {
  constexpr size_t kShort = 128;  // beyond this, a call is a small part of the time
  if (hashing.ignoreCase || hashing.digestLength != 0 || size > kShort)
    return hashKey(bytes, size, hashing);
  return XXH3_64bits_withSeed(bytes, size, hashing.seed);
}

template <class Stored, class Integer>
void hashAll(const void* keys, size_t count, Hashing hashing, uint8_t* out) {
  // The hash reads across the words that the text was stored in, and would have to wait for them.
  // So a group is written first, and then hashed.
  constexpr size_t kGroup = 32;
  Decimal texts[kGroup];
  const auto* next = static_cast<const uint8_t*>(keys);
  for (size_t done = 0; done < count; done += kGroup) {
    const size_t size = std::min(kGroup, count - done);
    for (size_t i = 0; i < size; i++, next += sizeof(Stored)) {
      texts[i].set(static_cast<Integer>(load<Stored>(next)));
    }
    for (size_t i = 0; i < size; i++, out += 8) {
      store(out, hashInLoop(texts[i].data(), texts[i].size(), hashing));
    }
  }
}

template <class Integer>
uint64_t hashOne(Integer key, const Hashing& hashing) {
  Decimal text;
  text.set(key);
  return hashKey(text.data(), text.size(), hashing);
}

/// Sets bit 5 in each byte that is A to Z. Without its top bit a byte takes a sum without a carry.
BURR_INLINE uint64_t foldEight(uint64_t bytes) {
  constexpr uint64_t kEach = 0x0101010101010101;
  const uint64_t low = bytes & 0x7f * kEach;
  const uint64_t fromA = low + (0x80 - 'A') * kEach;
  const uint64_t pastZ = low + (0x7f - 'Z') * kEach;
  return bytes | (fromA & ~pastZ & ~bytes & 0x80 * kEach) >> 2;
}

void fold(const uint8_t* from, size_t size, uint8_t* to) {
  if (size < 8) {
    for (size_t i = 0; i < size; i++) to[i] = static_cast<uint8_t>(foldEight(from[i]));
    return;
  }
  for (size_t i = 0; i + 8 < size; i += 8) store(to + i, foldEight(load<uint64_t>(from + i)));
  store(to + size - 8, foldEight(load<uint64_t>(from + size - 8)));
}

constexpr size_t kFoldedAtOnce = 1024;

BURR_NOINLINE uint64_t hashFoldedInPieces(const uint8_t* bytes, size_t size, uint64_t seed) {
  uint8_t folded[kFoldedAtOnce];
  XXH3_state_t state;
  XXH3_INITSTATE(&state);
  XXH3_64bits_reset_withSeed(&state, seed);
  for (size_t done = 0; done < size; done += kFoldedAtOnce) {
    const size_t piece = std::min(kFoldedAtOnce, size - done);
    fold(bytes + done, piece, folded);
    XXH3_64bits_update(&state, folded, piece);
  }
  return XXH3_64bits_digest(&state);
}

/// A digit's value, or 16 for any other byte.
constexpr auto kDigitValues = [] {
  std::array<uint8_t, 256> values{};
  for (uint8_t& value : values) value = 16;
  for (uint8_t i = 0; i < 16; i++) {
    values[static_cast<uint8_t>("0123456789abcdef"[i])] = i;
    values[static_cast<uint8_t>("0123456789ABCDEF"[i])] = i;
  }
  return values;
}();

}  // namespace

std::string_view asDigest(std::string_view key, unsigned digestLength, char* room) {
  if (key.size() != 2 * size_t{digestLength} || key.empty()) return key;
  unsigned seen = 0;
  for (size_t i = 0; i < digestLength; i++) {
    const unsigned high = kDigitValues[static_cast<uint8_t>(key[2 * i])];
    const unsigned low = kDigitValues[static_cast<uint8_t>(key[2 * i + 1])];
    seen |= high | low;
    room[i] = static_cast<char>(high << 4 | low);
  }
  return seen < 16 ? std::string_view(room, digestLength) : key;
}

std::string hexadecimal(std::string_view bytes) {
  std::string digits;
  for (const char byte : bytes) {
    for (const int shift : {4, 0}) digits.push_back("0123456789abcdef"[byte >> shift & 15]);
  }
  return digits;
}

BURR_NOINLINE uint64_t hashDigits(const void* bytes, size_t size, const Hashing& hashing) {
  char room[kMostDigestBytes];
  const std::string_view key =
      asDigest({static_cast<const char*>(bytes), size}, hashing.digestLength, room);
  return hashKey(key.data(), key.size(), hashing.seed, hashing.ignoreCase);
}

BURR_NOINLINE uint64_t hashFolded(const void* bytes, size_t size, uint64_t seed) {
  const auto* key = static_cast<const uint8_t*>(bytes);
  if (size == 0) return hashKey(key, size, seed);
  if (size > kFoldedAtOnce) return hashFoldedInPieces(key, size, seed);
  uint8_t folded[kFoldedAtOnce];
  fold(key, size, folded);
  return hashKey(folded, size, seed);
}

BURR_NOINLINE uint64_t hashKey(const void* bytes, size_t size, uint64_t seed) {
  return XXH3_64bits_withSeed(bytes, size, seed);
}

uint64_t hashInteger(int64_t key, const Hashing& hashing) { return hashOne(key, hashing); }
uint64_t hashInteger(uint64_t key, const Hashing& hashing) { return hashOne(key, hashing); }

void hashIntegers(const void* keys, IntegerType type, size_t count, Hashing hashing, uint8_t* out) {
  static constexpr void (*kByType[])(const void*, size_t, Hashing, uint8_t*) = {
      hashAll<int8_t, int64_t>,    hashAll<uint8_t, uint64_t>,  hashAll<int16_t, int64_t>,
      hashAll<uint16_t, uint64_t>, hashAll<int32_t, int64_t>,   hashAll<uint32_t, uint64_t>,
      hashAll<int64_t, int64_t>,   hashAll<uint64_t, uint64_t>, hashAll<double, int64_t>};
  hashing.ignoreCase = false;  // digits have no case
  kByType[static_cast<size_t>(type)](keys, count, hashing, out);
}

BURR_FLATTEN void hashPacked(const uint8_t* keys, const uint32_t* ends, size_t length, size_t count,
                             Hashing hashing, uint8_t* out) {
  for (size_t i = 0, start = 0; i < count; i++) {
    const size_t end = ends != nullptr ? ends[i] : start + length;
    store(out + 8 * i, hashInLoop(keys + start, end - start, hashing));
    start = end;
  }
}

}  // namespace burr
