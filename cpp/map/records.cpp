#include "map/records.h"

#include "structures/perfect_hash.h"

namespace burr {
namespace {

/// Fewer records are not worth a write of their own.
constexpr size_t kFewestInWindow = 4096;
/// Records that fill more than this are long enough to be written one by one.
constexpr uint64_t kMostWindowBytes = 32 << 20;

unsigned lowBitCountFor(uint64_t bytes, uint64_t records) {
  return std::clamp(bitLength(bytes / (records + 1)), 2U, 31U) - 1;
}

uint64_t payloadBytesOf(const RecordSource& source) {
  return source.census.storedBytes() + (source.storesKeys ? source.keyBytes + source.keys : 0);
}

/// Up to four, as far as they keep an entry within 4 bytes of its key and value. The perfect hash
/// and an offset take 7 bits beside the offset's low ones, and a long key's header takes a second
/// byte.
unsigned checkBitCountFor(const RecordSource& source, size_t types, unsigned lowBitCount) {
  if (!source.storesKeys) return 0;
  const unsigned headerBits = source.keyBytes * types > 64 * source.keys ? 16 : 8;
  return std::min(32 - std::min(7 + lowBitCount + headerBits, 32U), 4U);
}

class RecordWriter {
 public:
  RecordWriter(const RecordSource& source, const Structure& index, unsigned lowBitCount,
               const Resources& resources)
      : source_(source),
        index_(index),
        resources_(resources),
        types_(source.census.types(!source.census.shared().empty())),
        checkBitCount_(checkBitCountFor(source, types_.size(), lowBitCount)) {}

  /// The first pass. Returns the bytes of all records.
  uint64_t measure(EliasFanoWriter& offsets) {
    std::vector<uint64_t> sizes;  // each above its check bits
    uint64_t first = 0;
    uint64_t total = 0;
    size_t filled = 0;
    const auto closeWindow = [&] {
      for (const uint64_t size : sizes) {
        offsets.push(total << checkBitCount_ | checkOf(size, checkBitCount_));
        total += size >> checkBitCount_;
      }
      windowEnds_.push_back(first += sizes.size());
      sizes.clear();
      filled = 0;
    };
    forEach([&](uint64_t index, uint64_t hash, std::string_view key, const MapValue& value) {
      if (index - first >= sizes.size()) sizes.resize(index - first + 1);
      uint8_t header[kMostNumberBytes];
      const uint64_t size = writeHeader(header, key, value) + key.size() + value.payloadSize();
      sizes[index - first] = size << checkBitCount_ | checkOf(hash, checkBitCount_);
      if (++filled == sizes.size() && filled >= kFewestInWindow) closeWindow();
    });
    if (filled != 0) closeWindow();
    offsets.push(total << checkBitCount_);
    return total;
  }

  /// The second pass, to the bytes from `at` on.
  void write(const EliasFano& offsets, ImageWriter& image, uint64_t at) const {
    auto nextEnd = windowEnds_.begin();
    uint64_t written = 0;
    uint64_t windowEnd = 0;
    uint64_t windowAt = 0;
    uint64_t windowBytes = 0;
    Claim claim;
    Memory window;
    Memory single;
    forEach([&](uint64_t index, uint64_t /*hash*/, std::string_view key, const MapValue& value) {
      if (written == windowEnd) {
        windowEnd = *nextEnd++;
        windowAt += windowBytes;
        windowBytes = (offsets[windowEnd] >> checkBitCount_) - windowAt;
        if (!image.isInMemory() && windowBytes > claim.bytes() && windowBytes <= kMostWindowBytes) {
          window = Memory();
          claim = {};
          claim = Claim::ifAmple(resources_, windowBytes);
          window.reserve(claim.bytes());
        }
      }
      const auto [first, second] = offsets.pairAt(index);
      const uint64_t start = first >> checkBitCount_;
      const uint64_t end = second >> checkBitCount_;
      const bool isGathered = windowBytes <= claim.bytes();
      if (start != end) {
        if (!isGathered) single.reserve(end - start);
        uint8_t* out = isGathered ? window.data() + (start - windowAt) : single.data();
        out += writeHeader(out, key, value);
        value.writePayload(std::copy(key.begin(), key.end(), reinterpret_cast<char*>(out)));
        if (!isGathered) image.write(at + start, single.data(), end - start);
      }
      if (++written != windowEnd) return;
      if (isGathered) image.write(at + windowAt, window.data(), windowBytes);
      if (resources_.monitor != nullptr) {
        resources_.monitor->placedKeys +=
            windowEnd - (nextEnd - windowEnds_.begin() > 1 ? nextEnd[-2] : 0);
      }
    });
  }

