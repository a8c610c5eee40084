// Perfect hashing (paper, "Related Problems"): each key has four cells, cuckoo hashing picks one,
// and 2-bit retrieval remembers which.
//
// Keys are split by hash into groups that fit the cache. Cuckoo hashing needs a few more cells than
// keys, so a group of k keys has k ordinary cells and about 0.03 k spare ones. The cells are
// numbered like this, and a key's index is its cell's number:
//
//   0                                      n                                1.03 n
//   | group 0 | group 1 | ... | last group | spare cells of group 0, 1, ... |
//
// A minimal function must stay below n. It keeps a table that sends each spare cell in use to an
// ordinary cell that stayed empty.
#pragma once

#include "structures/parts.h"

namespace burr {

/// `keys` is sorted under the salt of layer 0.
Image buildPerfectHash(const RecordStore& keys, const Options& options, const Resources& resources);

std::unique_ptr<Structure> viewPerfectHash(const Preamble& preamble, const uint8_t* bytes,
                                           size_t size);

}  // namespace burr
