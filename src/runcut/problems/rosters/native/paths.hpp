// The best line of one type, one pattern of days and one window of start times: a shortest path through the
// days, whose cost is a convex function of its paid time.
//
// For any slope, that function is at least `slope * paid + intercept(slope)`. With this in its place the
// problem is a plain shortest path, which a backward pass over the days solves in linear time, as the duties
// that may follow one are a suffix of the next day's. The best slope is found by cutting planes, and gives a
// lower bound. A depth-first search then lists paths in the order of that bound, and costs each in full. Rest
// from the last duty into the first, and a branch's pairings, are left to that search.
#pragma once

#include <cmath>

#include "pricing.hpp"

namespace runcut::rosters {

// The duties that one type may hold, by day and in order of start.
struct Candidates {
  std::array<std::vector<int>, kDays> duties;
  // By day, by the number of days to the next duty, and by place: the first place there that leaves rest.
  std::array<std::array<std::vector<int>, kDays>, kDays> next;
};

using Window = std::array<std::array<int, 2>, kDays>;  // Each day's first place, and the one after its last.

struct Shape {
  int type, pattern;
  const Window* window;
  double slope = 0;           // The best that is known.
  double bound = -kInfinity;  // On the reduced cost of its lines.
};

class PathSearch {
 public:
  PathSearch(const Week& week, const Prices& prices, const std::vector<Candidates>& candidates)
      : week_(week), prices_(prices), candidates_(candidates), barred(week.duties.size()) {
    double most_paid = 0;
    double most_rate = 0;
    for (const Duty& duty : week.duties) most_paid = std::max(most_paid, duty.paid);
    for (double price : prices.duties)
      if (std::isfinite(price)) most_rate = std::max(most_rate, std::abs(price) / std::max(most_paid, 1.0));
    for (const LineType& rules : week.types) {
      const double cap = std::min(rules.most_paid, kDays * most_paid) + kPaidTolerance;
      std::vector<double> corners{0, cap, std::min(cap, rules.guaranteed)};
      for (const auto& tier : rules.overtime) corners.push_back(std::min(cap, tier[0]));
      corners_.push_back(corners);
      // Any slope gives a valid bound. Beyond this one, paid time outweighs all the prices.
      steepest_.push_back(prices.cost_weight * (rules.cost(cap + 1) - rules.cost(cap)) + 8 * most_rate);
    }
  }

  // Sets the shape's bound and slope, starting from its slope. It stops early at a bound of `enough`.
  void bound(Shape& shape, double enough) {
    enter(shape);
    Tangent best = relax(shape.slope);
    if (best.value < enough && best.gradient != 0) {
      Tangent low = best;
      Tangent high = relax(best.gradient > 0 ? steepest_[shape.type] : 0);
      if (high.value > best.value) best = high;
      if (low.slope > high.slope) std::swap(low, high);
      for (int round = 0; round < kMostRounds && best.value < enough; ++round) {
        if (low.gradient <= 0 || high.gradient >= 0) break;
        const double rise = high.value - low.value - high.gradient * (high.slope - low.slope);
        const double step = rise / (low.gradient - high.gradient);
        if (low.value + low.gradient * step <= best.value + kCloseEnough) break;
        const Tangent middle = relax(low.slope + step);
        if (middle.value > best.value) best = middle;
        (middle.gradient > 0 ? low : high) = middle;
      }
    }
    shape.bound = best.value;
    shape.slope = best.slope;
  }

  // Looks for the line of least reduced cost below `threshold`, which it lowers to that of each line found.
  // False if `most_steps` did not suffice to finish. `found` is then the best so far, or kNoWork.
  bool search(const Shape& shape, double& threshold, std::int64_t most_steps, Days& found) {
    enter(shape);
    found = kNoWork;
    const Tangent root = relax(shape.slope);
    if (root.value >= threshold) return true;
    const double cheapest = root.value - constant_;
    least_paid_[length_] = 0;
    most_paid_[length_] = 0;
    for (int at = length_ - 1; at >= 0; --at) order_choices(at, threshold - root.value, cheapest);
    threshold_ = threshold;
    last_step_ = steps + most_steps;
    path_ = kNoWork;
    best_ = kNoWork;
    extend(0, 0, constant_, 0);
    threshold = threshold_;
    found = best_;
    return steps <= last_step_;
  }

