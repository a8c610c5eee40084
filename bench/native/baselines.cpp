// The list of baselines, and the Bloom filters, whose construction is only a matter of size.
#include "baselines.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/error.h"
#include "bloom.h"
#include "kernels/kernel.h"
#include "sorting/radix_sort.h"

namespace burr::bench {
namespace {

/// Smaller tables stay in a core's own cache.
constexpr size_t kLargeBytes = size_t{1} << 20;

const Loops& activeLoops() {
  [[maybe_unused]] const std::string kernel = activeKernel().name;
#ifdef BURR_BENCH_AVX512
  if (kernel == "avx512") return avx512Loops();
#endif
#ifdef BURR_BENCH_AVX2
  if (kernel == "avx2") return avx2Loops();
#endif
#ifdef BURR_BENCH_NEON
  if (kernel == "neon") return neonLoops();
#endif
  return portableLoops();
}

std::unique_ptr<Contender> buildBloom(const Loops& loops, Hashes keys, double bits) {
  Cells shape;
  shape.bits = static_cast<unsigned>(std::lround(bits));
  shape.range = static_cast<uint32_t>(std::ceil(keys.count * bits / std::log(2) / 32));
  auto filter = std::make_unique<Baseline>(loops.bloom, shape, size_t{4} * shape.range);
  loops.insertBloom(filter->cells(), keys.data, keys.count);
  return filter;
}

/// The chance that `count` bits are all set, by inclusion and exclusion over those that are not.
template <class AllUnset>
double allSet(unsigned count, AllUnset allUnset) {
  double chance = 0;
  double ways = 1;
  for (unsigned unset = 0; unset <= count; unset++) {
    chance += ways * allUnset(unset);
    ways *= -static_cast<double>(count - unset) / (unset + 1);
  }
  return chance;
}

// These give the false-positive rate with a Poisson-distributed number of keys in each block.

double blockedRate(double meanKeys) {
  return allSet(kBlockWords, [&](unsigned unset) {
    return std::exp(meanKeys * (std::pow(31.0 / 32, unset) - 1));
  });
}

double twoBlocksRate(double meanKeys, unsigned bits) {
  const unsigned first = (bits + 1) / 2;
  const unsigned second = bits / 2;
  const auto allUnset = [&](unsigned unset) {
    const double missed = 1 - unset / (8.0 * TwoBlocks::kBytes);
    return std::exp(meanKeys * (std::pow(missed, first) + std::pow(missed, second) - 2));
  };
  return allSet(first, allUnset) * allSet(second, allUnset);
}

/// Lower rates would take hundreds of bits per key with one block, and a wider vector with two.
constexpr double kMostBlockedBits = 16;

/// The fewest blocks that reach the rate, if fewer than 2^(`power` + 1) keys fit into each.
template <class RateOf>
uint32_t blocksFor(Hashes keys, double bits, int power, RateOf rateOf) {
  const double rate = std::exp2(-std::min(bits, kMostBlockedBits));
  double meanKeys = 1;
  for (; power >= -4; power--) {
    const double more = meanKeys + std::ldexp(1, power);
    if (rateOf(more) <= rate) meanKeys = more;
  }
  return static_cast<uint32_t>(std::ceil(keys.count / meanKeys));
}

std::unique_ptr<Contender> buildBlocked(const Loops& loops, Hashes keys, double bits) {
  Cells shape;
  shape.range = blocksFor(keys, bits, 6, blockedRate);
  auto filter = std::make_unique<Baseline>(loops.blocked, shape, kBlockBytes * shape.range);
  loops.insertBlocked(filter->cells(), keys.data, keys.count);
  return filter;
}

std::unique_ptr<Contender> buildTwoBlocks(const Loops& loops, Hashes keys, double bits) {
  Cells shape;
  shape.bits = static_cast<unsigned>(std::lround(std::min(bits, kMostBlockedBits)));
  shape.range = blocksFor(keys, bits, 8,
                          [&](double meanKeys) { return twoBlocksRate(meanKeys, shape.bits); });
  auto filter = std::make_unique<Baseline>(loops.twoBlocks, shape, TwoBlocks::kBytes * shape.range);
  loops.insertTwoBlocks(filter->cells(), keys.data, keys.count);
  return filter;
}

}  // namespace

uint64_t saltOf(unsigned attempt) { return layerSalt(0, 0, attempt); }

Hashes sortedHashes(const Cells& cells, Hashes keys, Memory& memory) {
  memory.reserve(8 * keys.count);
  auto* hashes = memory.data<uint64_t>();
  std::transform(keys.data, keys.data + keys.count, hashes,
                 [cells](uint64_t key) { return cells.hashOf(key); });
  return {hashes, sortUnique(hashes, keys.count, 1, 64, {})};
}

Baseline::Baseline(const Queries& queries, const Cells& shape, size_t bytes, unsigned attempt)
    : queries_(queries), cells_(shape), bytes_(bytes), attempt_(attempt), memory_(bytes + 8) {
  std::memset(memory_.data(), 0, bytes + 8);
  cells_.bytes = memory_.data();
  cells_.salt = saltOf(attempt);
  cells_.large = bytes >= kLargeBytes;
}

Recipe baselineRecipe(const std::string& name, double bits) {
  const std::map<std::string, Build*> builders{{"bloom", buildBloom},
                                               {"blocked-bloom", buildBlocked},
                                               {"two-block-bloom", buildTwoBlocks},
                                               {"cuckoo", buildCuckoo},
                                               {"morton", buildMorton},
                                               {"quotient", buildQuotient},
                                               {"counting-quotient", buildCountingQuotient},
                                               {"xor", buildXor},
                                               {"xor+", buildXorPlus},
                                               {"binary-fuse", buildFuse},
                                               {"coupled", buildCoupled},
                                               {"lmss", buildLmss},
                                               {"gov", buildGov},
                                               {"2-block", buildTwoBlockRows}};
  const auto found = builders.find(name);
  if (found == builders.end()) throw Error(Code::InvalidArgument, "unknown baseline " + name);
  if (!(bits >= 1 && bits <= 32)) throw Error(Code::InvalidArgument, "bits must be from 1 to 32");
  return [build = found->second, bits](Hashes keys) { return build(activeLoops(), keys, bits); };
}

}  // namespace burr::bench
