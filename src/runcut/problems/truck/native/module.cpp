// The extension module of `truck`.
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
