#pragma once

#include <napi.h>

#include <exception>

namespace burr::node {

/// A JavaScript error with the `nativeCode` and `detail` of a C++ exception.
/// lib/core/errors.ts makes it anew in the caller's realm.
napi_value toJavaScript(napi_env env, const std::exception_ptr& failure) noexcept;

/// Throws the exception being handled into JavaScript. Returns what a function must then return.
napi_value rethrowToJavaScript(napi_env env) noexcept;

}  // namespace burr::node
