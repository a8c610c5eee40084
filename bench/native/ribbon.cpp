// The core as a contender, for what JavaScript cannot time: single queries without the cost of a
// call into an addon, and the parallel workload.
#include "construction/build_ribbon.h"
#include "contender.h"
#include "format/ribbon_image.h"
#include "kernels/queries.h"
#include "ribbon/hashing.h"

namespace burr::bench {
namespace {

class RibbonContender final : public Contender {
 public:
  explicit RibbonContender(Image image) : image_(std::move(image)) {
    throwIfFailed(viewRibbon(image_.data(), image_.size(), ribbon_));
  }

  const Config& config() const { return ribbon_.config; }

  size_t byteLength() const override { return image_.size(); }
  bool has(uint64_t hash) const override { return contains(ribbon_, hash); }
  void hasEach(Hashes hashes, uint8_t* out) const override {
    for (size_t i = 0; i < hashes.count; i++) out[i] = contains(ribbon_, hashes.data[i]);
  }
  void hasBatch(Hashes hashes, uint8_t* out) const override {
    containsBatch(ribbon_, hashes.data, hashes.count, out);
  }

 private:
  Image image_;
  Ribbon ribbon_;
};

}  // namespace

std::unique_ptr<Contender> copyRibbon(const uint8_t* image, size_t size) {
  return std::make_unique<RibbonContender>(Image::copyOf(image, size));
}

Recipe ribbonRecipe(const uint8_t* image, size_t size) {
  const Config config = RibbonContender(Image::copyOf(image, size)).config();
  Options options;
  options.bits = config.bits + static_cast<double>(config.fraction) / kFractionUnit;
  options.variant = config.variant;
  options.width = config.width;
  if (config.thresholds != Thresholds::None) options.thresholds = config.thresholds;
  options.coefficients = config.coefficients;
  options.layout = config.layout;
  return [options](Hashes keys) {
    // Builder would do the same, but link every other kind of structure into this addon.
    const Resources resources;
    RecordStore input(false, layerSalt(options.seed, 0, 0), resources);
    input.add(keys.data, nullptr, keys.count);
    input.sort();
    return std::make_unique<RibbonContender>(buildRibbon(std::move(input), options, resources));
  };
}

}  // namespace burr::bench
