// The extension module of `school`: for one school, the search (search/) and the kernels that price routes
// and find cuts (pricing/); for a district, the search (district/) and the bound on buses (bounds/).
// _native.pyi documents the calls.
#include "binding.hpp"

namespace runcut {
void bind_school_search(nb::module_& module);
void bind_school_pricing(nb::module_& module);
void bind_district_search(nb::module_& module);
void bind_district_bounds(nb::module_& module);
}  // namespace runcut

NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);  // A thread that a time limit abandoned may still hold objects at exit.
  runcut::bind_school_search(module);
  runcut::bind_school_pricing(module);
  runcut::bind_district_search(module);
  runcut::bind_district_bounds(module);
}
