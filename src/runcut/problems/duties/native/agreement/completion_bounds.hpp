// Completion bounds: for a driver at any node, a lower bound on the reduced cost of the rest of the duty.
//
// They come from dynamic programming backwards in time over a relaxation of the rules, with the tables of
// bound_tables.hpp and the states of bound_states.hpp. They are made anew for each set of prices. The search
// drops a label whose cost so far plus its bound cannot beat the cutoff, and a beam ranks labels by that sum.
//
// The relaxation keeps:
//   - the price of every task and leg, and the relief flags;
//   - the duty's deadline, rounded up to a slot;
//   - the changes of bus or the pieces that are left, if the type allows at most three changes or four
//   pieces;
//   - the long and split breaks and their unpaid time, by stages;
//   - the stretch before the first break and after the last;
//   - between two breaks, the stretch and the limits on pieces and portions, for as long as the driver has
//   one
//     bus. A driver who takes over another bus is as fresh as can be;
//   - the need for a long trip.
// It drops all else, such as the least number of pieces, the share of breaks, the one walk in a gap, and the
// branches on pairs. Time is charged at `Pay::lower_bound`, and the night premium only on tasks and legs.
// Where short breaks are unpaid, all waiting is free.
//
// So every legal way to complete a duty is also a path of the relaxation, and costs no less than that path
// does. That is why these are lower bounds. It also means that a new limit needs no change here to be
// correct.
//
// completion_bounds.cpp has the backward pass. Its steps for a driver who has a bus are in bounds_on_bus.cpp,
// and those for one who has none in bounds_off_bus.cpp.
#pragma once

#include <map>

#include "agreement/bound_states.hpp"
#include "agreement/bound_tables.hpp"
#include "agreement/same_bus_connections.hpp"

namespace runcut::duties::agreement {

// A network, with what its completion bounds keep from one search to the next. It is for one thread at a
// time.
struct CachedNetwork : Network {
  using Network::Network;

  SameBusConnections same_bus;
  Arena arena;
};

// A transfer from some place.
struct Hop {
  Place to;
  Seconds travel;
  Seconds travel_with_break, travel_with_split;  // See `Rules::travel_with`.

  Seconds travel_with(int mark) const { return mark == kSplit ? travel_with_split : travel_with_break; }
};

// A label's resources, reduced to what is needed to look up its bound.
struct BoundKey {
  Seconds deadline;   // The one that the tables of its stage go by.
  int slot;           // Of that deadline.
  int end_slot;       // Of its deadline if it gets no more unpaid time.
  int no_break_slot;  // Of its deadline if it gets no more breaks either.
  std::int8_t stage, owed_mark, level;
  bool before_first_break, new_portion, going_home;
};

class CompletionBounds {
 public:
  // The tables count from 0 to 3 changes left. Each level adds as much work as the first, and a limit that is
  // higher than this is dropped.
  static constexpr int kLevels = 4;

  // Runs the backward pass. `network.same_bus` must be up to date, and all arguments must outlive the bounds.
  //   quickest         a square matrix of times that no way between two places beats, legs included
  //   to_depot         by place, the ways to end a duty
  //   after_long_trip  if given, these become the bounds of a driver who has yet to drive a long trip, and
  //   for
  //                    whom those hold afterwards
  CompletionBounds(const Rules& rules, CachedNetwork& network, const Prices& prices,
                   std::span<const Seconds> quickest, const std::vector<std::vector<DepotTransfer>>& to_depot,
                   const CompletionBounds* after_long_trip = nullptr);

  // For a label at the time `now`, which has had so much `unpaid` time.
  BoundKey key(const Resources& r, Seconds now, Seconds unpaid) const;

  // The level that is left after taking over another bus, and the highest that can be left after any gap.
  int level_after_change(int level) const { return level - counts_changes_; }
  int level_after_gap(int level) const { return level - (counts_changes_ && !returning_is_free_); }

  // The lower bounds on the pay for time at work or on the move, and for time spent waiting.
  const LinearPay& pay() const { return pay_; }
  const LinearPay& waiting_pay() const { return waiting_pay_; }

  const Rules& rules() const { return rules_; }
  const BreakStages& stages() const { return stages_; }
  const std::vector<Hop>& hops(Place from) const { return hops_[from]; }
  // Its times are kFar if it is not among those.
  const Hop& hop(Place from, Place to) const { return hop_between_[from][to]; }
  std::uint64_t work() const { return tables_.work(); }

  // The tables. One is false where no duty can be.

  // From the node's start, for a driver who is about to begin it. It is valid until the next call.
  const Table& starting(int node);
  // For a driver at the node's origin who will begin it or any later node there. It includes the pay for
  // waiting since time 0, so that one table serves drivers who came at any time.
  const Table& waiting(int node) const { return waiting_[node]; }
  // From the task's end, for a driver who is still aboard.
  const Table& aboard(int task) const { return aboard_[task]; }
  // From the node's end, for a driver who has no bus, and has chosen the mark of the gap or to go home.
  const Table& free_after(int node) const { return free_[node]; }

  // The bound for a driver at the table's time.
  double at(const Table& table, const BoundKey& driver, int level) const {
    if (driver.going_home) {
      return std::min(tables_.at(table, states_.going_home, 0, driver.end_slot),
                      tables_.at(table, states_.going_home_no_break, 0, driver.no_break_slot));
    }
    if (driver.owed_mark) {
      return tables_.at(table, states_.owing(driver.stage, driver.owed_mark), level, driver.slot);
    }
    if (driver.before_first_break) return tables_.at(table, states_.before_first_break, level, driver.slot);
    const int no_more_breaks = driver.new_portion ? states_.new_portion : states_.no_more_breaks;
    const int more_breaks = no_more_breaks + tracks_stretch_ + driver.stage;
    const double with_break = tables_.at(table, more_breaks, level, driver.slot);
    if (!tracks_stretch_ || !stages_[driver.stage].may_end) return with_break;
    return std::min(with_break, tables_.at(table, no_more_breaks, level, driver.no_break_slot));
  }

