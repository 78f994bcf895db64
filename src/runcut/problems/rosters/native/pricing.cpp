// Line pricing: finds lines of negative reduced cost, and a bound on the reduced cost of every line.
//
// Every line has a shape: a type, a pattern of days, and a window of start times as wide as the type allows.
// paths.hpp bounds and searches one shape. All shapes are bounded first, which already bounds every line. An
// exhaustive search may then raise that bound. Lastly lines are gathered from the most promising shapes, and
// a duty that enough of them hold is barred, so that they are spread over the week's duties.
#include "pricing.hpp"

#include <bit>
#include <deque>

#include "paths.hpp"

namespace runcut::rosters {
namespace {

constexpr double kZero = -1e-9;                     // Reduced costs above this are not searched for.
constexpr std::int64_t kGatheringSteps = 400;       // For one line. Its best is seldom found later.
constexpr std::int64_t kStepsPerShape = 4'000'000;  // About 40 ms, after which the deadline is looked at.

Candidates candidates_of(const Week& week, const Prices& prices, int type) {
  Candidates found;
  const int count = int(week.duties.size());
  for (int duty = 0; duty < count; ++duty)
    if (week.types[type].holds[duty] && std::isfinite(prices.duties[type * count + duty]))
      found.duties[week.duties[duty].day].push_back(duty);
  for (int day = 0; day < kDays; ++day) {
    for (int later = 1; later < kDays; ++later) {
      const std::vector<int>& next = found.duties[(day + later) % kDays];
      for (int duty : found.duties[day]) {
        const auto is_too_soon = [&](int other) {
          return !week.is_rested(duty, other, day + later >= kDays);
        };
        found.next[day][later].push_back(int(std::ranges::partition_point(next, is_too_soon) - next.begin()));
      }
    }
  }
  return found;
}

// The windows that lie in no other. The starts of any line of the type are within one of them.
std::vector<Window> windows_of(const Week& week, const Candidates& candidates, int range) {
  std::vector<int> starts;
  for (const std::vector<int>& duties : candidates.duties)
    for (int duty : duties) starts.push_back(week.duties[duty].start);
  std::ranges::sort(starts);
  std::vector<Window> windows;
  auto reached = starts.begin();
  for (int start : starts) {
    const auto end = std::ranges::upper_bound(starts, start + range);
    if (end == reached) continue;
    reached = end;
    Window& window = windows.emplace_back();
    for (int day = 0; day < kDays; ++day) {
      const std::vector<int>& duties = candidates.duties[day];
      const auto start_of = [&](int duty) { return week.duties[duty].start; };
      window[day][0] = int(std::ranges::lower_bound(duties, start, {}, start_of) - duties.begin());
      window[day][1] = int(std::ranges::upper_bound(duties, start + range, {}, start_of) - duties.begin());
    }
  }
  return windows;
}

int days_with_duties(const Window& window) {
  int pattern = 0;
  for (int day = 0; day < kDays; ++day) pattern |= (window[day][0] < window[day][1]) << day;
  return pattern;
}

int length_of(const Shape& shape) { return std::popcount(unsigned(shape.pattern)); }
double per_duty(const Shape& shape) { return shape.bound / length_of(shape); }

class Pricing {
 public:
  Pricing(const Week& week, const Prices& prices, const Effort& effort, const Deadline& deadline)
      : week_(week),
        prices_(prices),
        effort_(effort),
        deadline_(deadline),
        paths_(week, prices, candidates_) {}

  Priced run() {
    for (int type = 0; type < std::ssize(week_.types); ++type)
      candidates_.push_back(candidates_of(week_, prices_, type));
    if (!bound_shapes()) return {{}, -kInfinity, paths_.steps};
    std::ranges::stable_sort(shapes_, {}, per_duty);
    const double least = prove();
    gather();
    return {{paths_.known.begin(), paths_.known.end()}, least, paths_.steps};
  }

 private:
  // Keeps the shapes that may have a line of negative reduced cost. False if the time ran out.
  bool bound_shapes() {
    for (int type = 0; type < std::ssize(week_.types); ++type) {
      const LineType& rules = week_.types[type];
      const auto& windows = windows_.emplace_back(windows_of(week_, candidates_[type], rules.start_range));
      for (int pattern = 1; pattern < kPatterns; ++pattern) {
        if (!rules.patterns[pattern] || !std::isfinite(prices_.patterns[type * kPatterns + pattern]))
          continue;
        if (deadline_.passed()) return false;
        double slope = prices_.cost_weight * rules.cost_per_minute;  // Neighbours have much the same.
        for (const Window& window : windows) {
          if (pattern & ~days_with_duties(window)) continue;
          Shape shape{type, pattern, &window, slope};
          paths_.bound(shape, kZero);
          slope = shape.slope;
          if (shape.bound < kZero) shapes_.push_back(shape);
        }
      }
    }
    return true;
  }

  // The least reduced cost for each duty. A shape whose search is not finished counts with its bound.
  double prove() {
    const std::int64_t last_step = paths_.steps + effort_.proof_steps;
    std::vector<Line> best;
    double least = kZero;
    for (Shape& shape : shapes_) {
      if (per_duty(shape) >= least) break;
      const std::int64_t steps = std::min(kStepsPerShape, last_step - paths_.steps);
      double threshold = least * length_of(shape);
      Days days = kNoWork;
      if (steps > 0 && !deadline_.passed() && paths_.search(shape, threshold, steps, days))
        shape.bound = threshold;
      if (days != kNoWork && threshold < effort_.cutoff) best.emplace_back(shape.type, work_of(days));
      least = std::min(least, per_duty(shape));
    }
    paths_.known.insert(best.begin(), best.end());
    return least;
  }

  // Each shape in turn gives a line, for as long as any can.
  void gather() {
    std::vector<int> uses(week_.duties.size());
    while (!shapes_.empty()) {
      std::vector<Shape> fruitful;
      for (Shape& shape : shapes_) {
        if (deadline_.passed()) return;
        paths_.bound(shape, effort_.cutoff);
        if (shape.bound >= effort_.cutoff) continue;
        double threshold = effort_.cutoff;
        Days days = kNoWork;
        paths_.search(shape, threshold, kGatheringSteps, days);
        if (days == kNoWork) continue;
        const std::vector<int> work = work_of(days);
        for (int duty : work) paths_.barred[duty] = ++uses[duty] >= effort_.lines_per_duty;
        paths_.known.emplace(shape.type, work);
        fruitful.push_back(shape);
      }
      shapes_ = std::move(fruitful);
      std::ranges::stable_sort(shapes_, {}, per_duty);
    }
  }

  const Week& week_;
  const Prices& prices_;
  const Effort& effort_;
  const Deadline& deadline_;
  std::vector<Candidates> candidates_;
  std::deque<std::vector<Window>> windows_;  // Shapes point into it.
  std::vector<Shape> shapes_;
  PathSearch paths_;
};

}  // namespace

Priced price(const Week& week, const Prices& prices, const Effort& effort, const Deadline& deadline) {
  return Pricing(week, prices, effort, deadline).run();
}

}  // namespace runcut::rosters
