// The kernel source, for host code.
#pragma once
#include <cmath>

// The kernels include nothing themselves, so they come after the mathematical functions that they use.
#include "offer.h"

namespace gd {

constexpr double kInfinity = HUGE_VAL;

}  // namespace gd
