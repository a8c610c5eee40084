#include "sorting/radix_sort.h"

#include <algorithm>

#include "sorting/partition.h"

namespace burr {
namespace {

struct Key {
  uint64_t hash;
  bool agreesWith(Key /*other*/) const { return true; }
};

struct Pair {
  uint64_t hash, value;
  bool agreesWith(Pair other) const { return value == other.value; }
};

/// A part of this many records is finished in the cache, with a scratch copy.
constexpr size_t kLeafRecords = size_t{1} << 17;
constexpr unsigned kMaxDigitBits = 11;

/// Two counting passes on the top bits that differ. That leaves few records out of order.
/// Out of line, so that its counters are on the stack once and not at each level of the recursion.
template <class Record>
BURR_NOINLINE void sortRoughly(Record* records, Record* scratch, size_t count, unsigned digitBits,
                               unsigned lowShift) {
  const unsigned highShift = lowShift + digitBits;
  const uint32_t mask = (1U << digitBits) - 1;
  uint32_t low[1U << kMaxDigitBits];
  uint32_t high[1U << kMaxDigitBits];
  std::fill_n(low, mask + 1, 0);
  std::fill_n(high, mask + 1, 0);
  scatter(
      records, count, [&](Record record) { return low[record.hash >> lowShift & mask]++; },
      [&](Record record, uint32_t) { high[record.hash >> highShift & mask]++; });
  for (uint32_t digit = 0, lowSum = 0, highSum = 0; digit <= mask; digit++) {
    lowSum += std::exchange(low[digit], lowSum);
    highSum += std::exchange(high[digit], highSum);
  }
  scatter(
      records, count, [&](Record record) { return low[record.hash >> lowShift & mask]++; },
      [&](Record record, uint32_t place) { scratch[place] = record; });
  scatter(
      scratch, count, [&](Record record) { return high[record.hash >> highShift & mask]++; },
      [&](Record record, uint32_t place) { records[place] = record; });
}

/// Finishes records that are sorted by all but their lowest `openBits`.
template <class Record>
size_t sortRunsUnique(Record* records, size_t count, unsigned openBits) {
  bool duplicates = false;
  const auto sameRun = [&](size_t a, size_t b) {
    return bitLength(records[a].hash ^ records[b].hash) <= openBits;
  };
  for (size_t i = 1; i < count; i++) {
    if (records[i - 1].hash < records[i].hash) continue;
    size_t first = i - 1;
    while (first > 0 && sameRun(first - 1, i)) first--;
    while (i + 1 < count && sameRun(first, i + 1)) i++;
    if (i == first + 1) {
      std::swap(records[first], records[i]);
    } else {
      std::sort(records + first, records + i + 1,
                [](Record a, Record b) { return a.hash < b.hash; });
    }
    for (; first < i; first++) duplicates |= records[first].hash == records[first + 1].hash;
  }
  if (!duplicates) return count;
  return std::unique(records, records + count,
                     [](Record a, Record b) {
                       if (a.hash == b.hash && !a.agreesWith(b)) throw ConflictingValues(a.hash);
                       return a.hash == b.hash;
                     }) -
         records;
}

/// The records agree in all but their lowest `hashBits`.
template <class Record>
size_t sortPart(Record* records, size_t count, unsigned hashBits, unsigned threads, Memory& scratch,
                const Resources& resources) {
  resources.throwIfCancelled();
  if (count < 32 || hashBits < 2) return sortRunsUnique(records, count, hashBits);
  if (count <= kLeafRecords) {
    // About 16 places for each record. With more, the passes' targets outgrow the first-level
    // cache.
    const unsigned digitBits = std::min({(bitLength(count) + 4) / 2, kMaxDigitBits, hashBits / 2});
    const unsigned shift = hashBits - 2 * digitBits;
    scratch.reserve(count * sizeof(Record));
    sortRoughly(records, scratch.data<Record>(), count, digitBits, shift);
    return sortRunsUnique(records, count, shift);
  }

  const unsigned digitBits = std::min(std::clamp(bitLength(count) - 15, 6U, 10U), hashBits);
  hashBits -= digitBits;
  const std::vector<size_t> bounds =
      Partition<Record>(records, count, hashBits, digitBits, threads, resources).run();
  std::vector<size_t> kept(bounds.size() - 1);
  std::vector<Memory> scratches(threads);
  parallelFor(threads, kept.size(), [&](size_t part, unsigned worker) {
    kept[part] = sortPart(records + bounds[part], bounds[part + 1] - bounds[part], hashBits, 1,
                          worker == 0 ? scratch : scratches[worker], resources);
  });
  size_t total = 0;
  for (size_t part = 0; part < kept.size(); total += kept[part++]) {
    if (total == bounds[part]) continue;
    resources.throwIfCancelled();
    std::memmove(records + total, records + bounds[part], kept[part] * sizeof(Record));
  }
  return total;
}

}  // namespace

size_t sortUnique(uint64_t* records, size_t count, unsigned stride, unsigned hashBits,
                  const Resources& resources) {
  const unsigned threads = resources.threadsFor(count);
  Memory scratch;
  return stride == 1 ? sortPart(reinterpret_cast<Key*>(records), count, hashBits, threads, scratch,
                                resources)
                     : sortPart(reinterpret_cast<Pair*>(records), count, hashBits, threads, scratch,
                                resources);
}

}  // namespace burr
