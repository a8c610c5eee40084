// A map's queries. Its values stay in the image until JavaScript asks for them by their place.
#include "addon.h"
#include "api/found.h"
#include "arguments.h"
#include "errors.h"

namespace burr::node {
namespace {

const StaticMap& mapOf(const Loaded& loaded) {
  check(loaded.structure->preamble().kind == Kind::Map);
  return static_cast<const StaticMap&>(*loaded.structure);
}

napi_value stringOf(napi_env env, std::string_view utf8) {
  if (utf8.size() > kMostMapBytes) expectIntact(false);
  napi_value text = nullptr;
  check(napi_create_string_utf8(env, utf8.empty() ? "" : utf8.data(), utf8.size(), &text));
  return text;
}

/// (key), with the image's id in the mailbox. Leaves a Found in the mailbox's answers. With
/// `WithText`, it returns a value in UTF-8 as a string instead, which saves a second call.
template <bool WithText>
napi_value findValue(napi_env env, napi_callback_info info) try {
  napi_value key = nullptr;
  size_t count = 1;
  void* data = nullptr;
  check(napi_get_cb_info(env, info, &count, &key, nullptr, &data));
  const Addon& addon = *static_cast<Addon*>(data);
  const Loaded& loaded = *addon.images.at(addon.mailbox->image);
  const MapValue value = mapOf(loaded).find(KeyBytes(env, key).view());
  if (WithText && value.type == MapValue::kUtf8) return stringOf(env, value.bytes);
  store(addon.mailbox->answers, foundIn(loaded.bytes, value));
  return nullptr;
} catch (...) {
  return rethrowToJavaScript(env);
}

/// (id, bytes, ends, out)
Napi::Value findValuesOfKeys(const Napi::CallbackInfo& info) {
  const Loaded& loaded = *addonOf(info).images.at(info[0]);
  const Fields keys = fieldsOf(info.Env(), info[1], info[2]);
  const Span out = spanOf(info.Env(), info[3]);
  check(keys.count <= out.bytes / sizeof(Found));
  findValues(mapOf(loaded), loaded.bytes, keys, out.data);
  return {};
}

/// (id, first, out)
Napi::Value listEntriesFrom(const Napi::CallbackInfo& info) {
  const Loaded& loaded = *addonOf(info).images.at(info[0]);
  const Span out = spanOf(info.Env(), info[2]);
  listEntries(mapOf(loaded), loaded.bytes, sizeOf(info.Env(), info[1]),
              out.bytes / (2 * sizeof(Found)), out.data);
  return {};
}

/// (id, offset, size)
Napi::Value readText(const Napi::CallbackInfo& info) {
  const Loaded& loaded = *addonOf(info).images.at(info[0]);
  const uint64_t offset = sizeOf(info.Env(), info[1]);
  const uint64_t size = sizeOf(info.Env(), info[2]);
  check(offset <= loaded.size && size <= loaded.size - offset);
  const auto* const text = reinterpret_cast<const char*>(loaded.bytes) + offset;
  return {info.Env(), stringOf(info.Env(), {text, size})};
}

}  // namespace

void exportMaps(Exports& exports) {
  exports.add("findPlace", findValue<false>);
  exports.add("findText", findValue<true>);
  exports.add<findValuesOfKeys>("findValues");
  exports.add<listEntriesFrom>("listEntries");
  exports.add<readText>("readText");
}

}  // namespace burr::node
