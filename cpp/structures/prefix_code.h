// A canonical Huffman code, cut into stages at the lengths that its words have.
//
// Decoding keeps an index, at first 0. Each stage appends its bits to the index; if that is then
// below the stage's count of symbols it names one of them, and otherwise the count is taken off.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace burr {

struct PrefixCode {
  struct Stage {
    unsigned bits;
    uint64_t symbols;  ///< How many words end here.
  };

  /// For symbols in order of falling `counts`, all above zero. A single symbol needs no stage.
  explicit PrefixCode(const std::vector<uint64_t>& counts);

  /// Per symbol from the stage's first on, the bits that its word has in `stage`.
  std::vector<uint32_t> digits(size_t stage) const;

  std::vector<Stage> stages;
};

}  // namespace burr
