// How the core fails. Builders throw Error or std::bad_alloc; parsers return a Status, so that
// viewing an image allocates nothing.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace burr {

enum class Code {
  Ok,
  InvalidArgument,
  Conflict,
  Corrupt,
  UnsupportedVersion,
  WrongKind,
  Limit,
  Cancelled,
  System,
};

/// As the engines of the Node.js package report it.
inline const char* nameOf(Code code) {
  switch (code) {
    case Code::Conflict:
      return "CONFLICT";
    case Code::Corrupt:
      return "CORRUPT";
    case Code::UnsupportedVersion:
      return "UNSUPPORTED_VERSION";
    case Code::WrongKind:
      return "WRONG_KIND";
    case Code::Limit:
      return "LIMIT";
    case Code::Cancelled:
      return "CANCELLED";
    case Code::System:
      return "SYSTEM";
    default:
      return "INVALID_ARGUMENT";
  }
}

struct [[nodiscard]] Status {
  Code code = Code::Ok;
  const char* message = "";  ///< A string literal.

  bool ok() const { return code == Code::Ok; }
};

struct Error : std::runtime_error {
  Error(Code code, const std::string& message, uint64_t detail = 0)
      : std::runtime_error(message), code(code), detail(detail) {}

  Code code;
  uint64_t detail;  ///< Conflict: the master hash. System: errno.
};

inline void throwIfFailed(Status status) {
  if (!status.ok()) throw Error(status.code, status.message);
}

}  // namespace burr
