// Lower bounds on the cost of completing a duty, from a backward pass over pieces of work.
//
// They keep the limits on a piece and on the duty's end, and count up to two changes of bus and two unpaid
// long breaks, and the split. They let a driver go anywhere by the quickest means.
#pragma once

#include <array>

#include "crew/tally.hpp"

namespace runcut::crew {

class Prospects {
 public:
  static constexpr int kEnds = 24, kLevels = 3;

  // By the marked breaks taken, the changes of bus that are left, and the slot of time in which the duty must
  // end.
  struct Table {
    int first_slot = 0, levels = 0;
    std::vector<double> least;

    double at(int taken, int level, int slot) const {
      if (level < 0 || slot < first_slot) return kNever;
      return least[(taken * levels + level) * kEnds + std::min(slot - first_slot, kEnds - 1)];
    }
  };

  // `quickest` is a square matrix that no way between two places beats.
  Prospects(const Contract& contract, const Steps& steps, const Work& work, const Prices& prices,
            std::span<const Seconds> quickest);

  int slot(Seconds time) const { return (time + kFar) / width_; }
  int level(const Tally& t) const;
  int taken(const Tally& t) const;  // The break that is owed counts.
  int takings() const { return longs_ * (1 + contract_.splits); }
  int after_change(int level) const { return level - counts_changes_; }
  std::uint64_t work() const { return work_.size() * (100 + 5 * places_.size() * takings() * (top_ + 1)); }
  double idle_rate() const { return idle_rate_; }
  Seconds time_home(Place place) const { return home_[place]; }
  double best_car(int task, Role role) const;

  // The least that a marked break lasts, and the most of it that is unpaid.
  Seconds shortest(int mark) const;
  Seconds most_unpaid(int mark) const;

  const Table& boarding(int task) const { return boarding_[task]; }  // From its start.
  const Table& aboard(int task) const { return aboard_[task]; }      // From its end.

  // For a driver who owes a marked break and then boards any bus, or this one.
  Table free_at(Place place, Seconds time, int mark) const;
  double returning(int block, Seconds time, const Tally& t, int slot) const;

 private:
  // Tasks that can be boarded, latest first, with the best of boarding each or a later one.
  struct Queue {
    std::vector<Seconds> starts;
    std::vector<Table> paid, unpaid;  // With and without pay for the idle time from time 0.

    int from(Seconds time) const;  // Negative if there is none.
  };

  Table empty(Seconds time) const;
  void lower(Table& table, const Table& later, double cost) const;
  void lower_by_gap(Table& table, const Table& onward, double cost, int mark, bool change) const;
  Table waiting(Seconds time, int mark, auto&& each_queue) const;
  int after(int taken, int mark) const;
  Table leaving(int task) const;
  Table pieces_from(int task, const std::vector<Table>& leaving) const;
  double cost(int task) const;
  void enqueue(Queue& queue, int task);

  const Contract& contract_;
  const Steps& steps_;
  const Work& work_;
  const Prices& prices_;
  std::span<const Seconds> quickest_;
  Seconds width_;
  int top_, longs_;  // The highest level, and how many counts of long breaks are told apart.
  bool counts_changes_;
  double idle_rate_;
  std::vector<Seconds> home_;
  std::vector<Table> boarding_, aboard_;
  std::vector<Queue> places_, blocks_;
};

}  // namespace runcut::crew
