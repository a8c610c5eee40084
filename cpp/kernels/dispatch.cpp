#include <array>
#include <cstdlib>

#include "base/error.h"
#include "kernels/kernel.h"

#if defined(BURR_X86_KERNELS) && !defined(_MSC_VER)
#include <cpuid.h>
#elif defined(BURR_X86_KERNELS)
#include <intrin.h>
#endif

namespace burr {
namespace {

#ifdef BURR_X86_KERNELS
struct Registers {
  uint32_t eax, ebx, ecx, edx;
};

Registers cpuid(unsigned leaf) {
  Registers result{};
#ifdef _MSC_VER
  __cpuidex(reinterpret_cast<int*>(&result), static_cast<int>(leaf), 0);
#else
  __cpuid_count(leaf, 0, result.eax, result.ebx, result.ecx, result.edx);
#endif
  return result;
}

/// Which registers the operating system saves.
uint32_t savedState() {
#if defined(_MSC_VER) && !defined(__clang__)
  return static_cast<uint32_t>(_xgetbv(0));
#else
  uint32_t low = 0;
  uint32_t high = 0;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

bool hasAll(uint32_t flags, uint32_t wanted) { return (flags & wanted) == wanted; }

bool runsAvx2() {
  constexpr uint32_t kPopcntOsxsaveAvx = 1U << 23 | 1U << 27 | 1U << 28;
  constexpr uint32_t kBmi1Avx2Bmi2 = 1U << 3 | 1U << 5 | 1U << 8;
  constexpr uint32_t kLzcnt = 1U << 5;
  return cpuid(0).eax >= 7 && hasAll(cpuid(1).ecx, kPopcntOsxsaveAvx) &&
         hasAll(savedState(), 0x6) && hasAll(cpuid(7).ebx, kBmi1Avx2Bmi2) &&
         hasAll(cpuid(0x80000001).ecx, kLzcnt);
}

bool runsAvx512() {
#ifdef BURR_EMULATE_AVX512
  return runsAvx2();
#else
  constexpr uint32_t kFDqBwVl = 1U << 16 | 1U << 17 | 1U << 30 | 1U << 31;
  constexpr uint32_t kVpopcntdq = 1U << 14;
  return runsAvx2() && hasAll(savedState(), 0xe6) && hasAll(cpuid(7).ebx, kFDqBwVl) &&
         hasAll(cpuid(7).ecx, kVpopcntdq);
#endif
}
#endif

/// Fastest first, then nulls. No allocation: the first query of a view may end up here.
std::array<const Kernel*, 4> runnable() {
  std::array<const Kernel*, 4> kernels{};
  size_t count = 0;
#if defined(BURR_X86_KERNELS)
  if (runsAvx512()) kernels[count++] = &kAvx512Kernel;
  if (runsAvx2()) kernels[count++] = &kAvx2Kernel;
#elif defined(BURR_NEON_KERNEL)
  kernels[count++] = &kNeonKernel;
#endif
  kernels[count] = &kPortableKernel;
  return kernels;
}

}  // namespace

std::atomic<const Kernel*> detail::active{nullptr};

const Kernel& detail::activateFastest() {
  const Kernel* none = nullptr;
  active.compare_exchange_strong(none, runnable()[0]);
  return *active;
}

std::vector<const Kernel*> availableKernels() {
  std::vector<const Kernel*> kernels;
  for (const Kernel* kernel : runnable()) {
    if (kernel != nullptr) kernels.push_back(kernel);
  }
  return kernels;
}

void forceKernel(const std::string& name) {
  std::string names;
  for (const Kernel* kernel : availableKernels()) {
    if (name == kernel->name) {
      detail::active = kernel;
      return;
    }
    names += (names.empty() ? "" : ", ") + std::string(kernel->name);
  }
  throw Error(Code::InvalidArgument,
              "BURR_KERNEL is '" + name + "', which this CPU cannot run; choose one of " + names);
}

void forceKernelFromEnvironment() {
  const char* name = std::getenv("BURR_KERNEL");
  if (name != nullptr && *name != '\0') forceKernel(name);
}

}  // namespace burr
