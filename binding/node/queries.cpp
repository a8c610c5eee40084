// Single and batch queries.
#include "addon.h"
#include "arguments.h"
#include "errors.h"
#include "ribbon/key_hash.h"

namespace burr::node {
namespace {

enum class From { Argument, Mailbox };

uint64_t hashIn(const Mailbox& mailbox, const Hashing& hashing) {
  if (mailbox.form == Mailbox::kHash) return mailbox.word;
  if (mailbox.form == Mailbox::kUnsigned) return hashInteger(mailbox.word, hashing);
  if (mailbox.form == Mailbox::kNumber) {
    return hashInteger(static_cast<int64_t>(load<double>(&mailbox.word)), hashing);
  }
  return hashKey(mailbox.bytes,
                 std::min<size_t>(static_cast<uint32_t>(mailbox.word), sizeof mailbox.bytes),
                 hashing);
}

/// (key?). The image's id and the answer are in the mailbox.
template <From Input>
napi_value query(napi_env env, napi_callback_info info) try {
  napi_value key = nullptr;
  size_t count = 1;
  void* data = nullptr;
  if constexpr (Input == From::Argument) {
    check(napi_get_cb_info(env, info, &count, &key, nullptr, &data));
  } else {
    check(napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data));
  }
  const Addon& addon = *static_cast<Addon*>(data);
  Mailbox& mailbox = *addon.mailbox;
  const Structure& structure = *addon.images.at(mailbox.image)->structure;
  const Hashing hashing = structure.preamble().hashing();
  mailbox.word = Input == From::Argument ? hashOfKey(env, key, hashing) : hashIn(mailbox, hashing);
  mailbox.answer = structure.query(mailbox.word);
  return nullptr;
} catch (...) {
  return rethrowToJavaScript(env);
}

/// (hashes, out), with the image's id in the mailbox. Without arguments, all is in the mailbox.
napi_value queryBatch(napi_env env, napi_callback_info info) try {
  napi_value arguments[2];
  size_t given = std::size(arguments);
  void* data = nullptr;
  check(napi_get_cb_info(env, info, &given, arguments, nullptr, &data));
  const Addon& addon = *static_cast<Addon*>(data);
  Mailbox& mailbox = *addon.mailbox;
  const Structure& structure = *addon.images.at(mailbox.image)->structure;
  const Kind kind = structure.preamble().kind;
  const bool isSet = kind == Kind::Filter || kind == Kind::ExactSet;
  const size_t mailed =
      std::min<size_t>(static_cast<uint32_t>(mailbox.word), sizeof mailbox.bytes / 8);
  const Span hashes = given == 0 ? Span{mailbox.bytes, 8 * mailed} : spanOf(env, arguments[0]);
  const Span out = given == 0 ? Span{mailbox.answers, sizeof mailbox.answers, isSet ? 1U : 4U}
                              : spanOf(env, arguments[1]);
  const size_t count = hashes.bytes / 8;
  check(isSet == (out.elementBytes == 1) && count * out.elementBytes <= out.bytes);
  // Only addresses tell: two SharedArrayBuffer objects may share their memory.
  if (hashes.data < out.data + count * out.elementBytes && out.data < hashes.data + hashes.bytes) {
    throw Error(Code::InvalidArgument, "out must not overlap the hashes");
  }
  structure.queryBatch(hashes.data, count, out.data, out.elementBytes);
  return nullptr;
} catch (...) {
  return rethrowToJavaScript(env);
}

}  // namespace

void exportQueries(Exports& exports) {
  exports.add("queryArgument", query<From::Argument>);
  exports.add("queryMailbox", query<From::Mailbox>);
  exports.add("queryBatch", queryBatch);
}

}  // namespace burr::node
