// gpudive._native. Its Python signatures are in gpudive/_native.pyi.
#include "arrays.h"

void bind_scip_reader(nb::module_&);
void bind_presolve(nb::module_&);
void bind_kernels(nb::module_&);
void bind_simplex(nb::module_&);
void bind_relaxation(nb::module_&);
void bind_wave(nb::module_&);
void bind_lean_simplex(nb::module_&);
void bind_neighbourhood(nb::module_&);

NB_MODULE(_native, module) {
  nb::set_leak_warnings(false);
#ifdef GPUDIVE_SANITIZED
  module.attr("sanitized") = true;
#endif
  bind_scip_reader(module);
  bind_presolve(module);
  bind_kernels(module);
  bind_simplex(module);
  bind_relaxation(module);
  bind_wave(module);
  bind_lean_simplex(module);
  bind_neighbourhood(module);
}
