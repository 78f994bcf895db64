// The drivers with no bus whose next piece is their last, wherever they are; see waiting_drivers.hpp.
//
// They are grouped by the time that they have worked. One look at `LastPiece::rough_bound` for a group's
// least cost shows that most groups have nobody worth bringing to a task. Times are in seconds.
#pragma once

#include "agreement/free_driver.hpp"
#include "agreement/last_piece.hpp"
#include "agreement/shortlist.hpp"

namespace runcut::duties::agreement {

class LastPieceQueue {
 public:
  LastPieceQueue(const CompletionBounds& bounds, LastPiece& last_piece)
      : bounds_(bounds),
        rules_(bounds.rules()),
        last_piece_(last_piece),
        split_place_(rules_.marked_journeys[kSplit - kLong].only_place()) {}

  std::size_t size() const { return size_; }

  void add(const FreeDriver& driver) {
    // Where waiting is paid, drivers who began together have worked alike at any later time.
    const TimeWorked worked = time_worked(driver);
    const bool wait_is_paid = most_unpaid(driver.key.owed_mark) == 0;
    const int step = (wait_is_paid ? worked.paid_from + kFar : worked.least) / LastPiece::kStep;
    const int label_class = Shortlist::class_of(driver.key);
    const auto [known, fresh] =
        group_of_.try_emplace(step * Shortlist::kClasses + label_class, groups_.size());
    if (fresh) groups_.emplace_back();
    groups_[known->second].take_in(driver, worked);
    groups_[known->second].drivers.push_back(driver);
    ++size_;
  }

  // Offers those who are worth bringing to task `k`, and returns the work done. `table_bound(driver, hop)` is
  // their bound from the tables. Calls come in order of time.
  std::size_t select_for(int k, const Node& task, Shortlist& shortlist, auto&& table_bound) {
    std::size_t work = drop_overdue(task.start) + groups_.size();
    rank_groups(k, task);
    for (const auto& [least, group] : ranked_) {
      const BoundKey& key = group->drivers.front().key;
      const int label_class = Shortlist::class_of(key);
      if (least >= shortlist.threshold(label_class)) continue;
      const Seconds unpaid = most_unpaid(key.owed_mark);
      const Seconds least_break = key.owed_mark ? bounds_.stages().shortest(key.owed_mark) : 0;
      work += group->drivers.size();
      for (const FreeDriver& driver : group->drivers) {
        const Hop& hop = bounds_.hop(driver.place, task.origin);
        const Seconds travel = key.owed_mark ? hop.travel_with(key.owed_mark) : hop.travel;
        const Seconds gap = task.start - driver.since;
        if ((gap < travel + least_break) | (task.start > driver.latest_departure)) continue;
        const Seconds worked = driver.worked + std::max(travel, gap - unpaid);
        const double threshold = std::min(driver.threshold, shortlist.threshold(label_class));
        if (driver.cost + last_piece_.rough_bound(k, worked) >= threshold) continue;
        double bound = driver.cost + last_piece_.bound(k, driver.start, worked);
        if (bound < threshold) bound = std::max(bound, table_bound(driver, hop));
        if (bound < threshold) shortlist.offer(label_class, bound, driver.label);
      }
    }
    return work;
  }

 private:
  // A sweep reads every driver, so it is made only now and then.
  static constexpr Seconds kTimeBetweenSweeps = 600;

  // A lower bound on the time that a driver has worked when it next boards.
  struct TimeWorked {
    Seconds least;      // However long it waits; with the way to the split, if only one place allows that.
    Seconds paid_from;  // It has also worked at least the time since then.
  };

  // Drivers of one class of the shortlist, and the best that any of them has in each respect.
  struct Group {
    std::vector<FreeDriver> drivers;
    double least_cost = kNever, most_threshold = -kNever;
    TimeWorked worked{kFar, -kFar};

    void take_in(const FreeDriver& driver, const TimeWorked& own) {
      least_cost = std::min(least_cost, driver.cost);
      most_threshold = std::max(most_threshold, driver.threshold);
      worked = {std::min(worked.least, own.least), std::max(worked.paid_from, own.paid_from)};
    }
  };

  // In a gap with this mark.
  Seconds most_unpaid(int mark) const {
    if (!rules_.shorts_paid) return kFar;
    return mark == kSplit || (mark == kLong && rules_.deducts_longs()) ? bounds_.stages().longest(mark) : 0;
  }

  bool goes_by_split_place(const FreeDriver& driver) const {
    return driver.key.owed_mark == kSplit && split_place_ >= 0;
  }

  TimeWorked time_worked(const FreeDriver& driver) const {
    const Seconds travel =
        goes_by_split_place(driver) ? rules_.transfers.time(driver.place, split_place_) : 0;
    return {driver.worked + travel, driver.since - driver.worked + most_unpaid(driver.key.owed_mark)};
  }

  // Lists the groups that may have a driver for the task. The best come first, so that a beam's shortlist
  // soon turns the others away.
  void rank_groups(int k, const Node& task) {
    ranked_.clear();
    for (const Group& group : groups_) {
      if (group.drivers.empty()) continue;
      const Seconds travel =
          goes_by_split_place(group.drivers.front()) ? rules_.transfers.time(split_place_, task.origin) : 0;
      const Seconds worked = std::max(group.worked.least + travel, task.start - group.worked.paid_from);
      const double bound = group.least_cost + last_piece_.rough_bound(k, worked);
      if (bound < group.most_threshold) ranked_.push_back({bound, &group});
    }
    std::ranges::sort(ranked_);
  }

  // Returns the work done.
  std::size_t drop_overdue(Seconds now) {
    if (now < next_sweep_) return 0;
    next_sweep_ = now + kTimeBetweenSweeps;
    for (Group& group : groups_) {
      Group rest{std::move(group.drivers)};
      size_ -= std::erase_if(rest.drivers,
                             [&](const FreeDriver& driver) { return driver.latest_departure < now; });
      for (const FreeDriver& driver : rest.drivers) rest.take_in(driver, time_worked(driver));
      group = std::move(rest);
    }
    return size_;
  }

  const CompletionBounds& bounds_;
  const Rules& rules_;
  LastPiece& last_piece_;
  const Place split_place_;  // The only one that allows the split; negative if there are several.
  std::vector<Group> groups_;
  std::unordered_map<int, std::size_t> group_of_;
  std::vector<std::pair<double, const Group*>> ranked_;  // Scratch.
  std::size_t size_ = 0;
  Seconds next_sweep_ = -kFar;
};

}  // namespace runcut::duties::agreement
