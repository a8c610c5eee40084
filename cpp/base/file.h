// What the core needs of a file system: chiefly scratch files and read-only mappings.
// Failures throw Error with Code::System and the errno.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <system_error>
#include <utility>

#include "base/error.h"

namespace burr {

/// A file descriptor, or a HANDLE on Windows.
using FileHandle = intptr_t;

class Mapping {
 public:
  Mapping() = default;
  /// Maps the first `size` bytes, which must be more than none. The file may be closed afterwards.
  Mapping(FileHandle file, uint64_t size);
  Mapping(Mapping&& other) noexcept { *this = std::move(other); }
  Mapping& operator=(Mapping&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~Mapping();

  const uint8_t* data() const { return static_cast<const uint8_t*>(data_); }
  size_t size() const { return size_; }
  /// Drops a range from the resident set; it stays readable.
  void evict(size_t offset, size_t bytes) const;

 private:
  void* data_ = nullptr;
  size_t size_ = 0;
};

/// Changes when a file is written to, or when another takes its name.
using FileStamp = std::array<uint64_t, 5>;

/// Nothing if the file cannot be reached. Paths are UTF-8 on Windows.
std::optional<FileStamp> stampOf(const std::string& path);

/// Maps a whole regular file. The mapping of an empty one is empty.
Mapping mapFile(const std::string& path, FileStamp& stamp);

inline Error openError(const std::string& path, int errorNumber, const char* cause = nullptr) {
  const std::string why = cause != nullptr ? cause : std::generic_category().message(errorNumber);
  return {Code::System, "cannot open '" + path.substr(0, 400) + "': " + why,
          static_cast<uint64_t>(errorNumber)};
}

/// Ignores failure.
void removeFile(const std::string& path);

inline Error tempFileError(const char* action, const std::string& directory, int errorNumber) {
  return {Code::System,
          std::string("cannot ") + action + " a temporary file in '" + directory +
              "'; set tempDir to a writable disk with room, or raise memoryLimit",
          static_cast<uint64_t>(errorNumber)};
}

/// A file without a name, so that even a killed process leaves nothing behind.
/// Reads and writes may run concurrently.
class TempFile {
 public:
  explicit TempFile(std::string directory);
  TempFile(const TempFile&) = delete;
  TempFile& operator=(const TempFile&) = delete;
  ~TempFile();

  void write(uint64_t offset, const void* data, size_t bytes) const;
  void read(uint64_t offset, void* data, size_t bytes) const;
  Mapping map(uint64_t size) const { return {handle_, size}; }

 private:
  std::string directory_;
  FileHandle handle_ = -1;
};

}  // namespace burr
