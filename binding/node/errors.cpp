#include "errors.h"

#include "base/error.h"
#include "registry.h"

namespace burr::node {
namespace {

// In a worker that is being terminated calls fail, which Napi::Error treats as fatal. With these
// plain calls the error is merely lost.
napi_value text(napi_env env, const char* utf8) {
  napi_value value = nullptr;
  napi_create_string_utf8(env, utf8, NAPI_AUTO_LENGTH, &value);
  return value;
}

napi_value coded(napi_env env, const char* code, const char* message, uint64_t detail = 0) {
  napi_value error = nullptr;
  napi_value number = nullptr;
  napi_create_error(env, nullptr, text(env, message), &error);
  napi_create_bigint_uint64(env, detail, &number);
  napi_set_named_property(env, error, "nativeCode", text(env, code));
  napi_set_named_property(env, error, "detail", number);
  return error;
}

}  // namespace

napi_value toJavaScript(napi_env env, const std::exception_ptr& failure) noexcept {
  try {
    std::rethrow_exception(failure);
  } catch (const Error& error) {
    return coded(env, nameOf(error.code), error.what(), error.detail);
  } catch (const Closed&) {
    return coded(env, "CLOSED", "this structure has been closed");
  } catch (const std::bad_alloc&) {
    return coded(env, "OUT_OF_MEMORY",
                 "out of memory; an async build with a lower memoryLimit needs less");
  } catch (const std::length_error& error) {
    return coded(env, "LIMIT", error.what());
  } catch (const Napi::Error& error) {  // N-API's own, or what JavaScript threw
    napi_value value = nullptr;
    napi_get_reference_value(env, error, &value);
    return value;
  } catch (const std::exception& error) {
    return coded(env, "INVALID_ARGUMENT", error.what());
  }
}

napi_value rethrowToJavaScript(napi_env env) noexcept {
  bool pending = false;  // a failed call may have thrown already, and then no other may be made
  if (napi_is_exception_pending(env, &pending) != napi_ok || pending) return nullptr;
  napi_throw(env, toJavaScript(env, std::current_exception()));
  return nullptr;
}

}  // namespace burr::node
