// What the waiting drivers need to know of a label that has no bus; see waiting_drivers.hpp. Times are in
// seconds.
#pragma once

#include "agreement/completion_bounds.hpp"

namespace runcut::duties::agreement {

struct FreeDriver {
  double cost;       // Its nodes and its night time.
  double threshold;  // It is extended only where its bound is lower.
  Seconds start, worked;
  Place place;  // It has been free there `since` a time.
  Seconds since, latest_departure;
  int label;
  int block;  // Of its last task, or -1.
  BoundKey key;
};

}  // namespace runcut::duties::agreement
