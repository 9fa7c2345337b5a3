// Passing arrays between NumPy and C++.
#pragma once
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstdint>
#include <utility>
#include <vector>

namespace nb = nanobind;

template <class T>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu>;
using ReleaseGil = nb::call_guard<nb::gil_scoped_release>;

template <class T>
nb::object to_numpy(std::vector<T> values) {
  auto* held = new std::vector<T>(std::move(values));
  held->reserve(1);  // NumPy wants an address even for no elements.
  nb::capsule owner(held, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return nb::cast(nb::ndarray<nb::numpy, T>(held->data(), {held->size()}, owner));
}

// The memory of an array attribute. Never converts, so the address lives as long as the attribute.
template <class T>
T* borrow(nb::handle owner, const char* name) {
  return nb::cast<Array<T>>(owner.attr(name), false).data();
}

template <class T>
std::vector<T> to_vector(nb::handle array) {
  auto view = nb::cast<Array<const T>>(array);
  return std::vector<T>(view.data(), view.data() + view.size());
}

// A function of SCIP's C library. `resolve` maps its name to its address.
template <class Signature>
Signature* symbol(nb::handle resolve, const char* name) {
  return reinterpret_cast<Signature*>(nb::cast<std::uintptr_t>(resolve(name)));
}
