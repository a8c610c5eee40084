// What `info` says of an image, as JSON, so that every host reports the same.
#pragma once

#include <string>

#include "format/image.h"
#include "ribbon/ribbon.h"

namespace burr {

class Info {
 public:
  /// Starts with what all kinds share. `leastBits` is the least space in which this one could fit.
  Info(const Preamble& preamble, size_t byteLength, double leastBits);

  Info& number(const char* name, double value);
  /// `value` must need no escaping.
  Info& text(const char* name, const std::string& value);
  Info& flag(const char* name, bool value);
  std::string json() const { return json_ + "}"; }

 private:
  Info& field(const char* name, const std::string& literal);

  std::string json_;
};

std::string describe(const Ribbon& ribbon, size_t byteLength);

}  // namespace burr
