// gpudive._native. Its Python signatures are in gpudive/_native.pyi.
#include "base/stop.h"
#include "base/thread_pool.h"
#include "bindings/arrays.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace {

// glibc keeps freed memory for the thread that has used it, so the peaks of different workers would add up.
void release_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace

NB_MODULE(_native, module) {
  using gd::Stop;
  nb::set_leak_warnings(false);
#ifdef GPUDIVE_SANITIZED
  module.attr("sanitized") = true;
#endif
  nb::class_<Stop>(module, "Stop")
      .def(nb::init<double>())
      .def(
          "part", [](const Stop& self) { return new Stop(&self); }, nb::keep_alive<0, 1>())
      .def("extend", &Stop::extend)
      .def("request", &Stop::request)
      .def("request_if_due", &Stop::request_if_due)
      .def("elapsed", &Stop::elapsed)
      .def("remaining", &Stop::remaining)
      .def("due", &Stop::due)
      .def_prop_ro(
          "flag", [](Stop& self) { return nb::ndarray<nb::numpy, const int>(self.flag(), {1}); },
          nb::rv_policy::reference_internal);
  nb::class_<gd::ThreadPool>(module, "ThreadPool")
      .def(nb::init<int>())
      .def("rest", &gd::ThreadPool::rest, gd::bindings::ReleaseGil());
  module.def("release_free_memory", release_free_memory, gd::bindings::ReleaseGil());
  gd::bindings::bind_formats(module);
  gd::bindings::bind_model(module);
  gd::bindings::bind_domain(module);
  gd::bindings::bind_presolve(module);
  gd::bindings::bind_lp(module);
  gd::bindings::bind_search(module);
  gd::bindings::bind_engine(module);
  gd::bindings::bind_lanes(module);
  gd::bindings::bind_layouts(module);
  gd::bindings::bind_cuts(module);
  gd::bindings::bind_subsolvers(module);
  gd::bindings::bind_steps(module);
}
