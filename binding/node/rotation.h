// Background builds take turns. The system shares the cores evenly among threads, so forty busy
// ones would leave the event loop's thread waiting for tens of milliseconds at a time. A queue
// would prevent that too, but a small build could then wait for minutes behind a large one.
#pragma once

#include <atomic>

namespace burr::node {

/// A place in the process's rotation, held while a build works in the background.
class Turn {
 public:
  /// The build uses `threads` of the machine's `cores`.
  Turn(unsigned threads, unsigned cores);
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn();

  /// Sleeps until it is this build's turn, or `stop` is set. Any of its threads may call this.
  void wait(const std::atomic<bool>& stop) const;

 private:
  bool isDue() const;

  unsigned threads_;
  unsigned cores_;
};

}  // namespace burr::node
