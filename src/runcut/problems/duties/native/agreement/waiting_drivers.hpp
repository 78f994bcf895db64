// The labels of drivers who have no bus, and the choice of those that are worth bringing to a node.
//
// This takes the place of arcs between nodes. A label that becomes free is entered at every place in reach.
// Each later node there looks up the completion bound of each such label, which is much quicker than
// extending it under the rules, and only labels that may still beat the cutoff are extended. Times are in
// seconds.
//
// A driver whose next piece is its last may have a tighter bound, and waits in last_piece_queue.hpp instead.
#pragma once

#include "agreement/last_piece_queue.hpp"

namespace runcut::duties::agreement {

// For labels that share one set of completion bounds.
class WaitingDrivers {
 public:
  WaitingDrivers(CompletionBounds& bounds, LastPiece& last_piece, const Network& network)
      : bounds_(bounds), network_(network), queues_(network.places), for_last_piece_(bounds, last_piece) {}

  // The entries at all places.
  std::size_t size() const { return size_ + for_last_piece_.size(); }

  // Enters a driver, and returns the work done. It `boards_last_piece` if `LastPiece` bounds it on its next
  // bus.
  std::size_t add(const FreeDriver& driver, bool boards_last_piece) {
    if (boards_last_piece) {
      for_last_piece_.add(driver);
      return 10;
    }
    for (const Hop& hop : bounds_.hops(driver.place)) {
      if (driver.since + hop.travel > driver.latest_departure) continue;
      queues_[hop.to].entries.push_back(entry_of(driver, hop));
      ++size_;
    }
    return 2 * bounds_.hops(driver.place).size();
  }

  // Offers the labels that are worth bringing to a node, and returns the work done. `block` is the bus that
  // the node boards or drives a car to, and -1 for a passenger's leg. Calls come in order of the nodes.
  std::size_t select_for(int k, int block, Shortlist& shortlist) {
    const Node& node = network_.nodes[k];
    auto& [entries, calls] = queues_[node.origin];
    if ((entries.empty() && !for_last_piece_.size()) || !bounds_.waiting(k)) return 0;
    if (calls++ % kCallsPerSweep == 0) {
      size_ -= std::erase_if(
          entries, [&](const Entry& entry) { return is_hopeless(entry, bounds_.waiting(k), node.start); });
    }
    const Table& table = bounds_.starting(k);
    const double waiting_cost = bounds_.waiting_pay().for_time(node.start);
    const auto bound_of = [&](const Entry& entry) {
      const bool changes_bus = block >= 0 && entry.block >= 0 && block != entry.block;
      const int level = changes_bus ? bounds_.level_after_change(entry.driver.level) : entry.best_level;
      if (level < 0) return kNever;
      return entry.cost + waiting_cost +
             bounds_.after_wait(table, entry.driver, level, node.start - entry.break_from);
    };
    for (const Entry& entry : entries) {
      if ((block < 0 ? entry.arrival : entry.board_from) > node.start || entry.latest_departure < node.start)
        continue;
      const double bound = bound_of(entry);
      if (bound < entry.threshold) shortlist.offer(entry.label_class, bound, entry.label);
    }
    const auto table_bound = [&](const FreeDriver& driver, const Hop& hop) {
      return bound_of(entry_of(driver, hop));
    };
    return 2 * entries.size() + for_last_piece_.select_for(k, node, shortlist, table_bound);
  }

 private:
  // A sweep takes about as long as a selection, so it is not made at every node.
  static constexpr int kCallsPerSweep = 4;

  // A driver at one place.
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

  Entry entry_of(const FreeDriver& driver, const Hop& hop) const {
    const BoundKey& key = driver.key;
    const Seconds arrival = driver.since + hop.travel;
    const Seconds break_from = driver.since + hop.travel_with(key.owed_mark);
    Seconds board_from = arrival;
    if (key.owed_mark) board_from = break_from + bounds_.stages().shortest(key.owed_mark);
    if (key.going_home) board_from = kFar;
    const double so_far = bounds_.pay().cost(driver.worked, driver.cost);
    const double cost = so_far + bounds_.pay().for_time(hop.travel) - bounds_.waiting_pay().for_time(arrival);
    const auto level =
        static_cast<std::int8_t>(driver.block < 0 ? key.level : bounds_.level_after_gap(key.level));
    return {cost,         driver.threshold,         arrival, break_from,
            board_from,   driver.latest_departure,  key,     driver.label,
            driver.block, Shortlist::class_of(key), level};
  }

  // Whether no departure from `now` on can bring the label below its threshold, however long it rests. One
  // whose marked break is still growing stays: the look-up takes that break to have its full length.
  bool is_hopeless(const Entry& entry, const Table& waiting, Seconds now) const {
    if (entry.latest_departure < now) return true;
    const bool can_rest = entry.break_from < kFar / 2;
    const int mark = entry.driver.owed_mark;
    if (mark && can_rest && now - entry.break_from < bounds_.stages().longest(mark)) return false;
    const double to_come = bounds_.after_wait(waiting, entry.driver, entry.best_level, can_rest ? kFar : -1);
    return !(entry.cost + to_come < entry.threshold);
  }

  CompletionBounds& bounds_;
  const Network& network_;
  std::vector<Queue> queues_;  // By place.
  std::size_t size_ = 0;
  LastPieceQueue for_last_piece_;  // These drivers are in no other queue.
};

}  // namespace runcut::duties::agreement
