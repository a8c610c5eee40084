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

/// A copy of some bytes between pages that fault, touching the one before or the one after.
class Fenced {
 public:
  Fenced(const void* bytes, size_t size, bool atEnd)
      : room_(roundUp(size + 1, kPage)), pages_(room_ + 2 * kPage, PROT_NONE) {
    CHECK(mprotect(pages_.data() + kPage, room_, PROT_READ | PROT_WRITE) == 0);
    data_ = pages_.data() + kPage + (atEnd ? room_ - size : 0);
    std::memcpy(data_, bytes, size);
  }
  uint8_t* data() const { return data_; }

 private:
  static constexpr size_t kPage = 1 << 16;  // a multiple of any system's
  size_t room_;
  Pages pages_;
  uint8_t* data_;
};

uint64_t bitsAt(const uint8_t* bytes, uint64_t first, unsigned count) {
  uint64_t bits = 0;
  for (uint64_t i = 0; i < count; i++) {
    bits |= (uint64_t{bytes[(first + i) / 8]} >> (first + i) % 8 & 1) << i;
  }
  return bits;
}

bool plainlyBumped(const Config& config, const Layer& layer, uint64_t hash) {
  const ThresholdView& view = layer.thresholds;
  if (view.codes == nullptr) return false;
  const uint64_t size = config.bucketSize();
  const uint64_t start = startOf(hash, layer.table.starts);
  const uint64_t bucket = start / size;
  uint64_t threshold = 0;
  if (config.thresholds == Thresholds::Plain) {
    threshold = bitsAt(view.codes, bucket * config.bucketShift, config.bucketShift);
    if (threshold == size - 1) threshold = size;
  } else if (config.thresholds == Thresholds::TwoBit) {
    const uint64_t byCode[] = {0, config.lowerThreshold, config.upperThreshold, size};
    threshold = byCode[bitsAt(view.codes, 2 * bucket, 2)];
  } else if (bitsAt(view.codes, bucket, 1) == 1) {
    threshold = config.lowerThreshold;
    const uint8_t* page = view.pages + bucket / 1024 * 4;
    for (size_t i = load<uint32_t>(page); i < load<uint32_t>(page + 4); i++) {
      const uint64_t entry = load<uint16_t>(view.exceptions + 2 * i);
      if (entry / 64 == bucket % 1024) threshold = (entry % 64 + 1) * divideUp(size, 64);
    }
  }
  return start % size < threshold;
}

uint64_t plainPackedQuery(const Ribbon& ribbon, const uint8_t* solution, uint64_t hash) {
  const int64_t slots = ribbon.packed.slots;
  const int64_t width = std::min<int64_t>(slots, 56);
  const int64_t start =
      std::clamp<int64_t>(static_cast<int64_t>(multiplyHigh(hash, slots)) - 28, 0, slots - width);
  const int64_t bits = ribbon.config.bits;
  const int64_t columns = bits + (start >= ribbon.packed.firstLong ? 1 : 0);
  CHECK(columns >= 1 && columns <= 64);
  uint64_t sum = fingerprintOf(hash) & ribbon.config.fingerprintMask();
  for (int64_t i = 0; i < width; i++) {
    if ((lowerCoefficients(ribbon.config, hash) >> i & 1) == 0) continue;
    for (int64_t column = 0; column < columns; column++) {
      const int64_t skipped = column == bits ? ribbon.packed.firstLong : 0;
      sum ^= bitsAt(solution, column * slots + start + i - skipped, 1) << column;
    }
  }
  return sum & lowBits(columns);
}

/// "A query" of docs/format.md, a bit at a time. A filter's fingerprint is taken off.
uint64_t plainQuery(const Ribbon& ribbon, uint64_t masterHash) {
  const Config& config = ribbon.config;
  const Layer* layer = ribbon.layers;
  uint64_t hash = mix(masterHash + layer->salt);
  const bool once = config.variant == Variant::BumpOnce;
  while (once && layer != &ribbon.layers[ribbon.layerCount - 2]) {
    const bool stays = hash >> 63 == 0;
    hash <<= 1;
    if (stays) break;
    layer++;
  }
  while (plainlyBumped(config, *layer, hash)) {
    hash = mix(hash + (++layer)->salt);
    if (once) break;
  }

  if (layer->isPacked()) return plainPackedQuery(ribbon, layer->solution, hash);
  const Table& table = layer->table;
  const uint64_t start = startOf(hash, table.starts);
  const unsigned columns = table.columns(start / 64);
  CHECK(columns >= 1 && columns <= 64);
  const uint64_t row[] = {lowerCoefficients(config, hash), upperCoefficients(hash)};
  uint64_t sum = fingerprintOf(hash) & config.fingerprintMask();
  for (unsigned i = 0; i < config.width; i++) {
    if ((row[i / 64] >> i % 64 & 1) == 0) continue;
    const uint64_t slot = start + i;
    for (uint64_t column = 0; column < columns; column++) {
      const uint64_t bit = config.layout == Layout::Contiguous
                               ? slot * columns + column
                               : 8 * table.byteOffset(slot / 64) + 64 * column + slot % 64;
      sum ^= bitsAt(layer->solution, bit, 1) << column;
    }
  }
  return sum & lowBits(columns);
}

