// The addon is a flat set of functions that only lib/ calls; lib/engine/native.ts declares them.
// The facade validates and words the errors. These check only what memory safety needs.
#pragma once

#include <napi.h>

#include <atomic>

#include "api/builder.h"
#include "errors.h"
#include "registry.h"
#include "structures/structure.h"

namespace burr::node {

/// An image in use. Created and destroyed on its JavaScript thread.
struct Loaded {
  /// Takes over `owned`, and tells the garbage collector its weight.
  Loaded(Napi::Env env, Image owned);
  /// Views a SharedArrayBuffer, which can neither shrink nor be detached.
  Loaded(Napi::Env env, Napi::Object shared, const uint8_t* data, size_t size);
  Loaded(const Loaded&) = delete;
  Loaded& operator=(const Loaded&) = delete;
  ~Loaded();

  napi_env env;  ///< Kept as a reference keeps it: the registry ends before the environment does.
  Image image;
  Napi::ObjectReference shared;
  const uint8_t* bytes;
  size_t size;
  std::unique_ptr<Structure> structure;
  int64_t weight = 0;
};

/// Work for a background thread, which may be asked to stop.
struct Cancellable final : Monitor {
  bool cancelled() const override { return stop.load(std::memory_order_relaxed); }
  std::atomic<bool> stop{false};
};

struct Build {
  Cancellable monitor;
  std::unique_ptr<Builder> builder;
  std::vector<std::string> dictionary;
  Image result;
  bool busy = false;  ///< A background thread has the builder.
};

/// Memory for a single query's arguments and answer: converting them through N-API would add a
/// fifth to its time.
struct Mailbox {
  uint64_t hash;
  uint64_t answer;
  uint32_t image;
};

/// One per JavaScript thread.
struct Addon {
  Registry<Loaded> images;
  Registry<Build> builds;
  Napi::Reference<Napi::ArrayBuffer> mailboxBuffer;  ///< Never leaves lib/, so is never detached.
  Mailbox* mailbox = nullptr;
};

/// Every function gets the Addon as its data.
inline Addon& addonOf(const Napi::CallbackInfo& info) { return *static_cast<Addon*>(info.Data()); }

/// Returns the id of `loaded`, whose owner is the call's last argument.
Napi::Value registerImage(const Napi::CallbackInfo& info, std::shared_ptr<Loaded> loaded);

class Exports {
 public:
  Exports(Napi::Object object, Addon& addon) : object_(object), addon_(addon) {}

  /// Adds a function whose C++ exceptions become JavaScript errors.
  template <Napi::Value (*Function)(const Napi::CallbackInfo&)>
  void add(const char* name) {
    add(name, [](napi_env env, napi_callback_info info) -> napi_value {
      try {
        return Function(Napi::CallbackInfo(env, info));
      } catch (...) {
        return rethrowToJavaScript(env);
      }
    });
  }
  /// Adds a plain N-API function, for calls in which a few nanoseconds count.
  void add(const char* name, napi_callback function);

 private:
  Napi::Object object_;
  Addon& addon_;
};

void exportBuilds(Exports& exports);
void exportImages(Exports& exports);
void exportKeys(Exports& exports);
void exportLines(Exports& exports);
void exportQueries(Exports& exports);

}  // namespace burr::node
