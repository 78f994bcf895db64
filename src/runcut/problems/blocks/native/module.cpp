// The extension module of `blocks`.
#include "binding.hpp"

namespace runcut {
void bind_blocks(nb::module_& module);
void bind_charging(nb::module_& module);
}  // namespace runcut

NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);  // A worker thread may still hold objects at exit.
  runcut::bind_blocks(module);
  runcut::bind_charging(module);
}
