// A map that knows its keys. It answers two questions, each with a structure that exists:
//
//   Is the key there?   It equals the key in the record that a minimal perfect hash points to.
//                       Or, in a map without keys, it passes a filter.
//   What is its value?  The rest of that record. Or, in a map without keys, the answer of a
//                       retrieval or a compressed retrieval, where that is smaller.
//
// The records lie one after another, and an Elias-Fano sequence holds their offsets:
//
//   | one for each hash | further keys with one of those hashes | values that keys share |
//
// Below each offset the sequence has a few **check bits** of the key's hash. They turn away most
// missing keys before the record's cache miss, and a hit reads their cache line anyway.
//
// cpp/map builds one.
#pragma once

#include "structures/elias_fano.h"
#include "structures/map_value.h"

namespace burr {

enum class MapLayout : uint8_t { KeysAndRecords, Records, Integers, FewValues };

/// The lowest `count` bits, which may be none.
inline uint64_t checkOf(uint64_t word, unsigned count) { return word & ~(~uint64_t{0} << count); }

/// Keys or values that lie one after another, and where each ends.
struct Fields {
  const char* bytes;
  const uint32_t* ends;
  size_t count;

  std::string_view operator[](size_t index) const {
    const size_t start = index == 0 ? 0 : ends[index - 1];
    return {bytes + start, ends[index] - start};
  }
};

class StaticMap final : public Structure {
 public:
  StaticMap(const Preamble& preamble, const uint8_t* bytes, size_t size);

  /// The key's value, which points into the image. Its type is 0 if the key is missing.
  MapValue find(std::string_view key) const;
  /// The same for keys `first` to `first + count`, at most kKeysAtOnce, with their cache misses
  /// overlapped.
  void findMany(const Fields& keys, size_t first, size_t count, MapValue* values) const;
  static constexpr size_t kKeysAtOnce = 64;

  /// find() for a host that keeps the key to itself. `compare` orders a stored key against it, as
  /// memcmp does.
  MapValue find(uint64_t hash, int (*compare)(std::string_view stored)) const;

  bool storesKeys() const { return layout_ == MapLayout::KeysAndRecords; }
  /// For a map that stores keys, and an index below their count. Sets `key` too.
  MapValue entryAt(uint64_t index, std::string_view& key) const;

  /// A hash cannot answer for a map, so these give 0.
  uint64_t query(uint64_t /*hash*/) const override { return 0; }
  void queryBatch(const uint8_t* hashes, size_t count, void* out, unsigned outBytes) const override;
  std::string describe() const override;

 private:
  struct Record {
    std::string_view key;
    MapValue value;
  };

  bool hasRecords() const { return layout_ <= MapLayout::Records; }
  std::string_view bytesOfRecord(uint64_t index) const;
  bool passesCheck(uint64_t index, uint64_t hash) const;
  Record parse(std::string_view record) const;
  MapValue resolved(const MapValue& value) const;
  template <class Compare>
  MapValue findWith(uint64_t hash, const Compare& compare) const;
  template <class Compare>
  MapValue valueInRecord(std::string_view record, const Compare& compare) const;
  MapValue valueOfAnswer(uint64_t answer) const;

  MapLayout layout_;
  Ribbon filter_;
  std::string_view types_;
  /// From a hash to a record's index, an integer, or the number of one of few values.
  std::unique_ptr<Structure> lookup_;
  size_t valueBytes_ = 0;
  uint64_t sharedValues_ = 0;
  unsigned checkBitCount_ = 0;
  EliasFano offsets_;
  std::string_view records_;
};

}  // namespace burr
