#include "api/builder.h"

#include "construction/build_ribbon.h"
#include "ribbon/hashing.h"
#include "structures/compressed_retrieval.h"
#include "structures/exact_set.h"
#include "structures/perfect_hash.h"

namespace burr {
Builder::Builder(const Options& options, Resources resources)
    : options_(options),
      resources_(std::move(resources)),
      input_(options.kind != Kind::Filter, layerSalt(options.seed, 0, 0), resources_) {
  validate(options_);
}

Image Builder::finish(const std::vector<std::string>& dictionary) {
  input_.sort();
  switch (options_.kind) {
    case Kind::ExactSet:
      return buildExactSet(input_, options_, resources_);
    case Kind::CompressedRetrieval:
      return buildCompressedRetrieval(input_, dictionary, options_, resources_);
    case Kind::PerfectHash:
      return buildPerfectHash(input_, options_, resources_);
    default:
      return buildRibbon(std::move(input_), options_, resources_);
  }
}

}  // namespace burr
