#ifndef NOMINMAX
#define NOMINMAX
#endif
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <algorithm>
#include <atomic>
#include <cerrno>

#include "base/bits.h"
#include "base/error.h"
#include "base/file.h"

namespace burr {
namespace {

HANDLE handleOf(FileHandle file) { return load<HANDLE>(&file); }

int lastErrno() {
  switch (GetLastError()) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
      return ENOENT;
    case ERROR_ACCESS_DENIED:
      return EACCES;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
      return ENOSPC;
    default:
      return EIO;
  }
}

[[noreturn]] void fail(const char* action, const std::string& directory) {
  const int error = lastErrno();
  throw tempFileError(action, directory, error);
}

std::wstring widen(const std::string& utf8) {
  const int size = static_cast<int>(utf8.size());
  std::wstring wide(utf8.size(), L'\0');
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, utf8.data(), size, wide.data(), size));
  return wide;
}

template <class Byte, class Call>
bool transfer(FileHandle file, Byte* data, uint64_t offset, size_t bytes, Call call) {
  while (bytes != 0) {
    OVERLAPPED at{};
    at.Offset = static_cast<DWORD>(offset);
    at.OffsetHigh = static_cast<DWORD>(offset >> 32);
    const auto count = static_cast<DWORD>(std::min(bytes, size_t{1} << 30));
    DWORD done = 0;
    if (!call(handleOf(file), data, count, &done, &at) || done == 0) return false;
    data += done;
    offset += done;
    bytes -= done;
  }
  return true;
}

/// Lets others rename and replace the file meanwhile.
class SharedFile {
 public:
  SharedFile(const std::string& path, DWORD access)
      : handle_(CreateFileW(widen(path).c_str(), access,
                            FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, nullptr,
                            OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, nullptr)) {}
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;
  ~SharedFile() {
    if (handle_ != INVALID_HANDLE_VALUE) CloseHandle(handle_);
  }

  FileHandle handle() const { return reinterpret_cast<FileHandle>(handle_); }
  bool describe(BY_HANDLE_FILE_INFORMATION& about) const {
    return handle_ != INVALID_HANDLE_VALUE && GetFileInformationByHandle(handle_, &about) != 0;
  }

 private:
  HANDLE handle_;
};

uint64_t joined(DWORD high, DWORD low) { return uint64_t{high} << 32 | low; }

FileStamp stampFrom(const BY_HANDLE_FILE_INFORMATION& about) {
  return {about.dwVolumeSerialNumber, joined(about.nFileIndexHigh, about.nFileIndexLow),
          joined(about.nFileSizeHigh, about.nFileSizeLow),
          joined(about.ftLastWriteTime.dwHighDateTime, about.ftLastWriteTime.dwLowDateTime), 0};
}

}  // namespace

Mapping::Mapping(FileHandle file, uint64_t size) {
  HANDLE section = CreateFileMappingW(handleOf(file), nullptr, PAGE_READONLY, 0, 0, nullptr);
  if (section != nullptr) data_ = MapViewOfFile(section, FILE_MAP_READ, 0, 0, size);
  const int error = lastErrno();
  if (section != nullptr) CloseHandle(section);
  if (data_ == nullptr) throw Error(Code::System, "cannot map the file", error);
  size_ = size;
}

Mapping::~Mapping() {
  if (data_ != nullptr) UnmapViewOfFile(data_);
}

void Mapping::evict(size_t offset, size_t bytes) const {
  // Unlocking pages that are not locked is the documented way to trim them from the working set.
  if (data_ != nullptr) VirtualUnlock(static_cast<char*>(data_) + offset, bytes);
}

std::optional<FileStamp> stampOf(const std::string& path) {
  BY_HANDLE_FILE_INFORMATION about;
  if (!SharedFile(path, FILE_READ_ATTRIBUTES).describe(about)) return std::nullopt;
  return stampFrom(about);
}

Mapping mapFile(const std::string& path, FileStamp& stamp) {
  const SharedFile file(path, GENERIC_READ);
  BY_HANDLE_FILE_INFORMATION about;
  if (!file.describe(about)) throw openError(path, lastErrno());
  if ((about.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) != 0) throw openError(path, EISDIR);
  stamp = stampFrom(about);
  const uint64_t size = joined(about.nFileSizeHigh, about.nFileSizeLow);
  return size == 0 ? Mapping() : Mapping(file.handle(), size);
}

void removeFile(const std::string& path) { DeleteFileW(widen(path).c_str()); }

TempFile::TempFile(std::string directory) : directory_(std::move(directory)) {
  static std::atomic<unsigned> serial{0};
  HANDLE file;
  do {
    const std::string path = directory_ + "\\burr-" + std::to_string(GetCurrentProcessId()) + "-" +
                             std::to_string(serial++);
    file = CreateFileW(widen(path).c_str(), GENERIC_READ | GENERIC_WRITE, 0, nullptr, CREATE_NEW,
                       FILE_FLAG_DELETE_ON_CLOSE, nullptr);
  } while (file == INVALID_HANDLE_VALUE && GetLastError() == ERROR_FILE_EXISTS);
  if (file == INVALID_HANDLE_VALUE) fail("create", directory_);
  handle_ = reinterpret_cast<FileHandle>(file);
}

TempFile::~TempFile() { CloseHandle(handleOf(handle_)); }

void TempFile::write(uint64_t offset, const void* data, size_t bytes) const {
  if (!transfer(handle_, static_cast<const char*>(data), offset, bytes, WriteFile)) {
    fail("write", directory_);
  }
}

void TempFile::read(uint64_t offset, void* data, size_t bytes) const {
  if (!transfer(handle_, static_cast<char*>(data), offset, bytes, ReadFile)) {
    fail("read", directory_);
  }
}

}  // namespace burr
