// A view of an image of any kind, for hosts that offer them all. It does not own the bytes, and may
// be shared between threads.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "format/image.h"

namespace burr {

class Structure {
 public:
  /// Throws Error unless no query can read outside the bytes. Does not verify the checksum.
  static std::unique_ptr<Structure> view(const uint8_t* bytes, size_t size);
  /// The same, where the preamble has been read.
  static std::unique_ptr<Structure> view(const Preamble& preamble, const uint8_t* bytes,
                                         size_t size);
  virtual ~Structure() = default;

  const Preamble& preamble() const { return preamble_; }

  /// A set's 0 or 1, a retrieval's value, an index into the dictionary, or a perfect hash.
  virtual uint64_t query(uint64_t hash) const = 0;
  /// `out` has `count` elements of `outBytes` each: 1 for the two kinds of set, else 4 or 8.
  /// `hashes` may have any alignment and must not overlap it.
  virtual void queryBatch(const uint8_t* hashes, size_t count, void* out,
                          unsigned outBytes) const = 0;
  /// JSON.
  virtual std::string describe() const = 0;
  /// A compressed retrieval's value for an index that a query gave; empty for any other.
  virtual std::string_view dictionaryEntry(uint64_t /*index*/) const { return {}; }

 protected:
  Structure(const Preamble& preamble, size_t size) : preamble_(preamble), byteLength_(size) {}

  Preamble preamble_;
  size_t byteLength_;
};

}  // namespace burr
