// Numbers the values that a map's builder keeps only once. Their bytes stay in memory while the
// limit allows, and later ones go to a file.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/budget.h"
#include "base/file.h"
#include "base/memory.h"

namespace burr {

class ValueTable {
 public:
  explicit ValueTable(const Resources& resources);

  /// Differs from one build to the next, so that values cannot be chosen to collide.
  uint64_t hashOf(std::string_view entry) const;
  std::optional<uint32_t> find(std::string_view entry) const { return find(entry, hashOf(entry)); }
  /// The value's number, which is size() for a new one. With `mayGrow` false, a new one gets none.
  std::optional<uint32_t> intern(std::string_view entry, bool mayGrow);

  /// Makes room for so many values in all.
  void reserve(size_t capacity);

  size_t size() const { return items_.size(); }
  size_t entrySize(uint32_t number) const { return items_[number].size; }
  /// Valid until the table is next used.
  std::string_view entry(uint32_t number) const;

 private:
  struct Item {
    uint64_t hash, offset;
    uint32_t size;
    bool isInFile;
  };

  std::optional<uint32_t> find(std::string_view entry, uint64_t hash) const;
  void enter(uint32_t number);

  const Resources& resources_;
  uint64_t seed_;
  Claim bytesClaim_, itemsClaim_;
  std::vector<Item> items_;
  /// Open addressing: 0, or an item's number plus 1. The bits that no number needs repeat those of
  /// the item's hash, so that a search seldom reads another item.
  std::vector<uint32_t> slots_;
  size_t capacity_ = 0;
  Memory memory_;
  size_t memorySize_ = 0;
  std::unique_ptr<TempFile> file_;
  uint64_t fileSize_ = 0;
  mutable std::string lastRead_;
};

}  // namespace burr
