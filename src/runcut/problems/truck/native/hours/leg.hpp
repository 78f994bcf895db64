// A leg is the drive to a stop and the service there. A step is one part of a leg's schedule. Times are
// seconds.
#pragma once

#include "driver_state.hpp"

namespace runcut::truck {

struct Leg {
  Time drive;
  Time opens;   // The earliest start of the service.
  Time closes;  // Its latest start.
  Time service;
  Time horizon;  // The latest end of the route.
  bool first;    // Of the route, in the direction of scheduling.
  bool last;
  bool colocated = false;  // Another customer is no drive away from this one.
  Time longest_wait = 0;   // No driver waits longer for the window. A first wait is spent at home instead.
  // On a tour, the loading is a leg with no drive, and the return a leg with no service. `last` is never set,
  // and `first` only after a loading of no length.
  bool begins_route = false;
  bool at_depot = false;
  // On a tour that keeps few states: time off that seldom helps is not tried. That is a pause or rest with no
  // wait to fill, a break before it is due, and a restart of a cycle that has room for all the `work_ahead`.
  bool hasty = false;
  Time work_ahead = 0;
};

// What a schedule is rebuilt from. A pause is any period off duty that does not end the shift.
struct Step {
  enum Kind { kDrive, kService, kLoading, kPause, kRest } kind;
  Time length;
  DriverState before;      // The state in which the step began.
  Time span = kUnlimited;  // For a rest: how long after the shift's start it had to begin.
  Time opens = 0;          // For a service: the window that it starts in.
  Time closes = kUnlimited;
};

}  // namespace runcut::truck
