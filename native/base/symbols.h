// Functions of SCIP's C library, which PySCIPOpt has loaded and which is therefore not linked.
#pragma once
#include <cstdint>
#include <functional>

namespace gd {

using Resolver = std::function<std::uintptr_t(const char*)>;  // From a function's name to its address.
using Handle = void*;                                         // Any of SCIP's objects.

}  // namespace gd
