// The four basic limits of one duty type: its duration, its shortest break, its longest stretch without a
// break, and its changes of bus. This is the basic kernel's statement of them, as steps along a duty. Times
// are in seconds.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "transfers.hpp"

namespace runcut::duties::basic {

// Bus work that one driver does whole: a trip, a deadhead, or the stand between two of them.
struct Task {
  Place origin, destination;
  Seconds start, end;
  std::int32_t block;
  std::int32_t standing;
};

// A way from the depot to a first task, or from a last task to the depot. `stretch` is the one that it ends
// with.
struct DepotTransfer {
  Seconds total, stretch;
  const Journey* journey;  // Null with no break.
};

struct Schedule {
  Seconds start, end;
  std::vector<std::vector<Place>> breaks;  // Before each task, and after the last.
};

// A "stretch" is the time since the duty's start or the last break. One above the limit means "illegal".
struct Rules {
  Transfers transfers;
  Place depot;
  Seconds max_duration;
  std::int32_t max_changes;  // Negative for any number.

  bool needs_breaks() const { return transfers.max_stretch() < max_duration; }

  // Whether the stretch is 0 after this task.
  bool rests(const Task& task) const {
    return !needs_breaks() || (task.standing && task.end - task.start >= transfers.min_break());
  }

  Seconds stretch_after(const Task& task, Seconds stretch) const {
    if (stretch > transfers.max_stretch()) return kFar;
    return rests(task) ? 0 : stretch + task.end - task.start;
  }

  // `travel` is the direct time from `from` to `to`, and at most `gap`.
  Seconds stretch_after_gap(Place from, Place to, Seconds travel, Seconds gap, Seconds stretch) {
    if (gap < travel + transfers.min_break()) return stretch + gap;
    if (stretch + travel <= transfers.max_stretch()) return 0;
    const Journey* journey = transfers.freshest(from, to, gap, stretch);
    return journey ? journey->after : kFar;
  }

  // Each is slower than the one before, and leaves the driver fresher.
  std::vector<DepotTransfer> ways_from_depot(Place to);

  // The quickest legal way to the depot; its total is kFar if there is none.
  DepotTransfer way_home(Place from, Seconds stretch);

  // The shortest legal duty that does these tasks in this order.
  std::optional<Schedule> schedule(std::span<const Task> tasks);
};

}  // namespace runcut::duties::basic
