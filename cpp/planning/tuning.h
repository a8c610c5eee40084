// Defaults for epsilon, bucket size and thresholds. They shape new images only: a reader takes
// every parameter from the header.
#pragma once

#include <optional>

#include "planning/options.h"

namespace burr {

/// Completes a plan whose width, bits, coefficients and kind of thresholds are set.
void tuneBumping(Plan& plan, std::optional<uint64_t> bucketSize, std::optional<int> epsilon);

/// The paper's formulas, for a bucket size and epsilon that the sweep did not choose.
void deriveThresholds(Config& config, int epsilon);

/// Slack with which a ribbon that bumps nothing usually succeeds at its first attempt.
int standardEpsilon(unsigned width, uint64_t keys);

/// About the paper's (4 + r/4) / w, which balances empty slots against excess false positives.
int homogeneousEpsilon(const Config& config);

}  // namespace burr