  const std::string& types() const { return types_; }
  unsigned checkBitCount() const { return checkBitCount_; }

 private:
  /// Returns its bytes.
  size_t writeHeader(uint8_t* out, std::string_view key, const MapValue& value) const {
    if (!source_.storesKeys && types_.size() == 1) return 0;
    size_t type = 0;
    while (types_[type] != value.type) type++;
    return writeNumber(out, uint64_t{key.size()} * types_.size() + type) - out;
  }

  /// Calls `visit(index, hash, key, value)` for every record. The extra ones have the hash 0.
  template <class Visit>
  void forEach(const Visit& visit) const {
    const ValueCensus& census = source_.census;
    uint64_t ordinal = 0;
    uint64_t previous = 0;
    source_.input.entries().forEach([&](const Entry& entry) {
      if (std::exchange(previous, entry.hash) != entry.hash || ordinal == 0) {
        const uint64_t hash = source_.input.masterHash(entry.hash);
        visit(index_.query(hash), hash, source_.storesKeys ? entry.key : std::string_view(),
              census.stored(entry.value, ordinal));
      }
      ordinal++;
    });
    uint64_t index = index_.preamble().keys;
    if (source_.collisions != nullptr) {
      source_.collisions->forEach([&](const Entry& entry) {
        visit(index++, 0, entry.key, census.stored(entry.value, std::nullopt));
      });
    }
    for (const uint32_t number : census.shared()) {
      resources_.throwIfCancelled();
      visit(index++, 0, {}, MapValue::ofEntry(source_.input.values().entry(number)));
    }
  }

  const RecordSource& source_;
  const Structure& index_;
  const Resources& resources_;
  std::string types_;
  unsigned checkBitCount_;
  /// A window is a run of indexes whose records all come before any later index's.
  std::vector<uint64_t> windowEnds_;
};

}  // namespace

uint64_t RecordSource::estimatedBytes() const {
  constexpr uint64_t kFixedBytes = 64;
  const uint64_t records = keys + census.shared().size();
  const uint64_t bytes = payloadBytesOf(*this);
  const uint64_t headers = census.types(!census.shared().empty()).size() > 1 ? records : 0;
  return kFixedBytes + bytes + headers + records * (lowBitCountFor(bytes, records) + 6) / 8;
}

Image writeRecords(const RecordSource& source, RecordStore hashes, PartWriter& writer) {
  const Resources& resources = writer.resources();
  const uint64_t shared = source.census.shared().size();
  const uint64_t records = source.keys + shared;
  if (resources.monitor != nullptr) resources.monitor->keysToPlace += records;

  Options options = writer.partOptions();
  options.minimal = true;
  Image perfectHash = buildPerfectHash(RecordStore(std::move(hashes)), options, resources);
  // An image's bytes stay where they are when the writer takes it over.
  const auto index = Structure::view(perfectHash.data(), perfectHash.size());
  const unsigned offsetBits = lowBitCountFor(payloadBytesOf(source), records);
  RecordWriter recordWriter(source, *index, offsetBits, resources);
  writer.text(recordWriter.types());
  writer.image(std::move(perfectHash));

  const unsigned lowBitCount = offsetBits + recordWriter.checkBitCount();
  // The offsets are held twice: to look up, and among the parts.
  const Claim claim =
      Claim::required(resources, 2 * records * (lowBitCount + 5) / 8, "the index of a map");
  EliasFanoWriter offsets(lowBitCount, records + 1);
  const uint64_t bytes = recordWriter.measure(offsets);
  writer.number(shared);
  writer.number(recordWriter.checkBitCount());
  writer.number(lowBitCount);
  offsets.writeTo(writer);
  writer.number(bytes);
  return writer.finish(bytes, [&](ImageWriter& image, uint64_t at) {
    recordWriter.write(offsets.view(), image, at);
  });
}

}  // namespace burr
