// The module is a flat set of functions that only lib/engine/wasm/ calls; heap.ts declares them.
// Pointers and sizes come from there and are trusted.
#pragma once

#include <type_traits>

#define BURR_EXPORT(name) extern "C" __attribute__((export_name(#name)))
#define BURR_IMPORT(name) extern "C" __attribute__((import_name(#name)))

namespace burr::wasm {

/// Passes the exception being handled to the host, which throws it once the call has returned.
void reportFailure() noexcept;

/// What `action` returns, or zero after reporting its failure.
template <class Action>
std::invoke_result_t<Action> guarded(const Action& action) noexcept {
  try {
    return action();
  } catch (...) {
    reportFailure();
    return std::invoke_result_t<Action>();
  }
}

}  // namespace burr::wasm
