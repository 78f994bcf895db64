// The extension module of `integrated`. Its one kernel prices duties in the joint model; pricer.hpp describes
// it.
#include "binding.hpp"

namespace runcut {
void bind_joint(nb::module_& module);
}  // namespace runcut

NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);  // A thread that a time limit abandoned may still hold objects at exit.
  runcut::bind_joint(module);
}
