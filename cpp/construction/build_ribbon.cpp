#include "construction/build_ribbon.h"

#include "construction/layers.h"
#include "format/short_ribbon.h"

namespace burr {

Image buildRibbon(RecordStore input, const Options& options, const Resources& resources) {
  const uint64_t keys = input.size();
  if (resources.monitor != nullptr) resources.monitor->keysToPlace += keys;
  const Plan plan = makePlan(options, keys, input.valueBits());
  const Config& config = plan.config;
  if (keys != 0 && config.variant == Variant::Homogeneous) {
    return buildHomogeneous(std::move(input), options, config, resources);
  }
  if (formFor(options, keys <= kMostKeysInShortForm && hasShortForm(config)) == Form::Short) {
    if (auto image = buildSmall(input, plan, resources)) return std::move(*image);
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
  const double rate = writer.columnRate();
  return writer.finish(rate + collisionRate(keys, options.falsePositiveRate.value_or(rate)));
}

}  // namespace burr
