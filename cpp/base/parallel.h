#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace burr {

/// Calls `task(index, worker)` for each index below `count`, with `worker` below `threads`.
/// The calling thread takes part. The first exception stops the rest and is rethrown.
template <class Task>
void parallelFor(unsigned threads, size_t count, const Task& task) {
#ifdef __wasm__
  threads = 1;  // it has none, and the rest then compiles to nothing
#endif
  if (threads <= 1 || count <= 1) {
    for (size_t index = 0; index < count; index++) task(index, 0U);
    return;
  }
  std::atomic<size_t> next{0};
  std::mutex mutex;
  std::exception_ptr failure;
  const auto work = [&](unsigned worker) {
    try {
      for (size_t index = next++; index < count; index = next++) task(index, worker);
    } catch (...) {
      next = count;
      const std::lock_guard<std::mutex> lock(mutex);
      if (!failure) failure = std::current_exception();
    }
  };
  std::vector<std::thread> helpers;
  for (unsigned worker = 1; worker < std::min<size_t>(threads, count); worker++) {
    try {
      helpers.emplace_back(work, worker);
    } catch (const std::exception&) {
      break;  // the system has no more threads: those we have do the work
    }
  }
  work(0);
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace burr
