#include "construction/build_ribbon.h"

#include "construction/layers.h"

namespace burr {
namespace {

/// Only BuRR is cut into segments. The others hold their whole linear system at once.
void requireRoomForBand(const Config& config, uint64_t keys, const Resources& resources) {
  const uint64_t bytes = keys * (8 * config.rowWords() + 20);
  if (config.variant == Variant::Burr || bytes <= resources.memoryLimit) return;
  throw Error(Code::Limit, std::string("variant '") + nameOf(config.variant) + "' needs about " +
                               std::to_string(divideUp(bytes, 1 << 20)) +
                               " MiB for these keys; raise memoryLimit, or use variant 'burr', "
                               "which builds in external memory");
}

}  // namespace

Image buildRibbon(RecordStore input, const Options& options, const Resources& resources) {
  const uint64_t keys = input.size();
  if (resources.monitor != nullptr) resources.monitor->keysToPlace += keys;
  const Plan plan = makePlan(options, keys, input.valueBits());
  const Config& config = plan.config;
  requireRoomForBand(config, keys, resources);
  if (keys != 0 && config.variant == Variant::Homogeneous) {
    return buildHomogeneous(std::move(input), options, config, resources);
  }

  RibbonWriter writer(config, keys, resources);
  if (keys == 0) return writer.finish(0);
  if (config.variant == Variant::Burr) {
    buildBurr(std::move(input), plan, resources, writer);
  } else if (config.variant == Variant::BumpOnce) {
    buildBumpOnce(std::move(input), plan, resources, writer);
  } else {
    buildStandard(std::move(input), 0, config.epsilon, config, resources, writer);
  }
  if (config.kind != Kind::Filter) return writer.finish(0);
  const double rate = columnRate(config);
  return writer.finish(rate + collisionRate(keys, options.falsePositiveRate.value_or(rate)));
}

}  // namespace burr
