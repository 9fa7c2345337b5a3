// Passing arrays and the kernels' structs between Python and C++.
#pragma once
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "base/symbols.h"

namespace nb = nanobind;

namespace gd::bindings {

template <class T>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu>;
using Floats = Array<const double>;
using ReleaseGil = nb::call_guard<nb::gil_scoped_release>;

// For work on plain arrays, whose result needs the GIL to become a Python object.
template <class Work>
auto without_gil(Work work) {
  nb::gil_scoped_release released;
  return work();
}

template <class T>
nb::object to_numpy(std::vector<T> values) {
  auto* held = new std::vector<T>(std::move(values));
  held->reserve(1);  // NumPy wants an address even for no elements.
  nb::capsule owner(held, [](void* pointer) noexcept { delete static_cast<std::vector<T>*>(pointer); });
  return nb::cast(nb::ndarray<nb::numpy, T>(held->data(), {held->size()}, owner));
}

// A read-only array on the memory of `values`, which must never change. It keeps their owner alive.
template <class T>
nb::object view_of(const std::vector<T>& values, nb::handle owner) {
  if (values.empty()) {
    return to_numpy(std::vector<T>());
  }
  return nb::cast(nb::ndarray<nb::numpy, const T>(values.data(), {values.size()}, owner));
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

template <class T>
std::span<T> to_span(const Array<T>& array) {
  return {array.data(), array.size()};
}

inline void require_sizes(bool fit) {
  if (!fit) {
    throw nb::value_error("an array does not fit the LP");
  }
}

// A struct as gpudive/_kernels/layout.py packs it.
using Table = Array<const std::int64_t>;

template <class Struct>
const Struct& unpack(const Table& table) {
  if (table.size() * 8 != sizeof(Struct)) {
    throw nb::value_error("the kernel headers do not match the extension");
  }
  return *reinterpret_cast<const Struct*>(table.data());
}

// It needs the GIL, and must not outlive `function`.
inline Resolver to_resolver(nb::handle function) {
  return [function](const char* name) { return nb::cast<std::uintptr_t>(function(name)); };
}

// One for each file of this folder.
void bind_formats(nb::module_& module);
void bind_model(nb::module_& module);
void bind_domain(nb::module_& module);
void bind_presolve(nb::module_& module);
void bind_lp(nb::module_& module);
void bind_search(nb::module_& module);
void bind_engine(nb::module_& module);
void bind_lanes(nb::module_& module);
void bind_layouts(nb::module_& module);
void bind_cuts(nb::module_& module);
void bind_subsolvers(nb::module_& module);
void bind_steps(nb::module_& module);

}  // namespace gd::bindings
