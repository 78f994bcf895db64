// The hours in which a night premium is paid. Times are seconds of the service day, and may lie outside it.
#pragma once

#include <algorithm>

#include "transfers.hpp"

namespace runcut::duties {

// It opens at the same time every day. With a length of 0 there is no night.
struct NightWindow {
  static constexpr Seconds kDay = 86'400;

  Seconds opens = 0, length = 0;

  explicit operator bool() const { return length > 0; }

  // The night time between two times.
  Seconds within(Seconds from, Seconds to) const { return length ? up_to(to) - up_to(from) : 0; }

  // Of the intervals of this duration that start from `earliest` to `latest`, the start of one with the least
  // night time (the latest such, if it is `latest`), and the night time in one with the most.
  Seconds start_with_least(Seconds earliest, Seconds latest, Seconds duration) const {
    return best_start(earliest, latest, duration, 1);
  }
  Seconds most_within(Seconds earliest, Seconds latest, Seconds duration) const {
    const Seconds start = best_start(earliest, latest, duration, -1);
    return within(start, start + duration);
  }

 private:
  // Whole days, so that no time is negative once they are added.
  static constexpr Seconds kOffset = (kFar / kDay + 2) * kDay;

  Seconds up_to(Seconds time) const {
    const Seconds since = time - opens + kOffset;
    return since / kDay * length + std::min(since % kDay, length);
  }

  // Night time is linear in the start until an end of the interval meets an end of the window.
  Seconds best_start(Seconds earliest, Seconds latest, Seconds duration, int sign) const {
    Seconds best = latest;
    if (!length || earliest >= latest) return best;
    const auto consider = [&](Seconds start) {
      if (sign * within(start, start + duration) < sign * within(best, best + duration)) best = start;
    };
    for (const Seconds corner : {opens, opens + length, opens - duration, opens + length - duration}) {
      const Seconds start = latest - (latest - corner + kOffset) % kDay;
      if (start > earliest) consider(start);
    }
    consider(earliest);
    return best;
  }
};

}  // namespace runcut::duties
