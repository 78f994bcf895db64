// The extension module of `school`: the kernels of the search (search/), and those that price routes and find
// cuts (pricing/). _native.pyi documents the calls.
#include "binding.hpp"

namespace runcut {
void bind_school_search(nb::module_& module);
void bind_school_pricing(nb::module_& module);
}  // namespace runcut

NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);  // A thread that a time limit abandoned may still hold objects at exit.
  runcut::bind_school_search(module);
  runcut::bind_school_pricing(module);
}
