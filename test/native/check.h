// As much of a test framework as these tests need.
#pragma once

#include <functional>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "api/builder.h"
#include "format/ribbon_image.h"

namespace burr::test {

/// A static instance adds a test.
struct Test {
  Test(const char* name, void (*body)()) noexcept;
};

#define CHECK(condition) \
  ((condition)           \
       ? void()          \
       : throw std::logic_error(__FILE__ ":" + std::to_string(__LINE__) + ": " #condition))

inline std::vector<uint64_t> randomWords(size_t count, uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<uint64_t> words(count);
  for (uint64_t& word : words) word = random();
  return words;
}

inline Image build(const std::vector<uint64_t>& hashes, const Options& options = {},
                   const Resources& resources = {}, const uint64_t* values = nullptr) {
  Builder builder(options, resources);
  builder.input().add(hashes.data(), values, hashes.size());
  return builder.finish({"sa", "sb", "sc", "sd"});
}

inline Ribbon view(const Image& image) {
  Ribbon ribbon;
  throwIfFailed(viewRibbon(image.data(), image.size(), ribbon));
  return ribbon;
}

inline bool sameBytes(const Image& a, const Image& b) {
  return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size()) == 0;
}

/// Whether `action` throws an Error with this code.
bool fails(Code code, const std::function<void()>& action);

/// Whether single and batch queries find every hash.
bool containsAll(const Ribbon& filter, const std::vector<uint64_t>& hashes);

void forEachKernel(const std::function<void()>& body);

std::string tempDir();

}  // namespace burr::test
