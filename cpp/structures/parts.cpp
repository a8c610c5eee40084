#include "structures/parts.h"

#include "format/ribbon_image.h"
#include "ribbon/hashing.h"

namespace burr {

void expectIntact(bool condition) {
  if (!condition) throw Error(Code::Corrupt, "the image is damaged: its parts are inconsistent");
}

// Numbers are LEB128: seven bits per byte, lowest first, the top bit set on all but the last.
uint64_t PartReader::number() {
  uint64_t value = 0;
  for (unsigned shift = 0;; shift += 7) {
    expectIntact(shift < 64);
    const uint8_t byte = *bytes(1).data;
    value |= uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) return value;
  }
}

Bytes PartReader::bytes(uint64_t count, size_t elementBytes) {
  expectIntact(count <= rest_.size / elementBytes);
  const Bytes taken{rest_.data, static_cast<size_t>(count) * elementBytes};
  rest_ = {rest_.data + taken.size, rest_.size - taken.size};
  return taken;
}

Bytes PartReader::image(Kind kind) {
  const Bytes nested = bytes(number());
  Preamble preamble;
  expectIntact(readPreamble(nested.data, nested.size, preamble).ok() && preamble.kind == kind);
  return nested;
}

Ribbon PartReader::ribbon(Kind kind, unsigned bits) {
  const Bytes nested = image(kind);
  Ribbon ribbon;
  throwIfFailed(viewRibbon(nested.data, nested.size, ribbon));
  expectIntact(bits == 0 || ribbon.config.bits == bits);
  return ribbon;
}

void PartWriter::number(uint64_t value) {
  std::vector<uint8_t>& out = parts_.back().before;
  for (; value >= 0x80; value >>= 7) out.push_back(static_cast<uint8_t>(value | 0x80));
  out.push_back(static_cast<uint8_t>(value));
}

void PartWriter::bytes(const void* data, size_t size) {
  std::vector<uint8_t>& out = parts_.back().before;
  out.insert(out.end(), static_cast<const uint8_t*>(data),
             static_cast<const uint8_t*>(data) + size);
}

const Image& PartWriter::image(Image image) {
  number(image.size());
  parts_.back().claim = Claim::renewed(resources_, image.isMapped() ? 0 : image.size());
  parts_.back().image = std::move(image);
  parts_.emplace_back();
  return parts_[parts_.size() - 2].image;
}

Image PartWriter::finish(const Preamble& preamble) const {
  constexpr size_t kChunk = size_t{1} << 20;
  size_t size = kPreambleBytes;
  for (const Part& part : parts_) size += part.before.size() + part.image.size();
  ImageWriter writer(size, resources_);
  for (const Part& part : parts_) {
    writer.append(part.before.data(), part.before.size());
    for (size_t offset = 0; offset < part.image.size(); offset += kChunk) {
      const size_t count = std::min(kChunk, part.image.size() - offset);
      writer.append(part.image.data() + offset, count);
      part.image.evict(offset, count);
    }
  }
  return writer.finish(preamble);
}

PartInput::PartInput(bool hasValues, uint64_t expectedCount, uint64_t seed,
                     const Resources& resources)
    : seed_(seed),
      resources_(resources),
      store_(hasValues, layerSalt(seed, 0, 0), resources),
      hashes_(kBuffered),
      values_(kBuffered) {
  store_.expectSorted();
  store_.reserve(expectedCount);
}

void PartInput::flush() { store_.add(hashes_.data(), values_.data(), std::exchange(waiting_, 0)); }

RecordStore PartInput::take() {
  flush();
  store_.sort();
  return std::move(store_);
}

Image PartInput::buildRibbon(unsigned bits) {
  Options options;
  options.kind = store_.hasValues() ? Kind::Retrieval : Kind::Filter;
  options.bits = bits;
  options.seed = seed_;
  return burr::buildRibbon(take(), options, resources_);
}

}  // namespace burr
