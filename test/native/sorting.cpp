#include <algorithm>

#include "check.h"
#include "ribbon/hashing.h"
#include "sorting/radix_sort.h"

namespace burr::test {
namespace {

void checkSort(std::vector<uint64_t> hashes, unsigned stride, unsigned threads) {
  std::vector<uint64_t> records;
  for (const uint64_t hash : hashes) {
    records.push_back(hash);
    if (stride == 2) records.push_back(~hash);
  }
  Resources resources;
  resources.threads = threads;
  const size_t count = sortUnique(records.data(), hashes.size(), stride, 64, resources);
  std::sort(hashes.begin(), hashes.end());
  hashes.erase(std::unique(hashes.begin(), hashes.end()), hashes.end());
  CHECK(count == hashes.size());
  for (size_t i = 0; i < count; i++) {
    CHECK(records[i * stride] == hashes[i] && (stride == 1 || records[2 * i + 1] == ~hashes[i]));
  }
}

const Test skewed("parallel radix sort agrees with std::sort on any distribution", [] {
  const uint64_t masks[] = {
      ~0ULL, 0xffff, 0xffULL << 56, 0x8000000000000001, 0, 0x00ffffffffffff00};
  unsigned round = 0;
  for (const size_t count : {0, 1, 2, 31, 32, 1000, 131072, 131073, 400001}) {
    for (const uint64_t mask : masks) {
      std::vector<uint64_t> hashes = randomWords(count, round++);
      for (size_t i = 0; i < count; i++) hashes[i] &= i % 50 == 0 ? ~0ULL : mask;
      checkSort(hashes, 1 + round % 2, 1 + round % 3);
      for (uint64_t& hash : hashes) hash &= mask;
      checkSort(hashes, 2 - round % 2, 1 + round % 3);
    }
  }
});

const Test spilled("a spilled store gives the records of one in memory", [] {
  std::vector<uint64_t> hashes = randomWords(60000, 1);
  for (size_t i = 0; i < 20000; i++) hashes.push_back(hashes[i * 7 % 30000]);
  for (uint64_t i = 0; i < 9000; i++) hashes.insert(hashes.end(), {unmix(i), unmix(~i)});
  Resources tight;
  tight.memoryLimit = 1;
  tight.tempDir = tempDir();
  const Resources roomy;
  Resources nowhere = tight;
  nowhere.tempDir += "/no such folder";
  CHECK(fails(Code::System,
              [&] { RecordStore(false, 0, nowhere).add(hashes.data(), nullptr, hashes.size()); }));
  for (const bool hasValues : {false, true}) {
    std::vector<uint64_t> read[2];
    for (const bool spills : {false, true}) {
      RecordStore store(hasValues, 0, spills ? tight : roomy);
      store.add(hashes.data(), hashes.data(), hashes.size());
      store.sort();
      CHECK(store.size() == 78000);
      store.forEach([&](uint64_t mixed, uint64_t value) {
        const uint64_t hash = store.original(mixed);
        CHECK(value == (hasValues ? hash : 0));
        read[spills ? 1 : 0].push_back(hash);
      });
    }
    CHECK(read[0] == read[1]);
  }
});

}  // namespace
}  // namespace burr::test
