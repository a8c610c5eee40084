#include <sys/mman.h>

#include <algorithm>

#include "check.h"
#include "kernels/queries.h"
#include "ribbon/hashing.h"

namespace burr::test {
namespace {

/// Zeroed address space, of which only the pages that are written take memory.
class Pages {
 public:
  Pages(size_t bytes, int protection)
      : bytes_(bytes),
        data_(
            mmap(nullptr, bytes, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)) {
    CHECK(data_ != MAP_FAILED);
  }
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  ~Pages() { munmap(data_, bytes_); }
  uint8_t* data() const { return static_cast<uint8_t*>(data_); }

 private:
  size_t bytes_;
  void* data_;
};

const Test twoLayers("a Bu1RR query reads its primary layer and the next, and no other", [] {
  const std::vector<uint64_t> members = randomWords(400000, 6);
  const Pages forbidden(1 << 20, PROT_NONE);
  for (const unsigned width : {32, 64, 128}) {
    Options options;
    options.variant = Variant::BumpOnce;
    options.width = width;
    options.bits = 16;
    const Image image = build(members, options);
    const Ribbon whole = view(image);
    const unsigned primaries = whole.layerCount - 1;
    CHECK(primaries >= 3);
    for (unsigned layer = 0; layer < primaries; layer++) {
      const auto ofThisLayer = [&](const std::vector<uint64_t>& hashes) {
        std::vector<uint64_t> chosen;
        for (const uint64_t hash : hashes) {
          if (primaryLayer(mix(hash + whole.layers[0].salt), primaries) == layer)
            chosen.push_back(hash);
        }
        return chosen;
      };
      // Any other read faults, and so does a look at the second layer's thresholds.
      Ribbon fenced = whole;
      uint8_t* const nowhere = forbidden.data();
      for (unsigned other = 0; other < whole.layerCount; other++) {
        if (other != layer)
          fenced.layers[other].thresholds = {nowhere, nowhere, nowhere, nowhere, 1};
        if (other != layer && other != layer + 1) fenced.layers[other].solution = nowhere;
      }
      const std::vector<uint64_t> own = ofThisLayer(members);
      const std::vector<uint64_t> others = ofThisLayer(randomWords(100000, 7));
      std::vector<uint8_t> passes(others.size());
      forEachKernel([&] {
        CHECK(!own.empty() && containsAll(fenced, own));
        containsBatch(fenced, others.data(), others.size(), passes.data());
        CHECK(std::count(passes.begin(), passes.end(), 1) < 10);
      });
      const std::vector<uint8_t> blank(image.size());
      fenced.layers[layer + 1].solution = blank.data();
      CHECK(!containsAll(fenced, own));  // so the second layer is really used
    }
  }
});

const Test beyond32Bits("positions do not wrap in a table of 2^35 slots", [] {
  for (const unsigned fraction : {0, 5000}) {
    Ribbon ribbon;
    ribbon.config.kind = Kind::Retrieval;
    ribbon.config.thresholds = Thresholds::TwoBit;
    ribbon.config.bucketShift = 7;
    ribbon.config.fraction = fraction;
    ribbon.layerCount = 2;
    const Table table(ribbon.config, (uint64_t{1} << 29) + 12346);
    const Pages solution(table.byteSize(), PROT_READ | PROT_WRITE);
    const Pages codes(table.starts / 512 + 8, PROT_READ | PROT_WRITE);
    const uint8_t zeros[256] = {};
    ribbon.layers[0] = {table, 0, solution.data(), {codes.data()}};
    ribbon.layers[1] = {Table(ribbon.config, 1), 0, zeros, {}};

    // A row's first coefficient is 1, so a value in its first slot alone is its answer.
    const std::vector<uint64_t> hashes = randomWords(200, 8);
    std::vector<uint64_t> expected;
    for (const uint64_t hash : hashes) {
      const auto start =
          static_cast<uint64_t>(static_cast<__uint128_t>(mix(hash)) * table.starts >> 64);
      const uint64_t value = hash % 255 + 1;
      for (uint64_t column = 0; column < 8; column++) {
        store(solution.data() + table.byteOffset(start / 64) + 8 * column, (value >> column & 1)
                                                                               << (start % 64));
      }
      const bool bumped = hash % 7 == 0;
      if (bumped) codes.data()[start / 512] = 0xff;
      expected.push_back(bumped ? 0 : value);
    }
    forEachKernel([&] {
      std::vector<uint64_t> answers(hashes.size());
      retrieveBatch(ribbon, hashes.data(), hashes.size(), answers.data());
      CHECK(answers == expected);
      for (size_t i = 0; i < hashes.size(); i++) CHECK(retrieve(ribbon, hashes[i]) == expected[i]);
    });
  }
});

const Test anyAlignment("an image answers at any alignment, and up to the end of its memory", [] {
  const std::vector<uint64_t> hashes = randomWords(6000, 9);
  for (unsigned round = 0; round < 64; round++) {
    Options options;
    options.bits = 1 + round % 32;
    options.width = 16U << (round % 4);
    options.thresholds = static_cast<Thresholds>(1 + round % 3);
    options.layout = round % 5 < 2 ? Layout::Contiguous : Layout::Interleaved;
    const Image image = build(hashes, options);
    std::vector<uint8_t> moved(round % 9 + image.size());
    std::memcpy(&moved[round % 9], image.data(), image.size());
    Ribbon ribbon;
    CHECK(viewRibbon(&moved[round % 9], image.size(), ribbon).ok());
    forEachKernel([&] { CHECK(containsAll(ribbon, hashes)); });
  }
});

}  // namespace
}  // namespace burr::test
