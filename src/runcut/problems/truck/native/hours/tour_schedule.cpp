// Writes a tour's schedule. It labels the tour several times, with more states and with small costs that
// break ties. Each state that ends the tour is traced back and given start times, and the best result is
// kept.
#include <cmath>

#include "split_breaks.hpp"
#include "start_times.hpp"
#include "tour_scheduler.hpp"

namespace runcut::truck {
namespace {

constexpr std::size_t kManyStates = 64;  // At a stop. A week's tour then takes some milliseconds.
constexpr std::size_t kFewCalls = 6;     // A tour of so few can afford every state.

// A schedule with its figures, which count whole periods off duty as the checker does.
struct Written {
  std::vector<std::vector<Activity>> routes;
  Time paid = 0;
  Time away = 0;
  Time end = 0;
  int nights = 0;
};

// A loading of no length is no work: the first drive takes its place, its window and the time off before it.
void begin_with_drive(const Work& loading, Work& drive) {
  drive.off = loading.off;
  drive.begins_route = true;
  drive.step.opens = loading.step.opens;
  drive.step.closes = loading.step.closes;
  drive.step.before.clock_due = loading.step.before.clock_due;
  drive.step.before.since_weekly = loading.step.before.since_weekly;
  drive.step.before.weekly_due = loading.step.before.weekly_due;
}

class TourWriter {
 public:
  TourWriter(const TruckTerms& truck, const std::vector<Call>& calls) : truck_(truck), calls_(calls) {}

  // Labels the tour, and keeps any better schedule. False if states were lost to the `width`.
  bool improve(const Hours& hours, const TourTerms& terms, std::size_t width) {
    const std::size_t endings = labels_.run(hours, terms, calls_, width, kNoSchedule).size();
    for (std::size_t index = 0; index < endings; ++index) {
      const std::vector<Work> work = trace_back(index);
      Written written = write(work, false);
      Written put_off = write(work, true);
      if (cost(put_off) < cost(written) || (put_off.paid < written.paid && put_off.nights <= written.nights))
        written = std::move(put_off);
      if (!best || is_better(written, *best)) best = std::move(written);
    }
    return labels_.is_complete;
  }

  double cost(const Written& written) const {
    return truck_.time_cost * written.paid + truck_.night_cost * written.nights;
  }

  std::optional<Written> best;

 private:
  // Among equals, the driver is on the clock and away from home as little as can be.
  bool is_better(const Written& a, const Written& b) const {
    if (!terms_of(truck_).is_priced())
      return std::tie(a.end, a.nights, a.paid, a.away) < std::tie(b.end, b.nights, b.paid, b.away);
    if (std::abs(cost(a) - cost(b)) > 1e-12 * cost(b)) return cost(a) < cost(b);
    return std::tie(a.nights, a.paid, a.away, a.end) < std::tie(b.nights, b.paid, b.away, b.end);
  }

  std::vector<Work> trace_back(std::size_t index) const {
    std::vector<Work> work;
    for (std::size_t k = calls_.size(); k-- > 0;) {
      const Call& call = calls_[k];
      const auto& label = labels_.labels_after(k)[index];
      trace_steps(label.steps, call.node, work);
      index = label.parent;
      if (!call.begins_route) continue;
      work.back().begins_route = true;
      if (!call.is_empty_loading()) continue;
      begin_with_drive(work.back(), work[work.size() - 2]);
      work.pop_back();
    }
    std::ranges::reverse(work);
    return work;
  }

  bool is_at_depot(const Work& work) const {
    return work.step.kind == Step::kService && (work.stop == truck_.depot || work.stop == truck_.end_depot);
  }

  Written write(std::vector<Work> work, bool puts_off) const {
    const Hours& hours = truck_.hours;
    Starts starts = starts_of(hours, work, truck_.max_duration, puts_off);
    SplitBreaks(hours, work, starts).keep_first_parts();
    Written written;
    bool has_left = false;
    for (std::size_t k = 0; k < work.size(); ++k) {
      const auto& [step, stop, off, begins_route] = work[k];
      const Time start = starts[k];
      const Time period = begins_route ? 0 : start - written.end;
      if (begins_route) written.routes.emplace_back();
      std::vector<Activity>& route = written.routes.back();
      has_left &= !begins_route;
      const bool is_rest = period >= hours.shortest_rest();
      if (period > 0) route.emplace_back(is_rest ? "rest" : off ? "break" : "wait", written.end, start, stop);
      written.nights += is_rest && has_left;
      written.paid += (is_rest ? 0 : period) + step.length;
      written.away += period + step.length;
      written.end = start + step.length;
      has_left |= !is_at_depot(work[k]);
      // The return is written only if the truck had to wait for it.
      if (!is_at_depot(work[k]) || begins_route || period > 0)
        route.emplace_back(step.kind == Step::kDrive ? "drive" : "service", start, written.end, stop);
    }
    return written;
  }

  const TruckTerms& truck_;
  const std::vector<Call>& calls_;
  TourLabels<true> labels_;
};

// Terms under which, at one true cost, fewer nights, fewer paid hours and a shorter time away cost less. A
// month of each of the added costs is worth about a minute of the true ones.
TourTerms with_ties_broken(const Hours& hours, TourTerms terms) {
  constexpr double kSmall = 1e-5;
  constexpr double kSecondsInNight = 10 * 3600;
  if (!terms.is_priced()) terms.night_cost = kSecondsInNight;
  const double second = terms.paid_cost > 0 ? terms.paid_cost : terms.night_cost / kSecondsInNight;
  terms.paid_cost = std::max(terms.paid_cost, 10 * kSmall * second);
  terms.night_cost = hours.any() ? std::max(terms.night_cost, 10 * second) : 0;
  terms.away_cost = kSmall * second;
  return terms;
}

}  // namespace

std::optional<TourSchedule> schedule_tour(const FleetTimes& times, int kind, std::span<const int> stops,
                                          std::size_t width) {
  const TruckTerms& truck = times.kinds[kind];
  TourCalls tour(times);
  if (tour.lay_out(truck, stops) == kNoSchedule) return std::nullopt;
  if (tour.calls().empty()) return TourSchedule{};
  TourWriter writer(truck, tour.calls());
  const TourTerms terms = terms_of(truck);
  Hours hours = rules_for(truck.hours, kManyStates);
  std::size_t wide =
      tour.calls().size() <= kFewCalls || !hours.any() ? kEveryState : std::max(width, kManyStates);
  writer.improve(hours, with_ties_broken(hours, terms), std::min(wide, kManyStates));
  writer.improve(hours, terms, std::max<std::size_t>(width, 1));
  while (!writer.improve(hours, terms, wide) && !writer.best)
    wide = wide < 16 * kManyStates ? 4 * wide : kEveryState;
  // To stop just short of a customer is legal but odd. So it is a last resort, and then from well away.
  for (const Time approach : {15 * 60, 60, 1}) {
    hours.approach = approach;
    if (!writer.best && truck.hours.approach) writer.improve(hours, terms, kEveryState);
  }
  if (!writer.best) return std::nullopt;
  return TourSchedule{writer.cost(*writer.best), std::move(writer.best->routes)};
}

}  // namespace runcut::truck
