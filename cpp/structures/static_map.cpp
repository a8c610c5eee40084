#include "structures/static_map.h"

#include <cmath>

#include "format/info.h"
#include "ribbon/key_hash.h"

namespace burr {
namespace {

std::string_view textOf(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data), bytes.size};
}

/// Orders a stored key against the one that is looked for, as memcmp does.
class KeyOrder {
 public:
  KeyOrder(std::string_view key, const Preamble& preamble)
      : key_(asDigest(key, preamble.digestLength, digest_)), ignoreCase_(preamble.ignoreCase) {}
  KeyOrder(const KeyOrder&) = delete;
  KeyOrder& operator=(const KeyOrder&) = delete;

  int operator()(std::string_view stored) const {
    if (!ignoreCase_) return stored.compare(key_);
    // A stored key has been folded already.
    for (size_t i = 0; i < stored.size() && i < key_.size(); i++) {
      const int order = static_cast<uint8_t>(stored[i]) - static_cast<uint8_t>(folded(key_[i]));
      if (order != 0) return order;
    }
    return stored.size() < key_.size() ? -1 : stored.size() > key_.size() ? 1 : 0;
  }

 private:
  char digest_[kMostDigestBytes];
  std::string_view key_;
  bool ignoreCase_;
};

}  // namespace

StaticMap::StaticMap(const Preamble& preamble, const uint8_t* bytes, size_t size)
    : Structure(preamble, size) {
  PartReader reader(preamble, bytes, size);
  const uint64_t layout = reader.number();
  expectIntact(layout <= static_cast<uint64_t>(MapLayout::FewValues));
  layout_ = static_cast<MapLayout>(layout);
  if (!storesKeys()) filter_ = reader.ribbon(Kind::Filter);

  types_ = textOf(reader.bytes(reader.number()));
  expectIntact(!types_.empty() && types_.size() <= MapValue::kTypes.size() &&
               types_.find_first_not_of(MapValue::kTypes) == std::string_view::npos);
  const Nested nested = reader.image(hasRecords()                     ? Kind::PerfectHash
                                     : layout_ == MapLayout::Integers ? Kind::Retrieval
                                                                      : Kind::CompressedRetrieval);
  lookup_ = view(nested.preamble, nested.bytes.data, nested.bytes.size);
  valueBytes_ = nested.bytes.size;
  if (hasRecords()) {
    sharedValues_ = reader.number();
    const uint64_t checkBitCount = reader.number();
    const uint64_t lowBitCount = reader.number();
    // Each record has a bit among the offsets, which keeps the sums below from overflowing.
    expectIntact(preamble_.keys / 8 < size && sharedValues_ / 8 < size &&
                 checkBitCount < lowBitCount && lowBitCount <= 30 &&
                 nested.preamble.keys <= preamble_.keys);
    checkBitCount_ = static_cast<unsigned>(checkBitCount);
    offsets_ =
        EliasFano(reader, preamble_.keys + sharedValues_ + 1, static_cast<unsigned>(lowBitCount));
    records_ = textOf(reader.bytes(reader.number()));
    valueBytes_ = records_.size();
  }
  reader.expectEnd();
}

/// Empty where a damaged image points outside the records.
std::string_view StaticMap::bytesOfRecord(uint64_t index) const {
  if (index >= preamble_.keys + sharedValues_) return {};
  const auto [first, second] = offsets_.pairAt(index);
  const uint64_t start = first >> checkBitCount_;
  const uint64_t end = second >> checkBitCount_;
  if (start > end || end > records_.size()) return {};
  return {records_.data() + start, static_cast<size_t>(end - start)};
}

/// False if no key with this hash is in the map, given the index that the perfect hash has for it.
bool StaticMap::passesCheck(uint64_t index, uint64_t hash) const {
  return index <= preamble_.keys && checkOf(offsets_.lowBitsAt(index) ^ hash, checkBitCount_) == 0;
}

StaticMap::Record StaticMap::parse(std::string_view record) const {
  if (!storesKeys() && types_.size() == 1) return {{}, {types_[0], record}};
  Cursor cursor(reinterpret_cast<const uint8_t*>(record.data()), record.size());
  const uint64_t number = cursor.number();
  const auto header = static_cast<uint32_t>(number);
  const auto typeCount = static_cast<uint32_t>(types_.size());
  const size_t keySize = header / typeCount;
  if (!cursor.ok() || number != header || keySize > cursor.left()) return {};
  record.remove_prefix(record.size() - cursor.left());
  return {record.substr(0, keySize), {types_[header % typeCount], record.substr(keySize)}};
}

MapValue StaticMap::resolved(const MapValue& value) const {
  if (value.type != MapValue::kReference) return value;
  if (value.magnitude >= sharedValues_) return {};
  const MapValue shared = parse(bytesOfRecord(preamble_.keys + value.magnitude)).value;
  return shared.type == MapValue::kReference ? MapValue() : shared;
}

