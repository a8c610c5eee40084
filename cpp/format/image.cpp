#include "format/image.h"

#include <algorithm>
#include <optional>
#include <vector>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace burr {
namespace {

constexpr uint8_t kMagic[4] = {0x89, 'B', 'R', 'R'};
constexpr Kind kLastKind = Kind::PerfectHash;

enum Offset : size_t {
  kVersionAt = 4,
  kKindAt = 6,
  kChecksumAt = 8,
  kLengthAt = 16,  // the checksum covers the bytes from here on, and is seeded with the first 8
  kKeysAt = 24,
  kSeedAt = 32,
};

constexpr size_t kChunkBytes = 1 << 20;

/// `read(offset, bytes)` gives each piece of the image. Returns nothing if cancelled.
template <class Read>
std::optional<uint64_t> checksumOf(const uint8_t* head, uint64_t size, const Monitor* monitor,
                                   const Read& read) {
  const auto seed = load<uint64_t>(head);
  if (size <= kChunkBytes) {  // setting up a stream costs more than hashing a small image
    return XXH3_64bits_withSeed(read(kLengthAt, size - kLengthAt), size - kLengthAt, seed);
  }
  XXH3_state_t state;
  XXH3_INITSTATE(&state);
  XXH3_64bits_reset_withSeed(&state, seed);
  for (uint64_t offset = kLengthAt; offset < size; offset += kChunkBytes) {
    if (monitor != nullptr && monitor->cancelled()) return std::nullopt;
    const size_t bytes = std::min<uint64_t>(kChunkBytes, size - offset);
    XXH3_64bits_update(&state, read(offset, bytes), bytes);
  }
  return XXH3_64bits_digest(&state);
}

}  // namespace

Status readPreamble(const uint8_t* bytes, size_t size, Preamble& preamble) {
  if (size == 0) return {Code::Corrupt, "not a burr image: it is empty"};
  if (std::memcmp(bytes, kMagic, std::min(size, sizeof kMagic)) != 0) {
    return {Code::Corrupt, "not a burr image: the magic number is missing"};
  }
  if (size >= kKindAt && load<uint16_t>(bytes + kVersionAt) != kFormatVersion) {
    return {Code::UnsupportedVersion,
            "the image has a format version that this release cannot read; upgrade burr-ribbon"};
  }
  if (size < kPreambleBytes || size < load<uint64_t>(bytes + kLengthAt)) {
    return {Code::Corrupt, "the image is truncated: it is shorter than its header says"};
  }
  if (size > load<uint64_t>(bytes + kLengthAt)) {
    return {Code::Corrupt, "the image is damaged: it is longer than its header says"};
  }
  const auto kind = load<uint16_t>(bytes + kKindAt);
  if (kind == 0 || kind > static_cast<unsigned>(kLastKind)) {
    return {Code::Corrupt, "the image is damaged: its header names no known kind of structure"};
  }
  preamble = {static_cast<Kind>(kind), load<uint64_t>(bytes + kKeysAt),
              load<uint64_t>(bytes + kSeedAt)};
  return {};
}

Status verifyChecksum(const uint8_t* bytes, size_t size, const Monitor* monitor) {
  const auto checksum =
      checksumOf(bytes, size, monitor, [bytes](uint64_t offset, size_t) { return bytes + offset; });
  if (!checksum) return {Code::Cancelled, "the check was cancelled"};
  if (*checksum != load<uint64_t>(bytes + kChecksumAt)) {
    return {Code::Corrupt, "the image is damaged: its checksum does not match"};
  }
  return {};
}

Image Image::copyOf(const uint8_t* bytes, size_t size) {
  Memory memory(size);
  if (size != 0) std::memcpy(memory.data(), bytes, size);
  memory.shrink(size);
  return {std::move(memory), size};
}

ImageWriter::ImageWriter(uint64_t expectedBytes, const Resources& resources)
    : resources_(resources) {
  makeRoom(expectedBytes);
  extend(kPreambleBytes);
}

void ImageWriter::makeRoom(uint64_t bytes) {
  constexpr uint64_t kNotWorthAFile = 256 << 10;
  claim_ = {};
  claim_ = Claim::ifAmple(resources_, bytes);
  if (claim_.bytes() != 0 || bytes <= kNotWorthAFile) return memory_.reserve(bytes, size_);
  file_ = std::make_unique<TempFile>(resources_.tempDir);
  file_->write(0, memory_.data(), size_);
  memory_ = Memory();
}

uint64_t ImageWriter::extend(uint64_t bytes) {
  if (!file_ && size_ + bytes > memory_.capacity()) makeRoom(size_ + bytes + size_ / 8);
  return std::exchange(size_, size_ + bytes);
}

void ImageWriter::write(uint64_t offset, const void* data, size_t bytes) {
  if (file_) {
    file_->write(offset, data, bytes);
  } else if (bytes != 0) {
    std::memcpy(memory_.data() + offset, data, bytes);
  }
}

Image ImageWriter::finish(const Preamble& preamble) {
  uint8_t head[kPreambleBytes] = {};
  std::memcpy(head, kMagic, sizeof kMagic);
  store<uint16_t>(head + kVersionAt, kFormatVersion);
  store(head + kKindAt, static_cast<uint16_t>(preamble.kind));
  store(head + kLengthAt, size_);
  store(head + kKeysAt, preamble.keys);
  store(head + kSeedAt, preamble.seed);
  write(0, head, sizeof head);

  std::vector<uint8_t> buffer(file_ ? kChunkBytes : 0);
  const auto checksum =
      checksumOf(head, size_, resources_.monitor, [&](uint64_t offset, size_t bytes) {
        if (file_) file_->read(offset, buffer.data(), bytes);
        return file_ ? buffer.data() : memory_.data() + offset;
      });
  if (!checksum) throw Error(Code::Cancelled, "the build was cancelled");
  write(kChecksumAt, &*checksum, sizeof *checksum);

  if (file_) return Image(file_->map(size_));
  memory_.shrink(size_);
  return {std::move(memory_), static_cast<size_t>(size_)};
}

}  // namespace burr
