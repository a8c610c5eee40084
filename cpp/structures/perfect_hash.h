// Perfect hashing (paper, "Related Problems"): each key has four cells, cuckoo hashing picks one,
// and 2-bit retrieval remembers which.
//
// Keys are split by hash into groups that fit the cache. A group of k keys owns k indexes below the
// key count and about 0.03 k spare ones above it. A minimal function maps the spare indexes that
// are used onto the lower ones that are not.
#pragma once

#include "structures/parts.h"

namespace burr {

/// `keys` is sorted under the salt of layer 0.
Image buildPerfectHash(const RecordStore& keys, bool minimal, uint64_t seed,
                       const Resources& resources);

std::unique_ptr<Structure> viewPerfectHash(const uint8_t* bytes, size_t size);

}  // namespace burr