template <class Compare>
MapValue StaticMap::valueInRecord(std::string_view record, const Compare& compare) const {
  const Record found = parse(record);
  if (!storesKeys() || compare(found.key) == 0) return resolved(found.value);
  // The keys that share a hash with another are in order. Nearly every map has none.
  for (uint64_t low = lookup_->preamble().keys, high = preamble_.keys; low < high;) {
    const uint64_t middle = low + (high - low) / 2;
    const Record other = parse(bytesOfRecord(middle));
    const int order = compare(other.key);
    if (order == 0) return resolved(other.value);
    if (order < 0) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return {};
}

MapValue StaticMap::valueOfAnswer(uint64_t answer) const {
  if (layout_ == MapLayout::Integers) {
    const MapValue value(types_[answer % types_.size()], answer / types_.size());
    return value.isInteger() ? value : MapValue();
  }
  const std::string_view entry = lookup_->dictionaryEntry(answer);
  const bool isKnown = !entry.empty() && types_.find(entry.front()) != std::string_view::npos;
  return isKnown ? resolved(MapValue::ofEntry(entry)) : MapValue();
}

template <class Compare>
MapValue StaticMap::findWith(uint64_t hash, const Compare& compare) const {
  if (!storesKeys() && !contains(filter_, hash)) return {};
  const uint64_t answer = lookup_->query(hash);
  if (!hasRecords()) return valueOfAnswer(answer);
  if (!passesCheck(answer, hash)) return {};
  const std::string_view record = bytesOfRecord(answer);
  if (!record.empty()) prefetch(&record.back());
  return valueInRecord(record, compare);
}

MapValue StaticMap::find(std::string_view key) const {
  return findWith(hashKey(key.data(), key.size(), preamble_.hashing()), KeyOrder(key, preamble_));
}

MapValue StaticMap::find(uint64_t hash, int (*compare)(std::string_view)) const {
  return findWith(hash, compare);
}

void StaticMap::findMany(const Fields& keys, size_t first, size_t count, MapValue* values) const {
  uint64_t hashes[kKeysAtOnce] = {};
  uint8_t passes[kKeysAtOnce];
  for (size_t i = 0; i < count; i++) {
    const std::string_view key = keys[first + i];
    hashes[i] = hashKey(key.data(), key.size(), preamble_.hashing());
    values[i] = {};
  }
  if (!storesKeys()) containsBatch(filter_, hashes, count, passes);
  uint8_t positions[kKeysAtOnce] = {};
  size_t passing = 0;
  for (size_t i = 0; i < count; i++) {
    hashes[passing] = hashes[i];
    positions[passing] = static_cast<uint8_t>(i);
    passing += storesKeys() ? 1 : passes[i];
  }
  uint64_t answers[kKeysAtOnce];
  lookup_->queryBatch(reinterpret_cast<const uint8_t*>(hashes), passing, answers, 8);
  if (!hasRecords()) {
    for (size_t i = 0; i < passing; i++) values[positions[i]] = valueOfAnswer(answers[i]);
    return;
  }
  const size_t toCheck = std::exchange(passing, 0);
  for (size_t i = 0; i < toCheck; i++) {
    answers[passing] = answers[i];
    positions[passing] = positions[i];
    passing += passesCheck(answers[i], hashes[i]) ? 1 : 0;
  }
  std::string_view records[kKeysAtOnce];
  for (size_t i = 0; i < passing; i++) {
    records[i] = bytesOfRecord(answers[i]);
    if (records[i].empty()) continue;
    prefetch(&records[i].front());
    prefetch(&records[i].back());
  }
  for (size_t i = 0; i < passing; i++) {
    values[positions[i]] =
        valueInRecord(records[i], KeyOrder(keys[first + positions[i]], preamble_));
  }
}

MapValue StaticMap::entryAt(uint64_t index, std::string_view& key) const {
  const Record record = parse(bytesOfRecord(index));
  key = record.key;
  return resolved(record.value);
}

void StaticMap::queryBatch(const uint8_t* /*hashes*/, size_t count, void* out,
                           unsigned outBytes) const {
  if (count != 0) std::memset(out, 0, count * outBytes);
}

std::string StaticMap::describe() const {
  const double rate = filter_.falsePositiveRate;
  const double filterBits = rate > 0 ? -std::log2(rate) * static_cast<double>(preamble_.keys) : 0;
  return Info(preamble_, byteLength_, filterBits + 8 * static_cast<double>(valueBytes_))
      .flag("storesKeys", storesKeys())
      .number("falsePositiveRate", rate)
      .json();
}

}  // namespace burr
