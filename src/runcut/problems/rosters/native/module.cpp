// The extension module of `rosters`.
#include "binding.hpp"

namespace runcut {
void bind_rosters(nb::module_& module);
}  // namespace runcut

NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);  // A thread that a time limit abandoned may still hold objects at exit.
  runcut::bind_rosters(module);
}