 private:
  static constexpr int kMostRounds = 12;        // Of cutting planes. They seldom need half as many.
  static constexpr double kCloseEnough = 1e-3;  // In units of cost; the search closes what is left.

  struct Tangent {
    double slope, value, gradient;
  };
  struct Choice {
    double onward;  // Its own term and the least for the days after it.
    int place;
  };

  // A fixed line is read from after its longest time off, where the rest that is left out seldom binds.
  void enter(const Shape& shape) {
    shape_ = &shape;
    length_ = 0;
    for (int day = 0; day < kDays; ++day)
      if (shape.pattern >> day & 1) days_[length_++] = day;
    if (week_.rotating) return;
    int first = 0;
    for (int at = 1; at < length_; ++at)
      if (days_between(at - 1) > days_between((first + length_ - 1) % length_)) first = at;
    std::rotate(days_.begin(), days_.begin() + first, days_.begin() + length_);
  }

  int days_between(int at) const { return (days_[(at + 1) % length_] - days_[at] + kDays) % kDays; }
  const std::vector<int>& duties_at(int at) const { return candidates_[shape_->type].duties[days_[at]]; }
  const std::vector<int>& next_at(int at) const {
    return candidates_[shape_->type].next[days_[at]][days_between(at)];
  }

  double term(int at, int duty) const {
    const std::size_t cell = shape_->type * week_.duties.size() + duty;
    double earned = prices_.duties[cell];
    if (at == 0) earned += prices_.firsts[cell];
    if (at == length_ - 1) earned += prices_.lasts[cell];
    return slope_ * week_.duties[duty].paid - earned;
  }

  double cost_less_slope(double paid) const {
    return prices_.cost_weight * week_.types[shape_->type].cost(paid) - slope_ * paid;
  }

  // The backward pass. `least_[at][place]` is the least sum of terms from that place or a later one onward.
  Tangent relax(double slope) {
    slope_ = slope;
    const auto& corners = corners_[shape_->type];
    ideal_paid_ = std::ranges::min(corners, {}, [&](double paid) { return cost_less_slope(paid); });
    intercept_ = cost_less_slope(ideal_paid_);
    constant_ = intercept_ + prices_.cost_weight * week_.change_cost -
                prices_.patterns[shape_->type * kPatterns + shape_->pattern];
    for (int at = length_ - 1; at >= 0; --at) {
      const auto [first, end] = (*shape_->window)[days_[at]];
      const std::vector<int>& duties = duties_at(at);
      const bool is_last = at == length_ - 1;
      const int* next = is_last ? nullptr : next_at(at).data();
      const auto [next_first, next_end] = (*shape_->window)[days_[is_last ? at : at + 1]];
      for (auto* table : {&onward_[at], &least_[at], &paid_[at]})
        if (table->size() <= duties.size()) table->resize(duties.size() + 1);
      double least = kInfinity;
      double paid = 0;
      least_[at][end] = least;
      for (int place = end - 1; place >= first; --place) {
        const int duty = duties[place];
        const int after = is_last ? 0 : std::clamp(next[place], next_first, next_end);
        const double onward =
            barred[duty] ? kInfinity : term(at, duty) + (is_last ? 0 : least_[at + 1][after]);
        if (onward < least) {
          least = onward;
          paid = week_.duties[duty].paid + (is_last ? 0 : paid_[at + 1][after]);
        }
        onward_[at][place] = onward;
        least_[at][place] = least;
        paid_[at][place] = paid;
      }
      steps += end - first;
      if (least == kInfinity) return {slope, kInfinity, 0};
    }
    const int first = (*shape_->window)[days_[0]][0];
    return {slope, constant_ + least_[0][first], paid_[0][first] - ideal_paid_};
  }

