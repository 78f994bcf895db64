// The steps of the backward pass for a driver who has a bus; see completion_bounds.hpp.
//
// The tables have no dimension for the length of a stretch, a piece or a portion. Those limits are kept by
// scanning forwards along the block from each task, over all that a driver can do there before the next
// break.
#include "agreement/completion_bounds.hpp"

namespace runcut::duties::agreement {

// Makes the task's tables, from the last moment to the first: free, leaving, aboard and boarding.
void CompletionBounds::visit_task(int k) {
  const Node& task = network_.nodes[k];
  if (prices_.allows(k, kMayLeave)) {
    make_free_table(k);
    choose_kind_of_gap(k);
  }

  const bool is_break = tracks_stretch_ && task.is_break(rules_);
  aboard_[k] = tables_.make(task.end, states_.before_first_break, is_break ? states_.end : states_.aboard_end,
                            levels());
  if (is_break) {
    work_until_break(aboard_[k], k, false);
    fill_rested_rows(aboard_[k], task.end);
  } else if (!extend_from_next_task(k)) {
    work_until_break(aboard_[k], k, false);
  }

  if (!prices_.allows(k, kMayBoard)) return;
  boarding_[k] = tables_.make(task.start, states_.before_first_break, states_.end, levels());
  work_until_break(boarding_[k], k, true);
  fill_rested_rows(boarding_[k], task.start);
}

// Fills `aboard_[k]` from a table of the next task, which is quicker than a scan. False if none will serve.
bool CompletionBounds::extend_from_next_task(int k) {
  const int next = network_.next[k];
  if (next >= 0 && prices_.allows(next, kMayStay) && aboard_[next]) {
    const Node& task = network_.nodes[next];
    const bool is_long_trip = after_long_trip_ && task.grade > rules_.needs_grade;
    if (boarding_[next] && !rules_.min_piece) {
      // A driver who stays aboard can do no more than one who boards there.
      tables_.carry(aboard_[k], boarding_[next], 0);
    } else if (leaving_[k] || task.is_break(rules_) || is_long_trip) {
      return false;
    } else {
      tables_.carry(aboard_[k], aboard_[next], cost(next));
    }
  }
  if (!leaving_[k]) return true;
  tables_.carry(aboard_[k], leaving_[k], 0);
  if (returning_is_free_) return_to_same_bus(aboard_[k], k, false);
  return true;
}

// Makes `leaving_[k]`: in each state, the best of an unmarked gap, a marked one and going home.
void CompletionBounds::choose_kind_of_gap(int k) {
  const Seconds now = network_.nodes[k].end;
  // The first break is due so long before the deadline.
  const Seconds after_first_stretch = rules_.max_duration - rules_.max_stretch();
  leaving_[k] = tables_.make(now, states_.before_first_break, states_.aboard_end, levels());
  const Table& table = leaving_[k];
  const Table& free = free_[k];

  const auto map_of = [&](int state, int free_state, Seconds sooner) {
    const bool in_first_stretch = tracks_stretch_ && state == states_.before_first_break;
    return RowMap{state, free_state, 1, sooner, in_first_stretch ? now + after_first_stretch : -kFar};
  };
  const auto allow_gap = [&](int state, int free_state) {
    if (free_state >= 0) tables_.relax(table, free, 0, map_of(state, free_state, 0));
  };
  const auto allow_home = [&](int state, int home_state, Seconds sooner) {
    Table home = free;
    home.levels = 1;  // Going home is stored at level 0 only, and is open at every level.
    for (RowMap map = map_of(state, home_state, sooner); map.changes <= top_level_; ++map.changes) {
      tables_.relax(table, home, 0, map);
    }
  };
  const auto allow_all = [&](int state, int stage) {
    allow_gap(state, state);
    allow_gap(state, states_.owing(stage, kLong));
    allow_gap(state, states_.owing(stage, kSplit));
    if (stages_[stage].may_end) allow_home(state, states_.going_home, stages_.sooner_if_ending(stage));
  };

  for (int stage = 0; stage < stages_.size(); ++stage) allow_all(states_.more_breaks + stage, stage);
  if (!tracks_stretch_) return;
  allow_all(states_.before_first_break, 0);
  allow_gap(states_.no_more_breaks, states_.no_more_breaks);
  allow_home(states_.no_more_breaks, states_.going_home_no_break, 0);
  if (stages_[0].may_end) {  // A duty with no break at all.
    allow_home(states_.before_first_break, states_.going_home_no_break,
               std::max(after_first_stretch, stages_.sooner_if_ending(0)));
  }
}

// Fills `table` for a driver who keeps to this task's bus until a break aboard or until leaving it, perhaps
// with short absences. The table is from the task's start for a driver who `boards` there, and else from its
// end.
void CompletionBounds::work_until_break(const Table& table, int k, bool boards) {
  const int offset = network_.position[k];
  const auto tasks = std::span<const int>(network_.blocks[network_.nodes[k].block]).subspan(offset);
  const Seconds start = boards ? network_.nodes[k].start : network_.nodes[k].end;
  const Seconds until = start + std::min({tracks_stretch_ ? rules_.max_stretch() : kFar, rules_.max_portion,
                                          rules_.max_duration});
  const bool may_open_portion = boards && states_.tracks_portions();

  const auto go_on_after_break = [&](const Table& later, const Node& stand, double cost) {
    const Seconds least_deadline = stand.start + rules_.max_duration - rules_.max_stretch();
    tables_.relax(
        table, later, cost,
        {.to = states_.before_first_break, .from = states_.rested, .least_deadline = least_deadline});
    tables_.relax(table, later, cost, {states_.more_breaks, states_.rested, stages_.size()});
    if (may_open_portion)
      tables_.relax(table, later, cost, {states_.new_portion + 1, states_.rested, stages_.size()});
  };
  const auto go_on_after_leaving = [&](const CompletionBounds& onward, int task, double cost) {
    tables_.carry(table, onward.leaving_[task], cost);
    if (!may_open_portion) return;
    // A portion that is still too short cannot end, so the gap is unmarked: the state stays as it is in
    // `free_`.
    const bool too_short = network_.nodes[task].end - start < rules_.min_portion;
    tables_.relax(table, too_short ? onward.free_[task] : onward.leaving_[task], cost,
                  {states_.new_portion, states_.no_more_breaks, states_.aboard_end - states_.no_more_breaks});
  };

  cost_to_board_.assign(tasks.size(), kNever);
  cost_to_leave_.assign(tasks.size(), kNever);
  cost_to_break_.assign(tasks.size(), kNever);
  cost_to_board_[0] = 0;
  const CompletionBounds* onward = this;
  for (std::size_t at = 0; at < tasks.size() && network_.nodes[tasks[at]].start <= until; ++at) {
    const Node& task = network_.nodes[tasks[at]];
    const bool lies_ahead = boards || at > 0;
    if (cost_to_board_[at] < kNever) scan_piece(tasks[at], offset, until, lies_ahead);
    // A long trip counts as driven even if the driver was away for it, which can only lower a bound.
    if (after_long_trip_ && lies_ahead && task.grade > rules_.needs_grade) onward = after_long_trip_;
    if (cost_to_break_[at] < kNever) go_on_after_break(onward->aboard_[tasks[at]], task, cost_to_break_[at]);
    if (cost_to_leave_[at] >= kNever) continue;
    go_on_after_leaving(*onward, tasks[at], cost_to_leave_[at]);
    if (returning_is_free_) note_quick_returns(tasks[at], offset, until);
  }
}

// Follows a piece from the task `first`, and notes the cost up to each point at which it may end or has a
// break. Unless the driver `boards` there, `first` has been done already, and the piece may be of any length
// so far.
void CompletionBounds::scan_piece(int first, int offset, Seconds until, bool boards) {
  const Seconds start = network_.nodes[first].start;
  double sum = cost_to_board_[network_.position[first] - offset];
  for (int k = first; k >= 0 && (k == first || prices_.allows(k, kMayStay)); k = network_.next[k]) {
    const Node& task = network_.nodes[k];
    const int at = network_.position[k] - offset;
    if (boards || k != first) {
      sum += cost(k);
      if (sum >= kNever || task.end - start > rules_.max_piece) return;
      if (tracks_stretch_ && task.is_break(rules_)) {
        cost_to_break_[at] = std::min(cost_to_break_[at], sum);
        return;
      }
    }
    if (task.end > until) return;
    if (prices_.allows(k, kMayLeave) && (!boards || task.end - start >= rules_.min_piece)) {
      cost_to_leave_[at] = std::min(cost_to_leave_[at], sum);
    }
  }
}

// Notes the cost of boarding the same bus again after task `k`, where there is no time for a break in
// between.
void CompletionBounds::note_quick_returns(int k, int offset, Seconds until) {
  const Node& task = network_.nodes[k];
  const double so_far = cost_to_leave_[network_.position[k] - offset];
  for (const auto& [next, legs_cost] : network_.same_bus.from(k)) {
    const Node& later = network_.nodes[next];
    if (later.start > until) break;
    if (!prices_.allows(next, kMayBoard) || time_for_break(task, later) >= min_break_) continue;
    double& known = cost_to_board_[network_.position[next] - offset];
    known = std::min(known, so_far + legs_cost + gap_cost(task, later));
  }
}

}  // namespace runcut::duties::agreement
