#include "beam.hpp"

namespace runcut::truck {

// The driver's time, and about as much again as the breaks and rests that it has run up will take.
double Beam::burden(const Driver& d) const {
  const Hours& h = hours_;
  const auto share = [](double used, Time limit) { return limit == kUnlimited ? 0 : used / limit; };
  const double driving = share(d.driving, h.max_driving);
  const double shift = share(d.shift, std::min(h.driving_window, h.span_before(h.rest)));
  double burden = d.time + h.rest * (0.8 * std::max(driving, shift) + 0.2 * shift);
  if (h.break_after != kUnlimited) burden += share(d.clock, h.break_after) * d.owed;
  if (h.extensions) burden += 0.5 * d.extensions * (h.extended_driving - h.max_driving);
  if (h.reduced_rests) burden += 0.7 * d.reduced_rests * (h.rest - h.reduced_rest);
  if (d.rest_begun) burden -= h.rest - h.second_rest_part;
  if (h.weekly_rest != kUnlimited) burden += h.weekly_rest * 0.5 * share(d.on_duty, h.cycle);
  return burden + share(d.work, h.max_work) * h.work_piece - 0.5 * d.pause;
}

std::int64_t Beam::extend(std::span<const Driver> drivers, const Call& call, Drivers& kept) {
  found_.clear(), kept.clear();
  Leg leg(hours_, call, *this);
  for (const Driver& driver : drivers) leg.from(driver);
  for (const int index : choose(found_)) kept.push_back(found_[index]);
  return 100 * std::ssize(drivers) + 25 * std::ssize(found_);
}

const std::vector<int>& Beam::choose(std::span<const Driver> drivers) {
  ranking_.clear(), chosen_.clear();
  for (int index = 0; index < std::ssize(drivers); ++index)
    ranking_.emplace_back(burden(drivers[index]), index);
  std::ranges::sort(ranking_);
  const auto keep_unless = [&](auto&& displaces) {
    for (const auto& [burden, index] : ranking_) {
      if (chosen_.size() == width_) return;
      const Driver& driver = drivers[index];
      if (std::ranges::none_of(chosen_, [&](int other) { return displaces(drivers[other], driver); }))
        chosen_.push_back(index);
    }
  };
  // First those that stand out in some way, since the best few tend to be nearly alike.
  keep_unless([&](const Driver& a, const Driver& b) {
    return (a.time <= b.time && a.driving <= b.driving && a.week_end >= b.week_end &&
            a.on_duty <= b.on_duty) ||
           dominates(hours_, a, b);
  });
  keep_unless([&](const Driver& a, const Driver& b) { return dominates(hours_, a, b); });
  return chosen_;
}

}  // namespace runcut::truck
