// The kernel source, for host code.
#pragma once
#include <cmath>

#include "arrays.h"
#include "dive.h"

// A struct as gpudive/_kernels/layout.py packs it.
using Table = Array<const std::int64_t>;

template <class Struct>
const Struct& unpack(const Table& table) {
  if (table.size() * 8 != sizeof(Struct)) throw nb::value_error("the kernel headers do not match the extension");
  return *reinterpret_cast<const Struct*>(table.data());
}
