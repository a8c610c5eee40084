#include <new>

#include "base/error.h"
#include "exports.h"

BURR_IMPORT(fail) void burrFail(const char* code, const char* message, uint64_t detail);

namespace burr::wasm {

void reportFailure() noexcept {
  constexpr const char* kTooLarge =
      "this exceeds the 2 GiB that the WebAssembly engine can address, or the memory that it can "
      "get; an async build needs less, and the native addon has no such limit";
  try {
    throw;
  } catch (const Error& error) {
    burrFail(nameOf(error.code), error.what(), error.detail);
  } catch (const std::bad_alloc&) {
    burrFail(nameOf(Code::Limit), kTooLarge, 0);
  } catch (const std::length_error&) {
    burrFail(nameOf(Code::Limit), kTooLarge, 0);
  } catch (const std::exception& error) {
    burrFail(nameOf(Code::InvalidArgument), error.what(), 0);
  }
}

}  // namespace burr::wasm