/// Every way of bumping with every kind of table, and column counts around each multiple of eight.
std::vector<Options> everyPath() {
  std::vector<Options> bumpings(1);
  bumpings.emplace_back().thresholds = Thresholds::Plain;
  bumpings.emplace_back().thresholds = Thresholds::OnePlusBit;
  for (size_t i = 0; i < 3; i++)
    bumpings.emplace_back(Options(bumpings[i])).variant = Variant::BumpOnce;
  bumpings.emplace_back().variant = Variant::Standard;
  bumpings.emplace_back().variant = Variant::Homogeneous;

  std::vector<Options> all;
  size_t turn = 0;
  for (const double bits :
       {1.0, 3.5, 7.0, 7.5, 8.0, 8.5, 9.0, 15.0, 16.0, 19.93, 31.5, 32.0, 33.0, 57.0, 64.0}) {
    for (const unsigned shape : {16, 32, 64, 128, 0}) {  // 0 is sparse
      for (const Layout layout : {Layout::Interleaved, Layout::Contiguous}) {
        // Bumping and probing are separate loops, so most tables need meet only one way of bumping.
        for (size_t round = 0; round < (bits == 8 ? bumpings.size() : 1); round++) {
          Options options = bumpings[turn++ * 3 % bumpings.size()];
          const bool whole = bits == static_cast<unsigned>(bits);
          if (!whole && layout == Layout::Contiguous) continue;
          if (bits > 32 || (whole && turn % 5 == 0)) options.kind = Kind::Retrieval;
          options.bits = bits;
          options.layout = layout;
          options.width = shape == 0 ? 64 : shape;
          if (shape == 0) options.coefficients = Coefficients::Sparse;
          const bool unbumped = options.variant >= Variant::Standard;
          if (options.width < 64
                  ? options.variant != Variant::Burr
                  : shape == 0 || (unbumped && (options.kind == Kind::Retrieval || bits > 16))) {
            options.variant = Variant::Burr;
          }
          all.push_back(options);
        }
      }
    }
  }
  return all;
}

/// Holds single queries, and batches of many lengths in fenced memory, against `expected`.
void checkAnswers(const Ribbon& ribbon, const std::vector<uint64_t>& hashes,
                  const std::vector<uint64_t>& expected) {
  const bool filter = ribbon.config.kind == Kind::Filter;
  for (size_t i = 0; i < hashes.size(); i++) {
    CHECK(filter ? contains(ribbon, hashes[i]) == (expected[i] == 0)
                 : retrieve(ribbon, hashes[i]) == expected[i]);
  }
  const Fenced input(hashes.data(), 8 * hashes.size(), true);
  const Fenced output(hashes.data(), 8 * hashes.size(), true);
  const size_t counts[] = {1, 7, 8, 9, 15, 31, 63, 64, 65, 71, 128, 133, hashes.size()};
  for (const size_t count : counts) {
    const size_t first = hashes.size() - count;
    uint8_t* const out = output.data() + 8 * hashes.size() - (filter ? 1 : 8) * count;
    std::memset(out, 0xa5, (filter ? 1 : 8) * count);
    if (filter) {
      containsBatch(ribbon, input.data() + 8 * first, count, out);
    } else {
      retrieveBatch(ribbon, input.data() + 8 * first, count, reinterpret_cast<uint64_t*>(out));
    }
    for (size_t i = 0; i < count; i++) {
      CHECK(filter ? out[i] == (expected[first + i] == 0 ? 1 : 0)
                   : load<uint64_t>(out + 8 * i) == expected[first + i]);
    }
  }
}

