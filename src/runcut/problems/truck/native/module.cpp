// The extension module of truck routing, with its three kernels: hours/ schedules a driver along a route,
// search/ improves plans, and pricing/ finds routes for column generation. The last two build on the first.
#include "binding.hpp"

namespace runcut {
void bind_truck(nb::module_& module);
void bind_truck_pricing(nb::module_& module);
void bind_truck_search(nb::module_& module);
}  // namespace runcut

NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);  // A thread that a time limit abandoned may still hold objects at exit.
  runcut::bind_truck(module);
  runcut::bind_truck_pricing(module);
  runcut::bind_truck_search(module);
}
