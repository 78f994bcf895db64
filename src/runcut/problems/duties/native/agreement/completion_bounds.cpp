// The backward pass that makes the completion bounds; completion_bounds.hpp says what they are.
//
// Nodes are visited from the last to the first, so all that can follow a node has its tables by then.
#include "agreement/completion_bounds.hpp"

#include <cmath>

namespace runcut::duties::agreement {
namespace {

// No entry of a table is larger than this in size.
double largest_sum(const Rules& rules, const Network& network, const Prices& prices) {
  double sum = 0;
  Seconds latest = 0;
  for (int k = 0; k < network.size(); ++k) {
    if (prices.nodes[k] < kNever) sum += std::abs(prices.nodes[k]);
    latest = std::max({latest, network.nodes[k].end, -network.nodes[k].start});
  }
  const double span = 2.0 * latest + 2.0 * rules.max_duration;
  return sum + prices.pay.lower_bound().for_time(span) + prices.pay.for_night(1) * span;
}

int most_changes(const Rules& rules) { return std::min(rules.max_changes, rules.max_pieces - 1); }

}  // namespace

CompletionBounds::CompletionBounds(const Rules& rules, CachedNetwork& network, const Prices& prices,
                                   std::span<const Seconds> quickest,
                                   const std::vector<std::vector<DepotTransfer>>& to_depot,
                                   const CompletionBounds* after_long_trip)
    : rules_(rules),
      network_(network),
      prices_(prices),
      quickest_(quickest),
      to_depot_(to_depot),
      after_long_trip_(after_long_trip),
      pay_(prices.pay.lower_bound()),
      waiting_pay_(rules.shorts_paid ? pay_ : LinearPay{}),
      stages_(rules),
      tables_(network.arena, rules.max_duration, largest_sum(rules, network, prices)),
      min_break_(rules.transfers.min_break()),
      tracks_stretch_(rules.needs_breaks() && min_break_ > 0),
      counts_changes_(most_changes(rules) < kLevels),
      top_level_(counts_changes_ ? most_changes(rules) : 0),
      returning_is_free_(counts_changes_ && rules.max_changes < rules.max_pieces - 1),
      states_(rules, stages_, tracks_stretch_),
      departures_(network.places) {
  for (int k = 0; k < network.size(); ++k) costs_.push_back(cost_of_node(k));
  make_scratch_tables();
  list_hops();
  for (auto* tables : {&boarding_, &aboard_, &leaving_, &free_, &waiting_}) tables->resize(network.size());
  for (int k = network.size() - 1; k >= 0; --k) visit(k);

  // A return to the same bus with no time for a break must not reset the stretch, so the pass has these
  // within `work_until_break`, and not in `free_`. But labels that have left their bus look up `free_`.
  if (!returning_is_free_) return;
  for (int k = 0; k < network.size(); ++k) {
    if (network.nodes[k].is_task() && free_[k]) return_to_same_bus(free_[k], k, false);
  }
}

// A node's price and the pay for its time; kNever if no duty of this type can have it.
double CompletionBounds::cost_of_node(int k) const {
  const Node& node = network_.nodes[k];
  if (node.role == kOutward && !(prices_.allows(node.link, kMayLeave) && prices_.nodes[node.link] < kNever)) {
    return kNever;
  }
  if (node.grade > rules_.max_grade || node.start < rules_.earliest_start || node.end > rules_.latest_end) {
    return kNever;
  }
  const double night = prices_.pay.for_night(rules_.premiums.night.within(node.start, node.end));
  return prices_.nodes[k] + pay_.for_time(node.end - node.start) + night;
}

void CompletionBounds::make_scratch_tables() {
  leg_scratch_ = tables_.make(0, 0, states_.end, levels());
  gap_scratch_ = tables_.make(0, 0, states_.aboard_end, levels());
  return_scratch_ = tables_.make(0, 0, states_.aboard_end, levels());
  capped_scratch_ = tables_.make(0, 0, 1, levels());
}

void CompletionBounds::list_hops() {
  hops_.resize(network_.places);
  hop_between_.resize(network_.places);
  for (const Place from : network_.visited) {
    hop_between_[from].assign(network_.places, {-1, kFar, kFar, kFar});
    for (const Place to : network_.visited) {
      const Seconds travel = rules_.transfers.time(from, to);
      if (travel > std::min(rules_.max_duration, network_.legs.empty() ? rules_.max_gap : kFar)) continue;
      const Seconds with_split = rules_.splits ? rules_.travel_with(kSplit, from, to) : kFar;
      hop_between_[from][to] = {to, travel, rules_.travel_with(kUnmarked, from, to), with_split};
      hops_[from].push_back(hop_between_[from][to]);
    }
  }
}

void CompletionBounds::visit(int k) {
  if (cost(k) >= kNever) return;
  const Node& node = network_.nodes[k];
  if (node.is_task()) {
    visit_task(k);
  } else if (node.role == kInward) {
    free_[k] = boarding_[node.link];
  } else {
    free_[k] = make_arrival_table(node);
  }
  if (node.role != kOutward) add_departure(k);  // An outward car is reached only from its task.
}

BoundKey CompletionBounds::key(const Resources& r, Seconds now, Seconds unpaid) const {
  const bool going_home = r.phase == kGoingHome;
  const bool before_first_break =
      tracks_stretch_ && !going_home && !r.owed_mark && r.stretch >= now - r.start();
  const int stage = before_first_break || going_home ? 0 : stages_.stage_of(r);
  const Seconds end_by_duration = r.start() + rules_.max_duration;
  const Seconds end_by_effective = end_by_duration - stages_.sooner(unpaid);
  const Seconds end_of_stretch = now - r.stretch + rules_.max_stretch();
  const Seconds deadline = stages_[stage].is_final ? end_by_effective : end_by_duration;
  const int changes_left =
      std::min({top_level_, rules_.max_changes - r.changes, rules_.max_pieces - r.pieces});
  return {.deadline = deadline,
          .slot = tables_.slot(deadline),
          .end_slot = tables_.slot(end_by_effective),
          .no_break_slot = tables_.slot(std::min(end_by_effective, end_of_stretch)),
          .stage = static_cast<std::int8_t>(stage),
          .owed_mark = r.owed_mark,
          .level = static_cast<std::int8_t>(counts_changes_ ? changes_left : 0),
          .before_first_break = before_first_break,
          .new_portion = r.phase == kWorking && r.new_portion,
          .going_home = going_home};
}

// A leg's table is not stored, as there are many legs and it is quick to make.
const Table& CompletionBounds::starting(int k) {
  const Node& node = network_.nodes[k];
  if (node.is_task()) return boarding_[k];
  const Table& after = free_[k];
  if (!after) return after;
  tables_.clear(leg_scratch_, node.start);
  tables_.relax(leg_scratch_, after, cost(k),
                {after.first_state, after.first_state, states_.free_end - after.first_state});
  fill_rested_rows(leg_scratch_, node.start);
  return leg_scratch_;
}

// Derives the rows of a driver whose break ends at `time` from the table's other rows. Such a driver either
// takes another break later, or ends the duty within one stretch.
void CompletionBounds::fill_rested_rows(const Table& table, Seconds time) {
  if (!tracks_stretch_) return;
  const auto fill = [&](int no_more_breaks, int rested) {
    tables_.relax(table, table, 0, {rested, no_more_breaks + 1, stages_.size()});
    tables_.clear(capped_scratch_, time);
    tables_.relax(capped_scratch_, table, 0, {0, no_more_breaks});
    tables_.cap_deadline(capped_scratch_, time + rules_.max_stretch());
    for (int stage = 0; stage < stages_.size(); ++stage) {
      if (!stages_[stage].may_end) continue;
      tables_.relax(table, capped_scratch_, 0,
                    {.to = rested + stage, .from = 0, .sooner = stages_.sooner_if_ending(stage)});
    }
  };
  fill(states_.no_more_breaks, states_.rested);
  if (states_.tracks_portions()) fill(states_.new_portion, states_.rested_new_portion);
}

}  // namespace runcut::duties::agreement
