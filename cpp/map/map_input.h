// What a host gives a map's builder: keys and values, in any order and with any duplicates.
#pragma once

#include "map/value_table.h"
#include "planning/options.h"
#include "sorting/entry_store.h"
#include "structures/static_map.h"

namespace burr {

/// The first values that differ are kept once from the start, and their entries hold references. So
/// a map with no more values than this never copies one.
constexpr size_t kEarlyValues = size_t{1} << 15;
/// So is every value whose entry has this many bytes, which keeps the entries short for sorting.
constexpr size_t kLargeValue = size_t{1} << 16;

class MapInput {
 public:
  MapInput(const Options& options, const Resources& resources);
  MapInput(const MapInput&) = delete;
  MapInput& operator=(const MapInput&) = delete;

  /// `value` is an entry, as in map_value.h. Throws Error for one that is malformed, for a key or
  /// value of more than kMostMapBytes, and for a key that is not the digest that was promised.
  void add(std::string_view key, std::string_view value);
  /// Three fields for each entry: the key, the letter of the value's type, and the value's bytes.
  /// An integer's magnitude comes as decimal digits.
  void add(const Fields& fields);

  /// Keys are as they will be stored, and hashes as layer 0 has them. Values may be references.
  EntryStore& entries() { return entries_; }
  ValueTable& values() { return values_; }
  uint64_t seed() const { return hashing_.seed; }
  /// The master hash of a stored one.
  uint64_t masterHash(uint64_t hash) const;
  /// Sorts the sorted entries again, under the next seed.
  void reseed();

 private:
  uint64_t hashOf(std::string_view key) const;
  EntryStore newStore() const;
  [[noreturn]] void refuseConflict(const Entry& first, const Entry& second) const;

  const Resources& resources_;
  Hashing hashing_;
  ValueTable values_;
  EntryStore entries_;
  std::string key_, reference_, integer_;
};

}  // namespace burr
