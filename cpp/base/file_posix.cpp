#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <new>

#include "base/error.h"
#include "base/file.h"

namespace burr {
namespace {

[[noreturn]] void fail(int error, const char* action, const std::string& directory) {
  throw tempFileError(action, directory, error);
}

template <class Byte, class Call>
int transfer(Byte* data, uint64_t offset, size_t bytes, Call call) {
  while (bytes != 0) {
    const ssize_t done = call(data, std::min(bytes, size_t{1} << 30), static_cast<off_t>(offset));
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) return done < 0 ? errno : EIO;
    data += done;
    offset += done;
    bytes -= done;
  }
  return 0;
}

FileStamp stampFrom(const struct stat& status) {
#ifdef __APPLE__
  const timespec modified = status.st_mtimespec, changed = status.st_ctimespec;
#else
  const timespec modified = status.st_mtim, changed = status.st_ctim;
#endif
  const auto nanoseconds = [](timespec time) {
    return static_cast<uint64_t>(time.tv_sec) * 1'000'000'000 + time.tv_nsec;
  };
  return {static_cast<uint64_t>(status.st_dev), status.st_ino,
          static_cast<uint64_t>(status.st_size), nanoseconds(modified), nanoseconds(changed)};
}

}  // namespace

Mapping::Mapping(FileHandle file, uint64_t size) {
  // Read-only, a private mapping shares its pages all the same, and FUSE allows it with direct I/O.
  void* data = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, static_cast<int>(file), 0);
  if (data == MAP_FAILED) {
    const int error = errno;
    if (error == ENOMEM) throw std::bad_alloc();
    throw Error(Code::System, "cannot map the file", error);
  }
  data_ = data;
  size_ = size;
}

Mapping::~Mapping() {
  if (data_ != nullptr) munmap(data_, size_);
}

void Mapping::evict(size_t offset, size_t bytes) const {
  if (data_ == nullptr) return;
  const size_t lead = offset % sysconf(_SC_PAGESIZE);
  madvise(static_cast<char*>(data_) + offset - lead, bytes + lead, MADV_DONTNEED);
}

std::optional<FileStamp> stampOf(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  return stampFrom(status);
}

Mapping mapFile(const std::string& path, FileStamp& stamp) {
  struct stat status {};
  const auto check = [&](bool succeeded) {
    if (!succeeded) throw openError(path, errno);
    if (S_ISDIR(status.st_mode)) throw openError(path, EISDIR);
    if (!S_ISREG(status.st_mode)) throw openError(path, EINVAL, "not a regular file");
  };
  // Look first: merely opening a device or a named pipe has effects.
  check(stat(path.c_str(), &status) == 0);
  const struct File {
    int descriptor;
    ~File() {
      if (descriptor >= 0) close(descriptor);
    }
  } file{open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC)};
  check(file.descriptor >= 0 && fstat(file.descriptor, &status) == 0);
  stamp = stampFrom(status);
  return status.st_size == 0 ? Mapping() : Mapping(file.descriptor, status.st_size);
}

void removeFile(const std::string& path) { unlink(path.c_str()); }

TempFile::TempFile(std::string directory) : directory_(std::move(directory)) {
#ifdef O_TMPFILE
  handle_ = open(directory_.c_str(), O_TMPFILE | O_RDWR | O_EXCL | O_CLOEXEC, 0600);
  if (handle_ >= 0) return;
#endif
  std::string path = directory_ + "/burr-XXXXXX";
  handle_ = mkostemp(path.data(), O_CLOEXEC);
  if (handle_ < 0) fail(errno, "create", directory_);
  unlink(path.c_str());
}

TempFile::~TempFile() { close(static_cast<int>(handle_)); }

void TempFile::write(uint64_t offset, const void* data, size_t bytes) const {
  const int error = transfer(static_cast<const char*>(data), offset, bytes,
                             [this](const char* from, size_t count, off_t at) {
                               return pwrite(static_cast<int>(handle_), from, count, at);
                             });
  if (error != 0) fail(error, "write", directory_);
}

void TempFile::read(uint64_t offset, void* data, size_t bytes) const {
  const int error =
      transfer(static_cast<char*>(data), offset, bytes, [this](char* to, size_t count, off_t at) {
        return pread(static_cast<int>(handle_), to, count, at);
      });
  if (error != 0) fail(error, "read", directory_);
}

}  // namespace burr