  // Lists a day's duties from the best. On the first day, those that are over `room` dearer are of no use.
  void order_choices(int at, double room, double cheapest) {
    const auto [first, end] = (*shape_->window)[days_[at]];
    const double most = at == 0 ? cheapest + room : kInfinity;
    double least_paid = kInfinity;
    double most_paid = -kInfinity;
    choices_[at].clear();
    for (int place = first; place < end; ++place) {
      if (onward_[at][place] >= most) continue;
      choices_[at].push_back({onward_[at][place], place});
      least_paid = std::min(least_paid, week_.duties[duties_at(at)[place]].paid);
      most_paid = std::max(most_paid, week_.duties[duties_at(at)[place]].paid);
    }
    std::ranges::sort(choices_[at], {},
                      [](const Choice& each) { return std::pair(each.onward, each.place); });
    least_paid_[at] = least_paid + least_paid_[at + 1];
    most_paid_[at] = most_paid + most_paid_[at + 1];
    steps += 4 * (end - first);
  }

  // `sum` is the constant and the terms of the days before `at`, and `paid` is their paid time.
  void extend(int at, int first_place, double sum, double paid) {
    const double cap = corners_[shape_->type][1];
    for (const auto& [onward, place] : choices_[at]) {
      if (sum + onward >= threshold_ || ++steps > last_step_) break;
      const int duty = duties_at(at)[place];
      const double so_far = paid + week_.duties[duty].paid;
      if (place < first_place || so_far + least_paid_[at + 1] > cap) continue;
      // By how much the true cost must lie above the straight line, whatever the later days add.
      const double nearest =
          std::clamp(ideal_paid_, so_far + least_paid_[at + 1], so_far + most_paid_[at + 1]);
      const double bound = sum + onward + cost_less_slope(nearest) - intercept_;
      if (bound >= threshold_) continue;
      path_[days_[at]] = duty;
      if (!keeps_pairings()) continue;
      if (at < length_ - 1) {
        extend(at + 1, next_at(at)[place], sum + term(at, duty), so_far);
      } else if (is_wanted()) {
        threshold_ = bound;
        best_ = path_;
      }
    }
    path_[days_[at]] = kOff;
  }

  // False once the days that are settled break a pairing.
  bool keeps_pairings() const {
    for (const auto& [one, other, together] : prices_.pairings) {
      if (!is_settled(one) || !is_settled(other)) continue;
      const int held = (path_[week_.duties[one].day] == one) + (path_[week_.duties[other].day] == other);
      if (held == (together ? 1 : 2)) return false;
    }
    return true;
  }

  bool is_settled(int duty) const {
    const int day = week_.duties[duty].day;
    return path_[day] != kOff || !(shape_->pattern >> day & 1);
  }

  bool is_wanted() const {
    if (week_.cost(shape_->type, path_) == kInfinity) return false;
    const Line line{shape_->type, work_of(path_)};
    return !prices_.skipped.contains(line) && !known.contains(line);
  }

  const Week& week_;
  const Prices& prices_;
  const std::vector<Candidates>& candidates_;
  std::vector<std::vector<double>> corners_;  // By type: 0, the most paid time, and where the cost bends.
  std::vector<double> steepest_;

  const Shape* shape_ = nullptr;
  int length_ = 0;
  Days days_{};  // The days of work, in the order of the path.
  double slope_ = 0, intercept_ = 0, constant_ = 0;
  double ideal_paid_ = 0;  // Where the straight line touches the cost.
  std::array<std::vector<double>, kDays> onward_, least_, paid_;
  std::array<std::vector<Choice>, kDays> choices_;
  std::array<double, kDays + 1> least_paid_{}, most_paid_{};  // Of the days from each one onward.
  double threshold_ = 0;
  std::int64_t last_step_ = 0;
  Days path_ = kNoWork, best_ = kNoWork;

 public:
  std::vector<std::uint8_t> barred;  // By duty. No bound holds while one is set.
  std::set<Line> known;              // Lines that are not to be found again. The same goes for these.
  std::int64_t steps = 0;
};

}  // namespace runcut::rosters
