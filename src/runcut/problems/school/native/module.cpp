// The extension module of `school`.
#include "binding.hpp"

namespace runcut {
void bind_school(nb::module_& module);
void bind_school_pricing(nb::module_& module);
}  // namespace runcut

NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);  // A thread that a time limit abandoned may still hold objects at exit.
  runcut::bind_school(module);
  runcut::bind_school_pricing(module);
}
