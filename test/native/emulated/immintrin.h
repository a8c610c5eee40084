// Stands in for the compiler's header, so that the avx512 kernel can be tested on any x86-64 CPU.
// SIMDe writes each intrinsic out in plain C++.
#pragma once

#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

using __mmask8 = simde__mmask8;  // NOLINT(bugprone-reserved-identifier): the real header's name
