// The labels of drivers who have no bus, and the choice of those that are worth bringing to a node.
//
// This takes the place of arcs between nodes. A label that becomes free is entered at every place in reach.
// Each later node there looks up the completion bound of each such label, which is much quicker than
// extending it under the rules, and only labels that may still beat the cutoff are extended. Times are in
// seconds.
#pragma once

#include "agreement/completion_bounds.hpp"
#include "agreement/effort.hpp"

namespace runcut::duties::agreement {

// The labels to be extended to one node. An exhaustive search takes all that it is offered, and a beam those
// with the lowest bounds in each class.
class Shortlist {
 public:
  explicit Shortlist(const Effort& effort) : most_(kPerBeamLabel * effort.beam_width) {}

  // Bounds are comparable only among drivers who have about as much left to do.
  static std::int8_t class_of(const BoundKey& driver) {
    const int by_stage_and_level = (driver.stage > 0) * CompletionBounds::kLevels + driver.level;
    return static_cast<std::int8_t>((by_stage_and_level * kMarks + driver.owed_mark) * 2 + driver.going_home);
  }

  void offer(int label_class, double bound, int label) {
    Class& own = classes_[label_class];
    if (bound >= own.threshold) return;
    if (own.entries.empty()) used_.push_back(label_class);
    own.entries.push_back({bound, label});
    if (own.entries.size() == 2 * most_) thin(own);
  }

  // Calls `take(label)` for each label on the list, and empties it.
  void drain(auto&& take) {
    for (const int label_class : used_) {
      Class& own = classes_[label_class];
      if (most_ && own.entries.size() > most_) thin(own);
      for (const auto& [bound, label] : own.entries) take(label);
      own.entries.clear();
      own.threshold = kNever;
    }
    used_.clear();
  }

 private:
  // The list is longer than the beam is wide, as the rules and dominance have yet to remove some labels.
  static constexpr int kPerBeamLabel = 3;
  static constexpr int kMarks = 3, kClasses = 2 * CompletionBounds::kLevels * kMarks * 2;

  struct Class {
    std::vector<std::pair<double, int>> entries;  // A bound and a label.
    double threshold = kNever;                    // The lowest bound that has been thinned out.
  };

  void thin(Class& own) const {
    std::ranges::nth_element(own.entries, own.entries.begin() + most_);
    own.threshold = own.entries[most_].first;
    own.entries.resize(most_);
  }

  std::size_t most_;  // For each class; 0 for no limit.
  std::array<Class, kClasses> classes_;
  std::vector<int> used_;
};

// For labels that share one set of completion bounds.
class WaitingDrivers {
 public:
  WaitingDrivers(CompletionBounds& bounds, const Network& network)
      : bounds_(bounds), network_(network), queues_(network.places) {}

  // The entries at all places.
  std::size_t size() const { return size_; }

  // Enters a label that is free after the node `last`, until `latest_departure`. `so_far` is a lower bound on
  // its cost with pay up to then, and it is extended only where its bound is below `threshold`.
  void add(int label, int block, const BoundKey& driver, const Node& last, Seconds latest_departure,
           double so_far, double threshold) {
    const std::int8_t label_class = Shortlist::class_of(driver);
    const auto level =
        static_cast<std::int8_t>(block < 0 ? driver.level : bounds_.level_after_gap(driver.level));
    const LinearPay pay = bounds_.pay();
    const LinearPay waiting_pay = bounds_.waiting_pay();
    for (const auto& [to, travel, travel_with_break, travel_with_split] : bounds_.hops(last.destination)) {
      const Seconds arrival = last.end + travel;
      const Seconds break_from =
          last.end + (driver.owed_mark == kSplit ? travel_with_split : travel_with_break);
      if (arrival > latest_departure) continue;
      Seconds board_from = arrival;
      if (driver.owed_mark) board_from = break_from + bounds_.stages().shortest(driver.owed_mark);
      if (driver.going_home) board_from = kFar;
      const double cost = so_far + pay.for_time(travel) - waiting_pay.for_time(arrival);
      queues_[to].entries.push_back({cost, threshold, arrival, break_from, board_from, latest_departure,
                                     driver, label, block, label_class, level});
      ++size_;
    }
  }

  // Offers the labels that are worth bringing to a node, and returns the work done. `block` is the bus that
  // the node boards or drives a car to, and -1 for a passenger's leg. Calls come in order of the nodes.
  std::size_t select_for(int k, int block, Shortlist& shortlist) {
    const Node& node = network_.nodes[k];
    auto& [entries, calls] = queues_[node.origin];
    if (entries.empty() || !bounds_.waiting(k)) return 0;
    if (calls++ % kCallsPerSweep == 0) drop_hopeless(entries, bounds_.waiting(k), node.start);
    const Table& table = bounds_.starting(k);
    const double waiting_cost = bounds_.waiting_pay().for_time(node.start);
    for (const Entry& entry : entries) {
      if ((block < 0 ? entry.arrival : entry.board_from) > node.start || entry.latest_departure < node.start)
        continue;
      const bool changes_bus = block >= 0 && entry.block >= 0 && block != entry.block;
      const int level = changes_bus ? bounds_.level_after_change(entry.driver.level) : entry.best_level;
      if (level < 0) continue;
      const double to_come = bounds_.after_wait(table, entry.driver, level, node.start - entry.break_from);
      const double bound = entry.cost + waiting_cost + to_come;
      if (bound < entry.threshold) shortlist.offer(entry.label_class, bound, entry.label);
    }
    return 2 * entries.size();
  }

 private:
  // A sweep takes about as long as a selection, so it is not made at every node.
  static constexpr int kCallsPerSweep = 4;

  struct Entry {
    double cost;  // So far and on the way, less the pay for waiting from time 0 to its arrival.
    double threshold;
    Seconds arrival;     // When it can take a leg.
    Seconds break_from;  // The time from then on can be a break.
    Seconds board_from;  // When it can take a bus.
    Seconds latest_departure;
    BoundKey driver;
    int label, block;
    std::int8_t label_class;
    std::int8_t best_level;  // If it makes no change of bus.
  };

  struct Queue {
    std::vector<Entry> entries;
    int calls = 0;
  };

  // Drops the labels that no departure from `now` on can bring below their threshold, however long they rest.
  // One whose marked break is still growing stays: the look-up takes that break to have its full length.
  void drop_hopeless(std::vector<Entry>& entries, const Table& waiting, Seconds now) {
    size_ -= std::erase_if(entries, [&](const Entry& entry) {
      if (entry.latest_departure < now) return true;
      const bool can_rest = entry.break_from < kFar / 2;
      const int mark = entry.driver.owed_mark;
      if (mark && can_rest && now - entry.break_from < bounds_.stages().longest(mark)) return false;
      const double to_come =
          bounds_.after_wait(waiting, entry.driver, entry.best_level, can_rest ? kFar : -1);
      return !(entry.cost + to_come < entry.threshold);
    });
  }

  CompletionBounds& bounds_;
  const Network& network_;
  std::vector<Queue> queues_;  // By place.
  std::size_t size_ = 0;
};

}  // namespace runcut::duties::agreement
