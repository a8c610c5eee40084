// Hashing, views and queries, and what can be said of any image.
#include <cstring>
#include <new>
#include <type_traits>

#include "errors.h"
#include "format/ribbon_image.h"
#include "kernels/queries.h"
#include "ribbon/key_hash.h"
#include "structures/structure.h"

namespace burr::c {
namespace {

// Callers allocate views, so their size is frozen. Most of it is room to grow.
static_assert(sizeof(burr_filter) == 4096 && sizeof(burr_retrieval) == 4096);
static_assert(sizeof(Ribbon) <= sizeof(burr_retrieval::opaque));
static_assert(alignof(Ribbon) <= alignof(burr_filter) && std::is_trivially_copyable_v<Ribbon>);

template <class View>
const Ribbon& ribbonOf(const View* view) {
  return *std::launder(reinterpret_cast<const Ribbon*>(view->opaque));
}

Status checkPreamble(const uint8_t* bytes, size_t size, unsigned flags, Preamble& preamble) {
  if (bytes == nullptr && size != 0) return {Code::InvalidArgument, "bytes is NULL"};
  if ((flags & ~BURR_SKIP_CHECKSUM) != 0) {
    return {Code::InvalidArgument, "flags must be 0 or BURR_SKIP_CHECKSUM"};
  }
  const Status status = readPreamble(bytes, size, preamble);
  return status.ok() && flags == 0 ? verifyChecksum(bytes, size) : status;
}

Status viewAs(Kind kind, const uint8_t* bytes, size_t size, unsigned flags, Ribbon& ribbon) {
  Preamble preamble;
  if (const Status status = checkPreamble(bytes, size, flags, preamble); !status.ok())
    return status;
  if (preamble.kind == kind) return viewRibbon(bytes, size, ribbon);
  return {Code::WrongKind, kind == Kind::Filter
                               ? "the image is not a filter; burr_info tells its kind"
                               : "the image is not a retrieval; burr_info tells its kind"};
}

template <class View>
burr_status fillView(View* view, Kind kind, const void* bytes, size_t size, unsigned flags,
                     burr_error* error) {
  if (view == nullptr) return report({Code::InvalidArgument, "the view is NULL"}, error);
  Ribbon& ribbon = *new (view->opaque) Ribbon;
  const Status status = viewAs(kind, static_cast<const uint8_t*>(bytes), size, flags, ribbon);
  if (!status.ok()) ribbon = Ribbon();
  view->seed = ribbon.config.seed;
  view->keys = ribbon.keys;
  if constexpr (std::is_same_v<View, burr_retrieval>) view->bits = ribbon.config.bits;
  return report(status, error);
}

std::unique_ptr<Structure> viewAny(const void* data, size_t size, unsigned flags) {
  const auto* bytes = static_cast<const uint8_t*>(data);
  Preamble preamble;
  throwIfFailed(checkPreamble(bytes, size, flags, preamble));
  return Structure::view(bytes, size);
}

}  // namespace
}  // namespace burr::c

using burr::c::ribbonOf;

const char* burr_version(void) { return BURR_VERSION_TEXT; }

uint64_t burr_hash(const void* key, size_t size, uint64_t seed) {
  return burr::hashKey(key, size, seed);
}

uint64_t burr_hash_integer(int64_t key, uint64_t seed) { return burr::hashInteger(key, seed); }

uint64_t burr_hash_unsigned(uint64_t key, uint64_t seed) { return burr::hashInteger(key, seed); }

burr_status burr_filter_view(burr_filter* filter, const void* bytes, size_t size, unsigned flags,
                             burr_error* error) {
  return burr::c::fillView(filter, burr::Kind::Filter, bytes, size, flags, error);
}

bool burr_filter_contains(const burr_filter* filter, const void* key, size_t size) {
  return burr::contains(ribbonOf(filter), burr::hashKey(key, size, filter->seed));
}

bool burr_filter_contains_hash(const burr_filter* filter, uint64_t hash) {
  return burr::contains(ribbonOf(filter), hash);
}

void burr_filter_contains_hashes(const burr_filter* filter, const uint64_t* hashes, size_t count,
                                 uint8_t* out) {
  burr::containsBatch(ribbonOf(filter), hashes, count, out);
}

burr_status burr_retrieval_view(burr_retrieval* retrieval, const void* bytes, size_t size,
                                unsigned flags, burr_error* error) {
  return burr::c::fillView(retrieval, burr::Kind::Retrieval, bytes, size, flags, error);
}

uint64_t burr_retrieval_get(const burr_retrieval* retrieval, const void* key, size_t size) {
  return burr::retrieve(ribbonOf(retrieval), burr::hashKey(key, size, retrieval->seed));
}

uint64_t burr_retrieval_get_hash(const burr_retrieval* retrieval, uint64_t hash) {
  return burr::retrieve(ribbonOf(retrieval), hash);
}

void burr_retrieval_get_hashes(const burr_retrieval* retrieval, const uint64_t* hashes,
                               size_t count, uint64_t* out) {
  burr::retrieveBatch(ribbonOf(retrieval), hashes, count, out);
}

burr_status burr_verify(const void* bytes, size_t size, burr_error* error) {
  return burr::c::guarded(error, [&] { burr::c::viewAny(bytes, size, 0); });
}

burr_status burr_info(const void* bytes, size_t size, unsigned flags, char* json, size_t capacity,
                      burr_error* error) {
  return burr::c::guarded(error, [&] {
    burr::c::checkArgument(json != nullptr || capacity == 0, "json is NULL");
    const std::string text = burr::c::viewAny(bytes, size, flags)->describe();
    if (text.size() >= capacity) {
      throw burr::Error(burr::Code::Limit,
                        "the JSON needs a capacity of " + std::to_string(text.size() + 1));
    }
    std::memcpy(json, text.c_str(), text.size() + 1);
  });
}
