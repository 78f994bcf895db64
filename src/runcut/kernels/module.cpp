#include "binding.hpp"

NB_MODULE(_native, module) {
  runcut::bind_duties(module);
  runcut::bind_lp(module);
  runcut::bind_school(module);
  runcut::bind_school_pricing(module);
}
