// The labels of drivers who have no bus, and the choice of those that are worth bringing to a node.
//
// This takes the place of arcs between nodes. A label that becomes free is entered at every place in reach.
// Each later node there looks up the completion bound of each such label, which is much quicker than
// extending it under the rules, and only labels that may still beat the cutoff are extended. Times are in
// seconds.
#pragma once

#include "agreement/last_piece.hpp"
#include "agreement/shortlist.hpp"

namespace runcut::duties::agreement {

// What the waiting drivers need to know of a label that has no bus.
struct FreeDriver {
  int label;
  int block;  // Of its last task, or -1.
  BoundKey key;
  Seconds start, worked;
  Seconds latest_departure;
  double cost;             // Its nodes and its night time.
  double threshold;        // It is extended only where its bound is lower.
  bool boards_last_piece;  // Whether `LastPiece` bounds it when it next takes a bus.
};

// For labels that share one set of completion bounds.
class WaitingDrivers {
 public:
  WaitingDrivers(CompletionBounds& bounds, LastPiece& last_piece, const Network& network)
      : bounds_(bounds), last_piece_(last_piece), network_(network), queues_(network.places) {}

  // The entries at all places.
  std::size_t size() const { return size_; }

  // Enters a driver who is free after the node `last`.
  void add(const FreeDriver& driver, const Node& last) {
    const BoundKey& key = driver.key;
    const std::int8_t label_class = Shortlist::class_of(key);
    const auto level =
        static_cast<std::int8_t>(driver.block < 0 ? key.level : bounds_.level_after_gap(key.level));
    const LinearPay pay = bounds_.pay();
    const LinearPay waiting_pay = bounds_.waiting_pay();
    const double so_far = pay.cost(driver.worked, driver.cost);
    for (const auto& [to, travel, travel_with_break, travel_with_split] : bounds_.hops(last.destination)) {
      const Seconds arrival = last.end + travel;
      if (arrival > driver.latest_departure) continue;
      const Seconds break_from = last.end + (key.owed_mark == kSplit ? travel_with_split : travel_with_break);
      Seconds board_from = arrival;
      if (key.owed_mark) board_from = break_from + bounds_.stages().shortest(key.owed_mark);
      if (key.going_home) board_from = kFar;
      const double cost = so_far + pay.for_time(travel) - waiting_pay.for_time(arrival);
      const Entry entry{
          cost, driver.threshold, arrival,      break_from,  board_from, driver.latest_departure,
          key,  driver.label,     driver.block, label_class, level};
      if (!driver.boards_last_piece) {
        queues_[to].entries.push_back(entry);
      } else if (board_from <= driver.latest_departure) {
        queues_[to].last_entries.push_back(entry);
        queues_[to].summaries.push_back(summarise(driver, last, entry));
      } else {
        continue;
      }
      ++size_;
    }
  }

  // Offers the labels that are worth bringing to a node, and returns the work done. `block` is the bus that
  // the node boards or drives a car to, and -1 for a passenger's leg. Calls come in order of the nodes.
  std::size_t select_for(int k, int block, Shortlist& shortlist) {
    const Node& node = network_.nodes[k];
    Queue& queue = queues_[node.origin];
    if ((queue.entries.empty() && queue.last_entries.empty()) || !bounds_.waiting(k)) return 0;
    sweep(queue, bounds_.waiting(k), node.start);
    const Table& table = bounds_.starting(k);
    const double waiting_cost = bounds_.waiting_pay().for_time(node.start);
    const auto bound_of = [&](const Entry& entry) {
      if ((block < 0 ? entry.arrival : entry.board_from) > node.start || entry.latest_departure < node.start)
        return kNever;
      const bool changes_bus = block >= 0 && entry.block >= 0 && block != entry.block;
      const int level = changes_bus ? bounds_.level_after_change(entry.driver.level) : entry.best_level;
      if (level < 0) return kNever;
      return entry.cost + waiting_cost +
             bounds_.after_wait(table, entry.driver, level, node.start - entry.break_from);
    };
    for (const Entry& entry : queue.entries) {
      if (const double bound = bound_of(entry); bound < entry.threshold)
        shortlist.offer(entry.label_class, bound, entry.label);
    }

    // Most of these fail the first test, which reads little memory.
    for (std::size_t at = 0; at < queue.summaries.size(); ++at) {
      const Summary& driver = queue.summaries[at];
      const Seconds worked = std::max(driver.least_worked, node.start - driver.paid_from);
      const double threshold = std::min(driver.threshold, shortlist.threshold(driver.label_class));
      if (driver.cost + last_piece_.rough_bound(k, worked) >= threshold) continue;
      const Entry& entry = queue.last_entries[at];
      if (entry.board_from > node.start) continue;
      const double tight = driver.cost + last_piece_.bound(k, driver.start, worked);
      if (tight >= threshold) continue;
      if (const double bound = std::max(tight, bound_of(entry)); bound < threshold)
        shortlist.offer(entry.label_class, bound, entry.label);
    }
    return 2 * queue.entries.size() + queue.summaries.size() / 3;
  }

 private:
  // A sweep takes about as long as a selection from `entries`, and as many from `summaries`.
  static constexpr int kCallsPerSweep = 4, kCallsPerLastSweep = 24;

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

  // What `LastPiece` needs of a driver. One who boards at a time has worked at least `least_worked`, and at
  // least the time since `paid_from`.
  struct Summary {
    double cost, threshold;
    Seconds start, least_worked, paid_from;
    int label_class;
  };

  struct Queue {
    std::vector<Entry> entries;
    std::vector<Entry> last_entries;  // Of drivers whose next piece is their last,
    std::vector<Summary> summaries;   // and one of these for each.
    int calls = 0;
  };

  Summary summarise(const FreeDriver& driver, const Node& last, const Entry& entry) const {
    const Rules& rules = bounds_.rules();
    const int mark = driver.key.owed_mark;
    Seconds most_unpaid = 0;
    if (mark == kSplit || (mark == kLong && rules.deducts_longs()))
      most_unpaid = bounds_.stages().longest(mark);
    if (!rules.shorts_paid) most_unpaid = kFar;
    const Seconds travel = (mark ? entry.break_from : entry.arrival) - last.end;
    return {driver.cost,
            driver.threshold,
            driver.start,
            driver.worked + travel,
            last.end - driver.worked + most_unpaid,
            entry.label_class};
  }

  // Now and then drops the hopeless entries of a queue.
  void sweep(Queue& queue, const Table& waiting, Seconds now) {
    const int calls = queue.calls++;
    if (calls % kCallsPerSweep == 0) {
      size_ -=
          std::erase_if(queue.entries, [&](const Entry& entry) { return is_hopeless(entry, waiting, now); });
    }
    if (calls % kCallsPerLastSweep != 0) return;
    std::size_t kept = 0;
    for (std::size_t at = 0; at < queue.summaries.size(); ++at) {
      if (is_hopeless(queue.last_entries[at], waiting, now)) continue;
      queue.last_entries[kept] = queue.last_entries[at];
      queue.summaries[kept] = queue.summaries[at];
      ++kept;
    }
    size_ -= queue.summaries.size() - kept;
    queue.last_entries.resize(kept);
    queue.summaries.resize(kept);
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
  LastPiece& last_piece_;
  const Network& network_;
  std::vector<Queue> queues_;  // By place.
  std::size_t size_ = 0;
};

}  // namespace runcut::duties::agreement