  // The bound for a driver who has so much time `available` for a break just before the table's time.
  double after_wait(const Table& table, const BoundKey& driver, int level, Seconds available) const {
    if (available < min_break_) return at(table, driver, level);
    if (driver.going_home) {
      return std::min(tables_.at(table, states_.going_home, 0, driver.end_slot),
                      tables_.at(table, states_.going_home_no_break, 0, driver.end_slot));
    }
    if (!driver.owed_mark) {
      const int rested = driver.new_portion ? states_.rested_new_portion : states_.rested;
      return tables_.at(table, rested + driver.stage, level, driver.slot);
    }
    const double put_off =
        tables_.at(table, states_.owing(driver.stage, driver.owed_mark), level, driver.slot);
    const auto [stage, unpaid, sooner] = stages_.take(driver.stage, driver.owed_mark, available);
    if (stage < 0) return put_off;
    const int slot = sooner ? tables_.slot(driver.deadline - sooner) : driver.slot;
    const double taken_now = tables_.at(table, states_.rested_new_portion + stage, level, slot);
    return std::min(put_off, taken_now - waiting_pay_.for_time(unpaid));
  }

 private:
  // The nodes that start at one place and time.
  struct Departure {
    Seconds time;
    Table after_mark;        // The best of them, for a driver whose marked break ends then.
    Table after_open_split;  // The same over them and all later ones, if the split has no longest length.
    Table waiting;           // The best of them and of all later ones; see `waiting()`.
  };

  // completion_bounds.cpp
  double cost_of_node(int node) const;
  void make_scratch_tables();
  void list_hops();
  void visit(int node);
  void fill_rested_rows(const Table& table, Seconds time);

  // bounds_on_bus.cpp
  void visit_task(int task);
  bool extend_from_next_task(int task);
  void choose_kind_of_gap(int task);
  void work_until_break(const Table& table, int task, bool boards);
  void scan_piece(int first, int offset, Seconds until, bool boards);
  void note_quick_returns(int task, int offset, Seconds until);

  // bounds_off_bus.cpp
  void add_departure(int node);
  Table make_arrival_table(const Node& node);
  void wait_for_departures(const Table& table, const Node& node, const Hop& hop);
  void make_free_table(int task);
  void return_to_same_bus(const Table& table, int task, bool with_break);

  void cross_gap(const Table& table, const Table& later, double cost, Seconds available);
  void take_break(const Table& table, const Table& later, double cost);
  void take_marked_break(const Table& table, const Table& later, double cost, int mark, Seconds available);

  bool has_open_split() const {
    return rules_.splits && rules_.shorts_paid && rules_.max_split >= rules_.max_duration;
  }
  int levels() const { return top_level_ + 1; }

  double cost(int k) const { return costs_[k]; }

  Seconds quickest(const Node& left, const Node& next) const {
    return quickest_[std::size_t(left.destination) * network_.places + next.origin];
  }

  // The most time for a break with this mark between two tasks.
  Seconds time_for_break(const Node& left, const Node& next, int mark = kUnmarked) const {
    const Seconds travel =
        network_.legs.empty() ? hop(left.destination, next.origin).travel_with(mark) : quickest(left, next);
    return next.start - left.end - travel;
  }

  // The least pay for the time between two tasks, before any marked break is deducted.
  double gap_cost(const Node& left, const Node& next) const {
    const Seconds gap = next.start - left.end;
    const Seconds travel = std::min(gap, quickest(left, next));
    return pay_.for_time(travel) + waiting_pay_.for_time(gap - travel);
  }

  const Rules& rules_;
  CachedNetwork& network_;
  const Prices& prices_;
  std::span<const Seconds> quickest_;
  const std::vector<std::vector<DepotTransfer>>& to_depot_;
  const CompletionBounds* after_long_trip_;
  const LinearPay pay_, waiting_pay_;
  const BreakStages stages_;
  Tables tables_;
  const Seconds min_break_;
  const bool tracks_stretch_;
  const bool counts_changes_;  // If not, there is only level 0, and no gap uses it up.
  const int top_level_;
  // The limit on changes is tighter than that on pieces, so a gap uses no level if it ends at the same bus.
  const bool returning_is_free_;
  const BoundStates states_;

  std::vector<std::vector<Hop>> hops_;                   // By place.
  std::vector<std::vector<Hop>> hop_between_;            // By two places.
  std::vector<double> costs_;                            // By node; see `cost_of_node`.
  std::vector<std::vector<Departure>> departures_;       // By place, the latest first.
  std::map<std::pair<Place, Seconds>, Table> arrivals_;  // See `make_arrival_table`.

  // By node. `boarding_` is from a task's start, for a driver who takes the bus over there. `leaving_` is
  // from its end, for one who leaves the bus and has yet to choose what for. The accessors explain the
  // others.
  std::vector<Table> boarding_, aboard_, leaving_, free_, waiting_;

  Table leg_scratch_, gap_scratch_, return_scratch_, capped_scratch_;
  // Scratch for `work_until_break`, by the tasks of a block from the one that it began with: the least cost
  // up to boarding at a task, up to leaving after it, and up to the end of a break aboard during it.
  std::vector<double> cost_to_board_, cost_to_leave_, cost_to_break_;
};

}  // namespace runcut::duties::agreement
