#include "sorting/entry_store.h"

#include <algorithm>

#include "base/bits.h"
#include "sorting/radix_sort.h"

namespace burr {
namespace {

/// In memory and on disk, an entry is this header, its key and its value.
struct Header {
  uint64_t hash;
  uint32_t keySize, valueSize;
};

constexpr size_t kQuickToCopy = 2 << 20;
constexpr size_t kBytesPerWrite = 256 << 10;
constexpr size_t kFewestBytesPerRead = 4 << 10;
constexpr size_t kEntriesBetweenChecks = 1024;

Entry entryAt(const char* bytes) {
  const auto [hash, keySize, valueSize] = load<Header>(bytes);
  const char* const key = bytes + sizeof(Header);
  return {hash, {key, keySize}, {key + keySize, valueSize}};
}

size_t storedSize(const Entry& entry) {
  return sizeof(Header) + entry.key.size() + entry.value.size();
}

bool precedes(const Entry& a, const Entry& b) {
  return a.hash != b.hash ? a.hash < b.hash : a.key < b.key;
}

bool haveOneKey(const Entry& a, const Entry& b) { return a.hash == b.hash && a.key == b.key; }

/// Reads the entries of one run of the file.
class Run {
 public:
  Run(const TempFile& file, uint64_t begin, uint64_t end, size_t bytesPerRead)
      : file_(&file), next_(begin), end_(end), bytesPerRead_(bytesPerRead) {}

  /// Valid until the next advance().
  const Entry& entry() const { return entry_; }

  /// False at the end.
  bool advance() {
    if (at_ == buffer_.size() && next_ == end_) return false;
    need(sizeof(Header));
    const auto header = load<Header>(&buffer_[at_]);
    need(sizeof(Header) + header.keySize + header.valueSize);
    entry_ = entryAt(&buffer_[at_]);
    at_ += storedSize(entry_);
    return true;
  }

 private:
  void need(size_t bytes) {
    const size_t kept = buffer_.size() - at_;
    if (bytes <= kept) return;
    const size_t more = std::min<uint64_t>(std::max(bytes, bytesPerRead_) - kept, end_ - next_);
    if (kept != 0) std::memmove(buffer_.data(), &buffer_[at_], kept);
    buffer_.reserve(kept + more);  // resize() alone might double the capacity
    buffer_.resize(kept + more);
    file_->read(next_, &buffer_[kept], more);
    next_ += more;
    at_ = 0;
  }