const Test reference("every path of every kernel answers as the format says", [] {
  const std::vector<uint64_t> members = randomWords(9000, 10);
  // Runs of few, all and half members, so that screening stops and starts.
  std::vector<uint64_t> hashes = randomWords(803, 11);
  for (size_t i = 0; i < hashes.size(); i++) {
    const size_t gaps[] = {23, 1, 23, 2, 23};
    if (i % gaps[i / 170] == 0) hashes[i] = members[i];
  }
  size_t round = 0;
  for (const Options& options : everyPath()) {
    const bool filter = options.kind == Kind::Filter;
    std::vector<uint64_t> values = randomWords(members.size(), 12);
    for (uint64_t& value : values) value &= filter ? 0 : lowBits(*options.bits);
    const Image image = build(members, options, {}, filter ? nullptr : values.data());
    const Fenced fenced(image.data(), image.size(), round++ % 3 != 0);
    Ribbon ribbon;
    CHECK(viewRibbon(fenced.data(), image.size(), ribbon).ok());
    std::vector<uint64_t> expected;
    for (size_t i = 0; i < hashes.size(); i++) {
      expected.push_back(plainQuery(ribbon, hashes[i]));
      CHECK(hashes[i] != members[i] || expected[i] == values[i]);
    }
    forEachKernel([&] {
      checkAnswers(ribbon, hashes, expected);
      CHECK(sameBytes(image, build(members, options, {}, filter ? nullptr : values.data())));
    });
  }
});

const Test shortForm("every kernel answers a short image as the format says, within its bytes", [] {
  const std::vector<uint64_t> all = randomWords(1900, 15);
  for (const double bits : {1.0, 1.5, 2.0, 3.0, 4.5, 6.0, 7.0, 7.5, 8.0, 8.5, 19.95, 32.0, 64.0}) {
    for (const size_t count : {1, 9, 56, 57, 1024, 1025, 1500}) {
      Options options;
      options.bits = bits;
      options.kind = bits > 32 || bits == 3 ? Kind::Retrieval : Kind::Filter;
      std::vector<uint64_t> values = randomWords(count, 16);
      for (uint64_t& value : values) value &= options.kind == Kind::Filter ? 0 : lowBits(bits);
      const Image image = build({all.data(), all.data() + count}, options, {}, values.data());
      CHECK(reinterpret_cast<uintptr_t>(image.data()) % 64 == 0);  // as burr.h promises
      const size_t first = count - std::min<size_t>(count, 100);
      const std::vector<uint64_t> hashes(all.data() + first, all.data() + first + 403);
      for (const bool atEnd : {false, true}) {
        const Fenced fenced(image.data(), image.size(), atEnd);
        Ribbon ribbon;
        CHECK(viewRibbon(fenced.data(), image.size(), ribbon).ok());
        CHECK(ribbon.config.form == Form::Short);
        std::vector<uint64_t> expected;
        for (size_t i = 0; i < hashes.size(); i++) {
          expected.push_back(plainQuery(ribbon, hashes[i]));
          CHECK(first + i >= count || expected[i] == values[first + i]);
        }
        forEachKernel([&] { checkAnswers(ribbon, hashes, expected); });
        // Whole batches reach the first and the last block.
        forEachKernel([&] {
          CHECK(bits > 32 || bits == 3 || containsAll(ribbon, {all.data(), all.data() + count}));
        });
      }
    }
  }
});

const Test garbage("no kernel reads outside a small image, whatever its layers hold", [] {
  const std::vector<uint64_t> hashes = randomWords(300, 13);
  size_t round = 0;
  for (const Options& options : everyPath()) {
    const std::vector<uint64_t> members = randomWords(round++ % 3 == 0 ? 1 : 1500, 14);
    const std::vector<uint64_t> zeros(members.size());
    const Image image =
        build(members, options, {}, options.kind == Kind::Filter ? nullptr : zeros.data());
    for (const bool atEnd : {false, true}) {
      const Fenced fenced(image.data(), image.size(), atEnd);
      Ribbon ribbon;
      CHECK(viewRibbon(fenced.data(), image.size(), ribbon).ok());
      const size_t header = ribbon.layers[0].solution - fenced.data();
      std::memcpy(fenced.data() + header, randomWords(image.size() / 8, round).data(),
                  image.size() - header);
      std::vector<uint64_t> expected(hashes.size());
      for (size_t i = 0; i < hashes.size(); i++)
        expected[i] = kPortableKernel.evaluate(ribbon, hashes[i]);
      forEachKernel([&] { checkAnswers(ribbon, hashes, expected); });
    }
  }
});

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
