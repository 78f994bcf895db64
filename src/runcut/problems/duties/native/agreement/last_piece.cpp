// The endings of a last piece, and the cheapest of them for one driver; see last_piece.hpp.
#include "agreement/last_piece.hpp"

namespace runcut::duties::agreement {
namespace {

// The search adds up the same costs in another order, so a bound is put low by more than rounding can lose.
constexpr double kRelativeMargin = 1e-12;

}  // namespace

double LastPiece::bound(int task, Seconds start, Seconds worked) {
  if (task != task_) list_endings(task);
  const Seconds deadline = std::min(start + rules_.max_duration, now_ - worked + rules_.max_effective);
  double least = kNever;
  std::size_t k = 0;
  for (; k < ends_.size() && ends_[k] <= deadline; ++k) {
    least = std::min(least, costs_[k] + pay_.cost(worked + ends_[k] - now_, ends_[k] - start));
  }
  work_ += 1 + k / 2;
  return k ? least - kRelativeMargin * (std::abs(least) + std::abs(costs_[k - 1])) : kNever;
}

void LastPiece::list_endings(int first) {
  task_ = first;
  now_ = boards_ ? network_.nodes[first].start : network_.nodes[first].end;
  ends_.clear();
  costs_.clear();
  if (boards_) rough_.assign(rules_.max_duration / kStep + 1, std::nan(""));
  const bool tracks_stretch = rules_.needs_breaks() && rules_.transfers.min_break() > 0;
  Seconds rested_at = now_;
  double cost = 0;
  for (int k = first; k >= 0 && (k == first || prices_.allows(k, kMayStay)); k = network_.next[k]) {
    const Node& task = network_.nodes[k];
    work_ += 2;
    if (boards_ || k != first) {
      cost += prices_.nodes[k] + prices_.pay.for_night(rules_.premiums.night.within(task.start, task.end));
    }
    if (!tracks_stretch || task.is_break(rules_)) rested_at = task.end;
    if (cost >= kNever || task.end - rested_at > rules_.max_stretch()) return;
    if (task.end - now_ > std::min(rules_.max_piece, rules_.max_duration)) return;

    const auto& ways_home = to_depot_[task.destination];
    if (!prices_.allows(k, kMayLeave) || ways_home.empty() || (boards_ && task.end - now_ < rules_.min_piece))
      continue;
    const Seconds end = std::max(task.end + ways_home.front().total, rules_.earliest_end);
    if (end <= rules_.latest_end) add_ending(end, cost);
  }
}

// Pay never falls with time, so an ending is of no use beside one that is no later and no dearer.
void LastPiece::add_ending(Seconds end, double cost) {
  std::size_t at = std::ranges::upper_bound(ends_, end) - ends_.begin();
  if (at > 0 && costs_[at - 1] <= cost) return;
  std::size_t until = at;
  while (until < ends_.size() && costs_[until] >= cost) ++until;
  ends_.insert(ends_.erase(ends_.begin() + at, ends_.begin() + until), end);
  costs_.insert(costs_.erase(costs_.begin() + at, costs_.begin() + until), cost);
}

}  // namespace runcut::duties::agreement
