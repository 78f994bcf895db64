#include "truck_search/beam.hpp"

namespace runcut::truck_search {

using truck::Driver;
using truck::kUnlimited;

// The driver's time, and about as much again as the breaks and rests that it has run up will take.
double Beam::burden(const Driver& d) const {
  const truck::Hours& h = hours_;
  const auto share = [](double used, truck::Time limit) { return limit == kUnlimited ? 0 : used / limit; };
  const double driving = share(d.driving, h.max_driving);
  const double shift = share(d.shift, std::min(h.driving_window, h.span_before(h.rest)));
  double burden = d.time + h.rest * (0.8 * std::max(driving, shift) + 0.1 * (driving + shift));
  if (h.break_after != kUnlimited) burden += share(d.clock, h.break_after) * d.owed;
  if (h.extensions) burden += 0.5 * d.extensions * (h.extended_driving - h.max_driving);
  if (h.reduced_rests) burden += 0.7 * d.reduced_rests * (h.rest - h.reduced_rest);
  if (d.rest_begun) burden -= h.rest - h.second_rest_part;
  if (h.weekly_rest != kUnlimited) burden += h.weekly_rest * 0.5 * share(d.on_duty, h.cycle);
  return burden + share(d.work, h.max_work) * h.work_piece - 0.5 * d.pause;
}

void Beam::take(const Driver& driver) {
  ranking_.emplace_back(burden(driver), int(found_.size()));
  found_.push_back(driver);
}

std::int64_t Beam::extend(std::span<const Driver> drivers, const truck::Call& call, truck::Drivers& kept) {
  found_.clear(), ranking_.clear(), kept.clear();
  for (const Driver& driver : drivers) truck::Leg(hours_, call, *this).from(driver);
  std::ranges::sort(ranking_);

  // First those that stand out in some way, since the best few tend to be nearly alike.
  const auto as_good = [](const Driver& a, const Driver& b) {
    return a.time <= b.time && a.driving <= b.driving && a.reduced_rests <= b.reduced_rests &&
           a.week_end >= b.week_end && a.on_duty <= b.on_duty;
  };
  const auto dominates = [&](const Driver& a, const Driver& b) { return truck::dominates(hours_, a, b); };
  const auto keep_unless = [&](auto&& displaces) {
    for (const auto& [burden, index] : ranking_) {
      if (kept.size() == width_) return;
      const Driver& driver = found_[index];
      if (std::ranges::none_of(kept, [&](const Driver& other) { return displaces(other, driver); }))
        kept.push_back(driver);
    }
  };
  keep_unless([&](const Driver& a, const Driver& b) { return as_good(a, b) || dominates(a, b); });
  keep_unless(dominates);
  return 30 * std::ssize(drivers) + 25 * std::ssize(found_);
}

}  // namespace runcut::truck_search
