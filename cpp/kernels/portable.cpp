// Any CPU: one lane, in plain C++.
#include "kernels/instantiate.h"

namespace burr {
namespace {
struct Portable;
}

const Kernel kPortableKernel = kernels::instantiate<kernels::Word<Portable>>("portable");

}  // namespace burr