  const TempFile* file_;
  uint64_t next_, end_;
  size_t bytesPerRead_;
  std::vector<char> buffer_;
  size_t at_ = 0;
  Entry entry_{};
};

}  // namespace

EntryStore::EntryStore(const Resources& resources, Conflict conflict)
    : resources_(&resources),
      conflict_(std::move(conflict)),
      claim_(Claim::half(resources)),
      capacity_(std::clamp<uint64_t>(claim_.bytes() / 8 * 7, 64 << 10, SIZE_MAX / 4)) {}

void EntryStore::reserve(uint64_t count) {
  constexpr uint64_t kUsualBytes = 32;
  memory_.reserve(std::min(count, capacity_ / kUsualBytes) * kUsualBytes, size_);
}

void EntryStore::add(const Entry& entry) {
  if (bytesInUse() >= capacity_) spillMemory();
  const size_t size = storedSize(entry);
  if (size_ + size > memory_.capacity()) {
    const uint64_t roomy = std::min(2 * uint64_t{size_} + 1024, capacity_ + capacity_ / 16);
    memory_.reserve(std::max(uint64_t{size_} + size, roomy), size_);
  }
  char* const at = memory_.data<char>() + size_;
  store(at, Header{entry.hash, static_cast<uint32_t>(entry.key.size()),
                   static_cast<uint32_t>(entry.value.size())});
  char* const valueAt = std::copy(entry.key.begin(), entry.key.end(), at + sizeof(Header));
  std::copy(entry.value.begin(), entry.value.end(), valueAt);
  size_ += size;
  count_++;
  added_++;
}

// Both leave a margin, so that a batch of entries can be added after one look at isFull().

bool EntryStore::isFull() const {
  const size_t reserved = memory_.capacity();
  return bytesInUse() >= capacity_ / 32 * 31 ||
         (reserved > kQuickToCopy && reserved < capacity_ && size_ >= reserved / 8 * 7);
}

void EntryStore::makeRoom() {
  if (bytesInUse() >= capacity_ / 32 * 31) return spillMemory();
  memory_.reserve(std::min(2 * uint64_t{memory_.capacity()}, capacity_), size_);
}

void EntryStore::sortMemory() {
  order_.reserve(8 * uint64_t{count_});
  auto* const words = order_.data<uint64_t>();
  const char* const bytes = memory_.data<char>();
  offsetMask_ = lowBits(bitLength(size_ | 1));
  for (size_t i = 0, offset = 0; i < count_; i++) {
    if (i % (64 * kEntriesBetweenChecks) == 0) resources_->throwIfCancelled();
    const Entry entry = entryAt(bytes + offset);
    words[i] = (entry.hash & ~offsetMask_) | offset;
    offset += storedSize(entry);
  }
  sortUnique(words, count_, 1, 64, *resources_);

  // Only entries whose words agree above the offset need a look at the entries themselves.
  const auto entryOf = [&](uint64_t word) { return entryAt(bytes + (word & offsetMask_)); };
  size_t kept = 0;
  for (size_t first = 0, end = 1; first < count_; first = end++) {
    while (end < count_ && (words[end] ^ words[first]) <= offsetMask_) end++;
    if (end - first > 1) {
      std::sort(words + first, words + end,
                [&](uint64_t a, uint64_t b) { return precedes(entryOf(a), entryOf(b)); });
    }
    words[kept++] = words[first];
    for (size_t i = first + 1; i < end; i++) {
      const Entry previous = entryOf(words[kept - 1]);
      const Entry entry = entryOf(words[i]);
      if (!haveOneKey(previous, entry)) {
        words[kept++] = words[i];
      } else if (previous.value != entry.value) {
        conflict_(previous, entry);
      }
    }
  }
  count_ = kept;
}

Entry EntryStore::sortedAt(size_t index) const {
  constexpr size_t kAhead = 16;
  const auto* const words = order_.data<uint64_t>();
  const char* const bytes = memory_.data<char>();
  if (index % kEntriesBetweenChecks == 0) resources_->throwIfCancelled();
  const size_t coming = words[std::min(index + kAhead, count_ - 1)] & offsetMask_;
  for (const size_t more : {0, 64, 128}) prefetch(bytes + std::min(coming + more, size_));
  return entryAt(bytes + (words[index] & offsetMask_));
}

void EntryStore::spillMemory() {
  sortMemory();
  if (!file_) file_ = std::make_unique<TempFile>(resources_->tempDir);
  uint64_t end = runBounds_.back();
  std::string buffer;
  size_t longest = 0;
  for (size_t i = 0; i < count_; i++) {
    const Entry entry = sortedAt(i);
    longest = std::max(longest, storedSize(entry));
    buffer.append(entry.key.data() - sizeof(Header), storedSize(entry));
    if (buffer.size() < kBytesPerWrite && i + 1 < count_) continue;
    file_->write(end, buffer.data(), buffer.size());
    end += buffer.size();
    buffer.clear();
  }
  runBounds_.push_back(end);
  longestEntryBytes_ += longest;
  size_ = count_ = 0;
}

void EntryStore::sort() {
  if (!file_) {
    sortMemory();
    if (memory_.capacity() > claim_.bytes() / 2) memory_.shrink(size_);
    return claim_.shrink(memory_.capacity() + order_.capacity());
  }
  spillMemory();
  memory_ = Memory();
  order_ = Memory();
  const size_t runs = runBounds_.size() - 1;
  bytesPerRead_ = std::clamp<uint64_t>(capacity_ / 8 / runs, kFewestBytesPerRead, 64 << 10);
  claim_ = {};
  claim_ = Claim::required(*resources_, uint64_t{runs} * bytesPerRead_ + longestEntryBytes_,
                           "the merge of the entries");
}

void EntryStore::forEach(const Visit& visit) const {
  if (file_) return merge(visit);
  for (size_t i = 0; i < count_; i++) visit(sortedAt(i));
}

void EntryStore::merge(const Visit& visit) const {
  std::vector<Run> runs;
  for (size_t i = 0; i + 1 < runBounds_.size(); i++) {
    runs.emplace_back(*file_, runBounds_[i], runBounds_[i + 1], bytesPerRead_);
  }
  std::vector<Run*> heap;
  const auto follows = [](const Run* a, const Run* b) { return precedes(b->entry(), a->entry()); };
  const auto advance = [&](Run* run) {
    if (!run->advance()) return;
    heap.push_back(run);
    std::push_heap(heap.begin(), heap.end(), follows);
  };
  const auto takeFirst = [&] {
    std::pop_heap(heap.begin(), heap.end(), follows);
    Run* const run = heap.back();
    heap.pop_back();
    return run;
  };
  for (Run& run : runs) advance(&run);
  for (uint64_t done = 0; !heap.empty(); done++) {
    if (done % kEntriesBetweenChecks == 0) resources_->throwIfCancelled();
    Run* const run = takeFirst();
    const Entry& entry = run->entry();
    while (!heap.empty() && haveOneKey(entry, heap.front()->entry())) {
      if (entry.value != heap.front()->entry().value) conflict_(entry, heap.front()->entry());
      advance(takeFirst());
    }
    visit(entry);
    advance(run);
  }
}

}  // namespace burr
