// A set with no wrong answer within a known universe. A filter of the smaller side turns away most
// of the larger one; 1-bit retrieval then tells apart the keys that pass it.
#pragma once

#include "structures/parts.h"

namespace burr {

/// `universe` is sorted, with value 1 for members and 0 for the others.
Image buildExactSet(const RecordStore& universe, const Options& options,
                    const Resources& resources);

class ExactSet final : public Structure {
 public:
  ExactSet(const Preamble& preamble, const uint8_t* bytes, size_t size);

  uint64_t query(uint64_t hash) const override;
  void queryBatch(const uint8_t* hashes, size_t count, void* out, unsigned outBytes) const override;
  std::string describe() const override;

 private:
  uint64_t nonMembers_ = 0;
  bool usualAnswer_ = false;  ///< That of the larger side, and of the keys that the filter rejects.
  bool hasFilter_ = false;
  Ribbon filter_;
  Ribbon exceptions_;  ///< 1 for the smaller side.
};

}  // namespace burr
