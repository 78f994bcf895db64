// The extension module of `duties`.
#include "binding.hpp"

namespace runcut {
void bind_duties(nb::module_& module);
void bind_crew(nb::module_& module);
}  // namespace runcut

NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);  // A thread that a time limit abandoned may still hold objects at exit.
  runcut::bind_duties(module);
  runcut::bind_crew(module);
}
