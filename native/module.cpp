#include "arrays.h"

void bind_scip_reader(nb::module_&);

NB_MODULE(_native, module) {
  bind_scip_reader(module);
}
