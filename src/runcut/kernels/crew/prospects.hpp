// Lower bounds on the cost of completing a duty, from a backward pass over pieces of work.
//
// They keep the limits on a piece, on the duty's end and on up to two more changes of bus. They let a driver
// go anywhere by the quickest means, and pay for no idle time if any of it can be unpaid.
#pragma once

#include <array>

#include "crew/tally.hpp"

namespace runcut::crew {

class Prospects {
 public:
  static constexpr int kEnds = 24, kLevels = 3;

  // By the changes of bus that are left, and by the slot of time in which the duty must end.
  struct Table {
    int first_slot = 0;
    std::array<std::array<double, kEnds>, kLevels> least;

    double at(int level, int slot) const {
      return level < 0 || slot < first_slot ? kNever : least[level][std::min(slot - first_slot, kEnds - 1)];
    }
  };

  // `quickest` is a square matrix that no way between two places beats.
  Prospects(const Contract& contract, const Steps& steps, const Work& work, const Prices& prices,
            std::span<const Seconds> quickest);

  int slot(Seconds time) const { return (time + kFar) / width_; }
  int level(const Tally& t) const;
  int after_change(int level) const { return level - counts_changes_; }
  double idle_rate() const { return idle_rate_; }
  Seconds time_home(Place place) const { return home_[place]; }

  const Table& boarding(int task) const { return boarding_[task]; }  // From its start.
  const Table& aboard(int task) const { return aboard_[task]; }      // From its end, as are the others.
  double best_car(int task, Role role) const;
  Table free_at(Place place, Seconds time) const;
  double returning(int block, Seconds time, int level, int slot) const;

 private:
  struct Queue {  // Tasks that can be boarded, latest first.
    std::vector<Seconds> starts;
    std::vector<Table> tables;  // Of boarding it or a later one, with the idle time from time 0.

    const Table* from(Seconds time) const;
  };

  Table empty(Seconds time) const;
  void lower(Table& table, const Table& later, double cost, int level_shift = 0) const;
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
  int top_;
  bool counts_changes_;
  double idle_rate_;
  std::vector<Seconds> home_;
  std::vector<Table> boarding_, aboard_;
  std::vector<Queue> places_, blocks_;
};

}  // namespace runcut::crew
