// The benchmark's addon, which bench/native/addon.ts declares. It holds one set of filters at a
// time, so that a contender never shares the caches or the memory with the one before.
#include <napi.h>

#include "kernels/kernel.h"
#include "node/arguments.h"
#include "node/errors.h"
#include "workloads.h"

namespace burr::bench {
namespace {

using node::check;
using Call = Napi::CallbackInfo;

/// Keeps the baselines' cell numbers within 32 bits.
constexpr size_t kMaxKeys = 1000000000;

Filters& filtersOf(const Call& call) { return *call.Env().GetInstanceData<Filters>(); }

template <class T>
Napi::TypedArrayOf<T> arrayOf(const Napi::Value& value, napi_typedarray_type type) {
  check(value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == type);
  return value.As<Napi::TypedArrayOf<T>>();
}

Napi::Uint8Array bytesOf(const Napi::Value& value) {
  return arrayOf<uint8_t>(value, napi_uint8_array);
}

Hashes hashesOf(const Napi::Value& value) {
  const auto array = arrayOf<uint64_t>(value, napi_biguint64_array);
  return {array.Data(), array.ElementLength()};
}

unsigned countOf(const Napi::Value& value) {
  const uint32_t count = value.As<Napi::Number>().Uint32Value();
  check(count >= 1 && count <= 1U << 16);
  return count;
}

/// (name)
Napi::Value useKernel(const Call& call) {
  forceKernel(call[0].As<Napi::String>());
  return {};
}

/// (out, first)
Napi::Value random(const Call& call) {
  auto out = arrayOf<uint64_t>(call[0], napi_biguint64_array);
  fillRandom(call[1].As<Napi::Number>().Int64Value(), out.ElementLength(), out.Data());
  return {};
}

/// (baseline's name or ribbon's image, bits, keys, filters, threads). Returns one filter's bytes.
Napi::Value build(const Call& call) {
  const Recipe recipe =
      call[0].IsString()
          ? baselineRecipe(call[0].As<Napi::String>(), call[1].As<Napi::Number>().DoubleValue())
          : ribbonRecipe(bytesOf(call[0]).Data(), bytesOf(call[0]).ElementLength());
  const Hashes keys = hashesOf(call[2]);
  check(keys.count >= 1 && keys.count <= kMaxKeys);
  Filters& filters = filtersOf(call);
  filters.clear();
  filters = buildFilters(recipe, keys, countOf(call[3]), countOf(call[4]));
  return Napi::Number::New(call.Env(), static_cast<double>(filters[0]->byteLength()));
}

/// (image)
Napi::Value adopt(const Call& call) {
  const Napi::Uint8Array image = bytesOf(call[0]);
  filtersOf(call).clear();
  filtersOf(call).push_back(copyRibbon(image.Data(), image.ElementLength()));
  return {};
}

/// (hashes, out, batched, threads)
Napi::Value query(const Call& call) {
  const Hashes hashes = hashesOf(call[0]);
  Napi::Uint8Array out = bytesOf(call[1]);
  const unsigned threads = countOf(call[3]);
  check(!filtersOf(call).empty() && out.ElementLength() / threads >= hashes.count);
  queryFilters(filtersOf(call), hashes, call[2].ToBoolean(), threads, out.Data());
  return {};
}

Napi::Value release(const Call& call) {
  filtersOf(call).clear();
  return {};
}

template <Napi::Value (*Function)(const Call&)>
Napi::Value guarded(const Call& call) try {
  return Function(call);
} catch (...) {
  return {call.Env(), node::rethrowToJavaScript(call.Env())};
}

/// The least that a call into an addon can cost.
napi_value empty(napi_env /*env*/, napi_callback_info /*info*/) { return nullptr; }

Napi::Object exportAll(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Filters());
  exports["useKernel"] = Napi::Function::New<guarded<useKernel>>(env);
  exports["random"] = Napi::Function::New<guarded<random>>(env);
  exports["build"] = Napi::Function::New<guarded<build>>(env);
  exports["adopt"] = Napi::Function::New<guarded<adopt>>(env);
  exports["query"] = Napi::Function::New<guarded<query>>(env);
  exports["release"] = Napi::Function::New<guarded<release>>(env);
  napi_value plain = nullptr;
  napi_create_function(env, "empty", NAPI_AUTO_LENGTH, empty, nullptr, &plain);
  exports["empty"] = plain;
  return exports;
}

}  // namespace
}  // namespace burr::bench

static Napi::Object initializeBench(Napi::Env env, Napi::Object exports) {
  return burr::bench::exportAll(env, exports);
}

NODE_API_MODULE(burr_bench, initializeBench)
