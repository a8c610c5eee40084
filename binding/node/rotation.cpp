#include "rotation.h"

#include <algorithm>
#include <chrono>
#include <mutex>
#include <thread>
#include <vector>

namespace burr::node {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kTurnLength{10};

struct Rotation {
  std::mutex mutex;
  std::vector<const Turn*> turns;
  std::atomic<unsigned> threads{0};
};

/// Never destroyed: builds may still be running when the process exits.
Rotation& rotation() {
  static auto* const instance = new Rotation();
  return *instance;
}

}  // namespace

Turn::Turn(unsigned threads, unsigned cores) : threads_(threads), cores_(cores) {
  const std::lock_guard<std::mutex> lock(rotation().mutex);
  rotation().turns.push_back(this);
  rotation().threads += threads_;
}

Turn::~Turn() {
  const std::lock_guard<std::mutex> lock(rotation().mutex);
  std::vector<const Turn*>& turns = rotation().turns;
  turns.erase(std::find(turns.begin(), turns.end(), this));
  rotation().threads -= threads_;
}

/// The clock says who is first. Builds run, in order from that one, until the cores are taken.
bool Turn::isDue() const {
  if (rotation().threads <= std::max(cores_, threads_)) return true;
  const std::lock_guard<std::mutex> lock(rotation().mutex);
  const std::vector<const Turn*>& turns = rotation().turns;
  auto next = static_cast<size_t>(Clock::now().time_since_epoch() / kTurnLength);
  for (unsigned busy = 0; busy < cores_; next++) {
    if (turns[next % turns.size()] == this) return true;
    busy += turns[next % turns.size()]->threads_;
  }
  return false;
}

void Turn::wait(const std::atomic<bool>& stop) const {
  while (!stop && !isDue()) {
    std::this_thread::sleep_for(kTurnLength - Clock::now().time_since_epoch() % kTurnLength);
  }
}

}  // namespace burr::node
