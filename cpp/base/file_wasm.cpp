// WebAssembly has no files of its own, so its host does the work. Nothing can be mapped: a Mapping
// is a copy in memory.
#include <new>

#include "base/file.h"

// Each returns a negative errno if it fails. Offsets are doubles, as Node.js takes them.
extern "C" {
__attribute__((import_name("openTemporary"))) int burrOpenTemporary(const char* directory);
__attribute__((import_name("transfer"))) int burrTransfer(int file, bool writing, double offset,
                                                          const void* data, size_t bytes);
__attribute__((import_name("close"))) void burrClose(int file);
}

namespace burr {

Mapping::Mapping(FileHandle file, uint64_t size) {
  if (size > SIZE_MAX / 2) throw std::bad_alloc();
  data_ = operator new(size);
  size_ = size;
  if (const int result = burrTransfer(file, false, 0, data_, size_); result < 0) {
    operator delete(data_);
    throw Error(Code::System, "cannot read a temporary file", -result);
  }
}

Mapping::~Mapping() { operator delete(data_); }

void Mapping::evict(size_t /*offset*/, size_t /*bytes*/) const {}

TempFile::TempFile(std::string directory)
    : directory_(std::move(directory)), handle_(burrOpenTemporary(directory_.c_str())) {
  if (handle_ < 0) throw tempFileError("create", directory_, -handle_);
}

TempFile::~TempFile() { burrClose(handle_); }

void TempFile::write(uint64_t offset, const void* data, size_t bytes) const {
  const int result = burrTransfer(handle_, true, static_cast<double>(offset), data, bytes);
  if (result < 0) throw tempFileError("write", directory_, -result);
}

void TempFile::read(uint64_t offset, void* data, size_t bytes) const {
  const int result = burrTransfer(handle_, false, static_cast<double>(offset), data, bytes);
  if (result < 0) throw tempFileError("read", directory_, -result);
}

}  // namespace burr
