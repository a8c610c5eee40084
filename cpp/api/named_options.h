// A build's options under the names that the library's users know, from any host.
#pragma once

#include <optional>
#include <string>

#include "base/resources.h"
#include "planning/options.h"

namespace burr {

/// A host's options, whose types it has checked. Each getter gives nothing for one that is not set.
class NamedOptions {
 public:
  virtual ~NamedOptions() = default;
  virtual std::optional<double> number(const char* name) const = 0;
  virtual std::optional<std::string> text(const char* name) const = 0;
  virtual bool flag(const char* name) const = 0;

  Options options(uint64_t seed) const;
  Resources resources(Monitor& monitor) const;
};

}  // namespace burr
