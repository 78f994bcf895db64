// Prices a tour: a quick bound first, and then the labelling.
#include "tour_scheduler.hpp"

#include <cmath>
#include <utility>

namespace runcut::truck {

TourScheduler::TourScheduler(const FleetTimes& times, std::size_t width)
    : times_(times), width_(std::max<std::size_t>(width, 1)), calls_(times) {
  for (const TruckTerms& truck : times.kinds) rules_.push_back(rules_for(truck.hours, width));
}

double TourScheduler::least_time_cost(int kind, std::span<const int> stops) {
  constexpr int kWorkPerStop = 5;
  work += kWorkPerStop * std::ssize(stops);
  return calls_.lay_out(times_.kinds[kind], stops);
}

double TourScheduler::time_cost(int kind, std::span<const int> stops, double cutoff) {
  cutoff += 1e-9 * std::abs(cutoff);  // Sums in another order may differ in their last digits.
  const double least = least_time_cost(kind, stops);
  if (least == kNoSchedule || least > cutoff) return kNoSchedule;
  if (calls_.calls().empty()) return 0;
  const TourTerms terms = terms_of(times_.kinds[kind]);
  double cost = kNoSchedule;
  for (const auto& label : labels_.run(rules_[kind], terms, calls_.calls(), width_, cutoff))
    cost = std::min(cost, cost_of(terms, label.driver));
  work += std::exchange(labels_.work, 0);
  return cost;
}

}  // namespace runcut::truck
