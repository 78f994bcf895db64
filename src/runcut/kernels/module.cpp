#include "binding.hpp"

NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);  // A thread that a time limit abandoned may still hold objects at exit.
  runcut::bind_bdsp(module);
  runcut::bind_blocks(module);
  runcut::bind_crew(module);
  runcut::bind_duties(module);
  runcut::bind_joint(module);
  runcut::bind_lp(module);
  runcut::bind_school(module);
  runcut::bind_school_pricing(module);
  runcut::bind_truck(module);
  runcut::bind_truck_pricing(module);
  runcut::bind_truck_search(module);
}
