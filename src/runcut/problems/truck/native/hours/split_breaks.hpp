// Keeps the first part of a split break from growing into a completed break.
//
// The driver states assume that a driver who has taken a first part keeps it until the second, however long
// the waits in between. The law does not: a period off duty that is long enough completes the break, and the
// next break then starts from nothing. This step makes the assumption true. It moves the drive next to such a
// period, so that the period is exactly one first part long and the remainder lies on the drive's other side.
// Whether or not the remainder completes a break, the driver then holds a first part, and has driven no more
// since the last break than the driver states counted. No service moves, and no shift starts or ends at
// another time.
//
// The driver states make the assumption only where this step can work: see `allow_for_period` in
// leg_off_duty.hpp.
#pragma once

#include "work.hpp"

namespace runcut::truck {

class SplitBreaks {
 public:
  SplitBreaks(const Hours& hours, std::vector<Work>& work, Starts& starts)
      : hours_(hours), work_(work), starts_(starts) {}

  // Changes nothing in a schedule that is legal as it stands.
  void keep_first_parts() {
    if (hours_.first_break_part == kUnlimited || has_breaks_in_time()) return;
    bool begun = false;
    for (std::size_t k = 1; k < work_.size(); ++k) {
      if (begins_shift(work_, k)) {
        begun = false;
      } else if (!completes_break(k, begun)) {
        begun |= period_before(k) >= hours_.first_break_part;
      } else {
        begun = relies_on_first_part(k);
        if (begun) k = shorten_to_first_part(k);
      }
    }
  }

 private:
  std::int64_t period_before(std::size_t k) const {
    return starts_[k] - starts_[k - 1] - work_[k - 1].step.length;
  }

  bool completes_break(std::size_t k, bool begun) const {
    return period_before(k) >= (begun ? hours_.shortest_break() : hours_.break_length);
  }

  bool has_breaks_in_time() const {
    bool begun = false;
    std::int64_t driving = 0;
    for (std::size_t k = 0; k < work_.size(); ++k) {
      if (begins_shift(work_, k) || completes_break(k, begun)) {
        begun = false;
        driving = 0;
      } else {
        begun |= period_before(k) >= hours_.first_break_part;
      }
      if (work_[k].step.kind == Step::kDrive) driving += work_[k].step.length;
      if (driving > hours_.break_after) return false;
    }
    return true;
  }

  // Whether the driver states hold a first part during work `k`, and go on to complete it by less than a
  // whole break.
  bool relies_on_first_part(std::size_t k) const {
    std::size_t next = k;
    while (next < work_.size() && work_[next].step.before.owed < hours_.break_length) ++next;
    if (next == k || next == work_.size() || begins_shift(work_, next)) return false;
    return work_[next].off && work_[next].step.before.clock == 0 && period_before(next) < hours_.break_length;
  }

  // Shortens the period before work `k`. Returns the new place of that work.
  std::size_t shorten_to_first_part(std::size_t k) {
    const std::int64_t excess = period_before(k) - hours_.first_break_part;
    if (work_[k - 1].step.kind != Step::kDrive) {  // The period follows a service, so a drive follows it.
      starts_[k] -= excess;
      count_as_break(k + 1);
      return k;
    }
    // To start the shift later would drop time off duty that the working time rules may have counted, and a
    // route must start in its depot's window.
    if (begins_shift(work_, k - 1) || work_[k - 1].begins_route) {
      halve_drive(k - 1);
      ++k;
    }
    starts_[k - 1] += excess;
    count_as_break(k - 1);
    count_as_break(k);
    return k;
  }

  void halve_drive(std::size_t k) {
    Work second_half{work_[k].step, work_[k].stop, {}};
    second_half.step.length /= 2;
    work_[k].step.length -= second_half.step.length;
    starts_.insert(starts_.begin() + k + 1, starts_[k] + work_[k].step.length);
    work_.insert(work_.begin() + k + 1, second_half);
  }

  // So that the written schedule calls the period before work `k` a break, and not a wait.
  void count_as_break(std::size_t k) {
    if (!work_[k].off && period_before(k) >= hours_.first_break_part)
      work_[k].off = Step{Step::kPause, hours_.first_break_part, {}};
  }

  const Hours& hours_;
  std::vector<Work>& work_;
  Starts& starts_;
};

}  // namespace runcut::truck
