// From sorted records to the image of a filter or retrieval, by whichever variant the options name.
#pragma once

#include "format/image.h"
#include "planning/options.h"
#include "sorting/record_store.h"

namespace burr {

/// `input` is sorted under the salt of layer 0, and `options` are valid.
Image buildRibbon(RecordStore input, const Options& options, const Resources& resources);

}  // namespace burr
