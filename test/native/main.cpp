// Runs the tests whose names contain the argument, or all.
#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "check.h"
#include "kernels/queries.h"

namespace burr::test {
namespace {

std::vector<std::pair<const char*, void (*)()>>& tests() {
  static std::vector<std::pair<const char*, void (*)()>> all;
  return all;
}

}  // namespace

Test::Test(const char* name, void (*body)()) noexcept { tests().emplace_back(name, body); }

bool fails(Code code, const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.code == code;
  }
  return false;
}

bool containsAll(const Ribbon& filter, const std::vector<uint64_t>& hashes) {
  std::vector<uint8_t> found(hashes.size());
  containsBatch(filter, hashes.data(), hashes.size(), found.data());
  return std::count(found.begin(), found.end(), 0) == 0 &&
         std::all_of(hashes.begin(), hashes.end(),
                     [&](uint64_t hash) { return contains(filter, hash); });
}

void forEachKernel(const std::function<void()>& body) {
  for (const Kernel* kernel : availableKernels()) {
    forceKernel(kernel->name);
    body();
  }
  forceKernel(availableKernels().front()->name);
}

std::string tempDir() { return std::filesystem::temp_directory_path().string(); }

}  // namespace burr::test

int main(int argc, char** argv) {
  int passed = 0;
  int failed = 0;
  for (const auto& [name, body] : burr::test::tests()) {
    if (argc > 1 && std::strstr(name, argv[1]) == nullptr) continue;
    try {
      body();
      std::printf("ok    %s\n", name);
      passed++;
    } catch (const std::exception& error) {
      std::printf("FAIL  %s\n      %s\n", name, error.what());
      failed++;
    }
    std::fflush(stdout);
  }
  std::printf("%d passed, %d failed\n", passed, failed);
  return failed == 0 && passed > 0 ? 0 : 1;
}
