// The addon is a flat set of functions that only lib/ calls; lib/engine/engine.ts declares them.
// The facade validates and words the errors. These check only what memory safety needs.
#pragma once

#include <napi.h>

#include <atomic>
#include <set>

#include "api/builder.h"
#include "errors.h"
#include "registry.h"
#include "rotation.h"
#include "structures/structure.h"

namespace burr::node {

/// Raised, with lib/engine/addon.ts, whenever a function or the mailbox changes.
constexpr int kInterfaceVersion = 6;

/// Tells the garbage collector, for as long as it lives, of memory that a collection could free.
/// The collector then runs sooner. The registry ends before the environment does.
class Weight {
 public:
  Weight(napi_env env, uint64_t bytes);
  Weight(const Weight&) = delete;
  Weight& operator=(const Weight&) = delete;
  ~Weight();

  size_t bytes() const { return bytes_; }

 private:
  napi_env env_;
  int64_t bytes_;
};

/// An image in use. Created and destroyed on its JavaScript thread.
struct Loaded {
  /// Takes over `owned`.
  Loaded(Napi::Env env, Image owned);
  /// Views a SharedArrayBuffer, which can neither shrink nor be detached.
  Loaded(Napi::Env env, Napi::Object shared, const uint8_t* data, size_t size);

  Image image;
  Napi::ObjectReference shared;
  const uint8_t* bytes;
  size_t size;
  std::unique_ptr<Structure> structure;
  Weight weight;
};

/// Work for a background thread, which may be asked to stop.
struct Cancellable final : Monitor {
  bool cancelled() const override {
    if (turn) turn->wait(stop);
    return stop.load(std::memory_order_relaxed);
  }
  std::atomic<bool> stop{false};
  std::optional<Turn> turn;
};

struct Build {
  Cancellable monitor;
  std::unique_ptr<Builder> builder;
  std::vector<std::string> dictionary;
  Image result;
  unsigned cores = 1;
  bool busy = false;  ///< A background thread has the builder.
};

/// Memory for the arguments and answers of a single query or a small batch: converting them through
/// N-API would add a fifth to the time, or more.
struct Mailbox {
  /// What is asked about. A string, or a long run of bytes, is the call's argument instead.
  enum Form : uint32_t { kHash, kNumber, kUnsigned, kBytes };

  uint64_t word;  ///< The hash, the double, the integer, or a count. Then the hash.
  uint64_t answer;
  uint32_t image;
  Form form;
  uint8_t answers[64];  ///< Those of a small batch, or a Found.
  uint8_t bytes[512];   ///< A key, or the hashes of a small batch.
};

/// One for each time that a JavaScript thread loads the addon.
struct Addon {
  Addon() = default;
  Addon(const Addon&) = delete;
  Addon& operator=(const Addon&) = delete;
  ~Addon();

  /// Sees to it that dropped objects are freed after the next full collection, even if nothing
  /// calls the addon again.
  void watch(napi_env env);

  Registry<Loaded> images;
  Registry<Build> builds;
  Registry<Weight> sharedBuffers;
  /// Files that are half written. A worker that is terminated runs no JavaScript to remove them.
  std::set<std::string> unfinishedFiles;
  /// What the finalizer of watch() knows of this. It may run after the environment has ended.
  std::shared_ptr<Addon*> self = std::make_shared<Addon*>(this);
  Napi::Reference<Napi::Value> agingTokens[2];  ///< The next two for watch(), the older first.
  bool watching = false;
  bool ending = false;
  Napi::Reference<Napi::ArrayBuffer> mailboxBuffer;  ///< Never leaves lib/, so is never detached.
  Mailbox* mailbox = nullptr;
};

/// Every function gets the Addon as its data.
inline Addon& addonOf(const Napi::CallbackInfo& info) { return *static_cast<Addon*>(info.Data()); }

/// Returns the id of `loaded`.
Napi::Value registerImage(const Napi::CallbackInfo& info, const Napi::Value& owner,
                          std::shared_ptr<Loaded> loaded);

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
void exportMaps(Exports& exports);
void exportQueries(Exports& exports);

}  // namespace burr::node
