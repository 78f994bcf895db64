// The steps of the backward pass for a driver who has no bus; see completion_bounds.hpp.
//
// Each place has a list of departures, and each departure a table for the best of it and all later ones. So a
// driver who becomes free needs a few look-ups for each place in reach, and not one for each later node.
#include "agreement/completion_bounds.hpp"

namespace runcut::duties::agreement {

// Enters the node in the departures from its origin.
void CompletionBounds::add_departure(int k) {
  const Node& node = network_.nodes[k];
  const Table& own = starting(k);
  if (!own) return;
  auto& queue = departures_[node.origin];
  if (queue.empty() || queue.back().time != node.start) {
    // Only a leg can be taken by a driver who owes a break or is going home.
    const int first_state = network_.legs.empty() ? states_.before_first_break : 0;
    const Table waiting = tables_.make(node.start, first_state, states_.end, levels());
    if (!queue.empty()) tables_.carry(waiting, queue.back().waiting, 0);
    const int marked_states = stages_.size() > 1 ? stages_.size() : 0;
    const Table after_mark = tables_.make(node.start, states_.rested_new_portion,
                                          states_.rested_new_portion + marked_states, levels());
    Table after_open_split;
    if (has_open_split()) {
      after_open_split =
          tables_.make(node.start, after_mark.first_state, after_mark.first_state + marked_states, levels());
      if (!queue.empty()) tables_.carry(after_open_split, queue.back().after_open_split, 0);
    }
    queue.push_back({node.start, after_mark, after_open_split, waiting});
  }
  waiting_[k] = queue.back().waiting;
  tables_.carry(queue.back().after_mark, own, 0);
  if (has_open_split()) tables_.carry(queue.back().after_open_split, own, 0);
  tables_.carry(waiting_[k], own, waiting_pay_.for_time(node.start));
}

// The table for a driver who is free at the node's end, and whose next change of bus has been counted. Nodes
// that end at the same place and time share it.
Table CompletionBounds::make_arrival_table(const Node& node) {
  const auto place_and_time = std::pair(node.destination, node.end);
  if (const auto known = arrivals_.find(place_and_time); known != arrivals_.end()) return known->second;
  // With no legs, only drivers who have just left a bus read it, so it needs fewer states and one level less.
  const Table table = network_.legs.empty()
                          ? tables_.make(node.end, 0, states_.aboard_end, std::max(1, top_level_))
                          : tables_.make(node.end, 0, states_.free_end, levels());
  for (const DepotTransfer& way : to_depot_[node.destination]) {
    const Seconds end = node.end + way.total;
    if (after_long_trip_ || end > rules_.latest_end) continue;
    const int state = tracks_stretch_ && way.journey < 0 ? states_.going_home_no_break : states_.going_home;
    tables_.allow_end(table, state, end, pay_.for_time(std::max(end, rules_.earliest_end) - node.end));
  }
  for (const Hop& hop : hops_[node.destination]) wait_for_departures(table, node, hop);
  // After a node of no length, some departures at the same instant may be still to come in the pass.
  if (node.start < node.end) arrivals_[place_and_time] = table;
  return table;
}

// Lowers `table` by the departures from `hop.to`: those reached with no break, with a break, and with a
// marked one.
void CompletionBounds::wait_for_departures(const Table& table, const Node& node, const Hop& hop) {
  const auto& queue = departures_[hop.to];
  // The index of the first departure at or after a time, or -1. Lower indices are later.
  const auto first_from = [&](Seconds time) {
    return std::ranges::upper_bound(queue, time, std::greater(), &Departure::time) - queue.begin() - 1;
  };
  // The waiting tables charge from time 0, so the time before the driver's arrival is taken off.
  const double cost = pay_.for_time(hop.travel) - waiting_pay_.for_time(node.end + hop.travel);
  auto k = first_from(node.end + hop.travel);
  if (k >= 0) tables_.carry(table, queue[k].waiting, cost);
  while (k >= 0 && queue[k].time < node.end + hop.travel_with_break + min_break_) --k;
  if (k >= 0) take_break(table, queue[k].waiting, cost);

  for (const int mark : {kLong, kSplit}) {
    if (!stages_.allows(0, mark)) continue;
    // Each departure gives a break of another length, until more is of no use. One table serves for the rest.
    // An open split costs the same at any length, so more is of no use once it leaves the duty its whole
    // duration.
    const bool is_open = mark == kSplit && has_open_split();
    const Seconds longest =
        is_open ? std::max(stages_.shortest(mark), stages_.sooner(0)) : stages_.longest(mark);
    const Seconds break_from = node.end + hop.travel_with(mark);
    for (k = first_from(break_from + stages_.shortest(mark)); k >= 0 && queue[k].time < break_from + longest;
         --k) {
      const Departure& departure = queue[k];
      take_marked_break(table, departure.after_mark, cost + waiting_pay_.for_time(departure.time), mark,
                        departure.time - break_from);
    }
    if (k < 0) continue;
    const double until_longest = is_open ? waiting_pay_.for_time(break_from + longest) : 0;
    take_marked_break(table, is_open ? queue[k].after_open_split : queue[k].waiting, cost + until_longest,
                      mark, longest);
  }
}

// Makes `free_[k]` for a task. Any gap uses up a level, but for one that ends at the same bus where that is
// free.
void CompletionBounds::make_free_table(int k) {
  const Node& task = network_.nodes[k];
  Table onward = make_arrival_table(task);
  if (!network_.cars[k].empty()) {
    tables_.clear(gap_scratch_, task.end);
    tables_.carry(gap_scratch_, onward, 0);
    for (const int car : network_.cars[k]) {
      if (network_.nodes[car].role != kOutward || !free_[car]) continue;
      const Table& by_car = starting(car);
      cross_gap(gap_scratch_, by_car, 0, 0);
      take_marked_break(gap_scratch_, by_car, 0, kSplit, 0);
    }
    onward = gap_scratch_;
  }
  free_[k] = tables_.make(task.end, 0, states_.aboard_end, levels());
  tables_.carry(free_[k], onward, 0, counts_changes_);
  tables_.relax(free_[k], onward, 0,
                {states_.going_home, states_.going_home, 2});  // Both ways of going home.
  if (!returning_is_free_) return;

  tables_.clear(return_scratch_, task.end);
  return_to_same_bus(return_scratch_, k, true);
  // The cheapest legs back may leave no time for a break. `onward` bounds the same ways and knows that.
  if (!network_.legs.empty()) tables_.raise_to(return_scratch_, onward);
  tables_.carry(free_[k], return_scratch_, 0);
}

// Lowers `table` by the ways back to task k's bus that have time for a break, or by those that have not.
void CompletionBounds::return_to_same_bus(const Table& table, int k, bool with_break) {
  const Node& task = network_.nodes[k];
  for (const auto& [next, legs_cost] : network_.same_bus.from(k)) {
    const Node& later = network_.nodes[next];
    const Seconds available = time_for_break(task, later);
    if (!boarding_[next] || later.start - task.end > rules_.max_gap) continue;
    const double cost = legs_cost + gap_cost(task, later);
    if ((available >= min_break_) == with_break) cross_gap(table, boarding_[next], cost, available);
    if (with_break)
      take_marked_break(table, boarding_[next], cost, kSplit, time_for_break(task, later, kSplit));
  }
}

// Lowers `table` by every use but the split of a gap that costs `cost`, ends at `later`, and has time
// `available` for a break.
void CompletionBounds::cross_gap(const Table& table, const Table& later, double cost, Seconds available) {
  tables_.carry(table, later, cost);
  if (available < min_break_) return;
  take_break(table, later, cost);
  take_marked_break(table, later, cost, kLong, available);
}

// An unmarked break leads from each state that expects a break to the rested state of the same stage.
void CompletionBounds::take_break(const Table& table, const Table& later, double cost) {
  if (!tracks_stretch_) return;
  tables_.relax(table, later, cost, {states_.before_first_break, states_.rested});
  tables_.relax(table, later, cost, {states_.more_breaks, states_.rested, stages_.size()});
  if (states_.tracks_portions() && table.has(states_.new_portion)) {
    tables_.relax(table, later, cost, {states_.new_portion + 1, states_.rested_new_portion, stages_.size()});
  }
  if (later.has(states_.going_home)) {
    tables_.relax(table, later, cost, {states_.going_home, states_.going_home_no_break});
  }
}

// A marked break leads from each state that owes it to the next stage, and its unpaid time comes off the
// cost.
void CompletionBounds::take_marked_break(const Table& table, const Table& later, double cost, int mark,
                                         Seconds available) {
  for (int stage = 0; stage < stages_.size(); ++stage) {
    const int owing = states_.owing(stage, mark);
    if (owing < 0) continue;
    const auto [next_stage, unpaid, sooner] = stages_.take(stage, mark, available);
    if (next_stage < 0) continue;
    tables_.relax(table, later, cost - waiting_pay_.for_time(unpaid),
                  {.to = owing, .from = states_.rested_new_portion + next_stage, .sooner = sooner});
  }
}

}  // namespace runcut::duties::agreement
