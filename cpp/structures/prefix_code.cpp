#include "structures/prefix_code.h"

#include <numeric>

#include "base/bits.h"

namespace burr {
namespace {

/// Huffman's algorithm on two queues. Nodes are the leaves, lightest first, and then the merges.
std::vector<unsigned> depthsLightestFirst(const std::vector<uint64_t>& counts) {
  const size_t leaves = counts.size();
  std::vector<uint64_t> weights(counts.rbegin(), counts.rend());
  std::vector<size_t> parents(2 * leaves - 1);
  for (size_t leaf = 0, merge = leaves; weights.size() < parents.size();) {
    uint64_t sum = 0;
    for (int child = 0; child < 2; child++) {
      const bool takeLeaf =
          leaf < leaves && (merge == weights.size() || weights[leaf] <= weights[merge]);
      const size_t node = takeLeaf ? leaf++ : merge++;
      parents[node] = weights.size();
      sum += weights[node];
    }
    weights.push_back(sum);
  }
  std::vector<unsigned> depths(parents.size());
  for (size_t node = depths.size() - 1; node-- > 0;) depths[node] = depths[parents[node]] + 1;
  depths.resize(leaves);
  return depths;
}

}  // namespace

PrefixCode::PrefixCode(const std::vector<uint64_t>& counts) {
  if (counts.size() < 2) return;
  const std::vector<unsigned> depths = depthsLightestFirst(counts);
  unsigned length = 0;
  for (auto depth = depths.rbegin(); depth != depths.rend(); ++depth) {
    if (*depth > length) stages.push_back({*depth - length, 0});
    length = *depth;
    stages.back().symbols++;
  }
}

std::vector<uint32_t> PrefixCode::digits(size_t stage) const {
  // Decoding in reverse: the index that each symbol has after each stage, from the last one back.
  std::vector<uint32_t> indexes;
  for (size_t at = stages.size(); at-- > stage;) {
    std::vector<uint32_t> earlier(stages[at].symbols);
    std::iota(earlier.begin(), earlier.end(), 0);
    for (const uint32_t index : indexes) {
      earlier.push_back(static_cast<uint32_t>((index >> stages[at + 1].bits) + stages[at].symbols));
    }
    indexes = std::move(earlier);
  }
  for (uint32_t& index : indexes) index &= lowBits(stages[stage].bits);
  return indexes;
}

}  // namespace burr
