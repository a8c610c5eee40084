// Values stored near their entropy (paper, "Related Problems"): each gets a word of a prefix code,
// and each stage of the code is a structure over the keys whose words reach it. A stage of one bit
// is an exact set, which puts a filter in front where one answer dominates.
#pragma once

#include "structures/parts.h"

namespace burr {

constexpr size_t kMaxDictionarySize = size_t{1} << 20;

/// `entries` is sorted; its values are indexes into `dictionary`, whose strings are distinct.
Image buildCompressedRetrieval(const RecordStore& entries,
                               const std::vector<std::string>& dictionary, const Options& options,
                               const Resources& resources);

std::unique_ptr<Structure> viewCompressedRetrieval(const Preamble& preamble, const uint8_t* bytes,
                                                   size_t size);

}  // namespace burr
