#include "growth.h"

void bind_neighbourhood(nb::module_& module) {
  module.def("grow", [](Table model, Array<const bool> used, Array<const bool> barred, Array<const double> reluctance,
                        Array<const int> seeds, int at_once, int integers, double spread, long long seed) {
    std::vector<int> members;
    {
      nb::gil_scoped_release released;
      gd::Growth growth(unpack<gd::Model>(model), used.data(), barred.data(), reluctance.data(), seed);
      members = growth.grow(seeds.data(), int(seeds.size()), at_once, integers, spread);
    }
    return to_numpy(std::move(members));
  });
}
