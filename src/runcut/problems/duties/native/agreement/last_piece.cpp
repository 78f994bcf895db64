// The endings of a last piece, and the cheapest of them for one driver; see last_piece.hpp.
#include "agreement/last_piece.hpp"

#include "wide.hpp"

namespace runcut::duties::agreement {
namespace {

// GCC unrolls a short loop before it looks for vector instructions, and then finds none.
#if defined(__GNUC__) && !defined(__clang__)
#define RUNCUT_AS_VECTOR _Pragma("GCC unroll 1")
#else
#define RUNCUT_AS_VECTOR
#endif

// The search adds up the same costs in another order, so a bound is put low by more than rounding can lose.
constexpr double kRelativeMargin = 1e-12;

// Endings are priced so many at a time, and their lists are padded to a multiple of it.
constexpr std::size_t kLanes = 8;

RUNCUT_WIDE double cheapest(const double* ends, const double* costs, std::size_t count, double deadline,
                            std::span<const RisingPay::Ramp> ramps) {
  std::array<double, kLanes> least, sums;
  least.fill(kNever);
  for (std::size_t first = 0; first < count && ends[first] <= deadline; first += kLanes) {
    const double* end = ends + first;
    RUNCUT_AS_VECTOR
    for (std::size_t k = 0; k < kLanes; ++k) {
      const double cost = costs[first + k];
      sums[k] = end[k] <= deadline ? cost : kNever;
    }
    for (const auto [after, per_second] : ramps) {
      RUNCUT_AS_VECTOR
      for (std::size_t k = 0; k < kLanes; ++k) {
        const double beyond = end[k] - after;
        sums[k] += per_second * (beyond + std::abs(beyond)) * 0.5;
      }
    }
    RUNCUT_AS_VECTOR
    for (std::size_t k = 0; k < kLanes; ++k) least[k] = sums[k] < least[k] ? sums[k] : least[k];
  }
  return std::ranges::min(least);
}

}  // namespace

double LastPiece::bound(int task, Seconds start, Seconds worked) {
  if (task != task_) list_endings(task);
  auto ramp = ramps_.begin();
  for (const auto [after, per_second] : pay_.on_effective) *ramp++ = {now_ - worked + after, per_second};
  for (const auto [after, per_second] : pay_.on_duration) *ramp++ = {start + after, per_second};
  const Seconds deadline = std::min(start + rules_.max_duration, now_ - worked + rules_.max_effective);
  const double least = cheapest(ends_.data(), costs_.data(), ends_.size(), deadline, ramps_);
  work_ += 3;
  if (least >= kNever) return kNever;
  return least + pay_.least - kRelativeMargin * (std::abs(least) + std::abs(pay_.least));
}

void LastPiece::list_endings(int first) {
  task_ = first;
  now_ = boards_ ? network_.nodes[first].start : network_.nodes[first].end;
  ends_.clear();
  costs_.clear();
  if (boards_) rough_.assign(rules_.max_duration / kStep + 1, std::nan(""));
  scan_piece(first);
  const std::size_t padded = (ends_.size() + kLanes - 1) / kLanes * kLanes;
  ends_.resize(padded, kFar);
  costs_.resize(padded, kNever);
}

void LastPiece::scan_piece(int first) {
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
