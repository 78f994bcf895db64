// The extension module of `duties`.
#include "binding.hpp"

namespace runcut::duties::basic {
void bind(nb::module_& module);
}
namespace runcut::duties::agreement {
void bind(nb::module_& module);
}

NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);  // A thread that a time limit abandoned may still hold objects at exit.
  runcut::duties::basic::bind(module);
  runcut::duties::agreement::bind(module);
}
