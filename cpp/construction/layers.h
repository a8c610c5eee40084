// The variants: each is a policy for sizing layers and for rows that do not fit.
// All take the sorted input of layer 0, which is not empty.
#pragma once

#include "construction/band.h"
#include "format/ribbon_image.h"
#include "planning/options.h"
#include "sorting/record_store.h"

namespace burr {

/// Bumped keys go to the next layer, until few are left.
void buildBurr(RecordStore keys, const Plan& plan, const Resources& resources,
               RibbonWriter& writer);

/// Every layer has keys of its own, and those it bumps are sure of a place in the next.
void buildBumpOnce(RecordStore keys, const Plan& plan, const Resources& resources,
                   RibbonWriter& writer);

/// A layer that bumps nothing and retries with more room until it succeeds: all of a standard
/// ribbon, and the last layer of the variants that bump. `keys` may be empty here.
void buildStandard(RecordStore keys, unsigned layer, int epsilon, const Config& config,
                   const Resources& resources, RibbonWriter& writer);

/// Chooses its own bits where a rate must be met, so it writes the whole image.
Image buildHomogeneous(RecordStore keys, const Options& options, Config config,
                       const Resources& resources);

/// The whole image in the short form, unless the hashes resist it. `keys` may be empty here.
std::optional<Image> buildSmall(const RecordStore& keys, const Plan& plan,
                                const Resources& resources);

// Shared by the above:

/// A table with about `starts` of them; throws Error beyond the format's limit.
Table tableWithStarts(const Config& config, uint64_t starts);

/// `count` times (1 + epsilon).
uint64_t withSlack(uint64_t count, int epsilon);

/// Resets the band to the whole table and inserts every key, unless one does not fit.
bool insertAll(const RecordStore& keys, const Table& table, Band& band, const Resources& resources);

/// Solves a band from block `first` on, into the writer's newest layer.
void solveInto(RibbonWriter& writer, Band& band, const Table& table, uint64_t first = 0);

/// With no more keys than this, a last layer wastes less than one more that bumps.
inline uint64_t lastLayerKeys(const Config& config) { return config.width * config.width / 4; }

void reportPlaced(const Resources& resources, uint64_t keys);

}  // namespace burr
