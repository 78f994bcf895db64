// The pass along a tour, route by route, and the cache in front of the scheduler.
#include "search/tour_meter.hpp"

namespace runcut::truck_search {
namespace {

constexpr double kDistanceTolerance = 1e-6;  // The checker allows the same.
constexpr std::size_t kManyStates = 64;      // Tried before all of them, which can take seconds.
constexpr int kWorkPerStop = 2;              // Of a pass, in the units of `Rebuilt::work`.

}  // namespace

RouteHash tour_hash(int kind, std::span<const int> tour) {
  RouteHash hash = tour.empty() ? 0 : leg_hash(kind, 1);
  for (const int stop : tour) hash = (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9 + RouteHash(stop);
  return hash;
}

TourMeter::TourMeter(const SearchData& data, int most_states)
    : network_(data.network),
      fleet_(*data.fleet),
      scheduler_(*fleet_.times, most_states),
      cache_(std::size_t{1} << (fleet_.needs_scheduler ? std::min(19, int(data.customers.size()) + 6) : 0)) {}

void TourMeter::add_distance(const TruckKind& kind, std::span<const int> route, Measure& measure) const {
  double distance = 0;
  bool is_served = true;
  KindSet able = measure.able;
  int at = kind.depot;
  for (const int stop : route) {
    distance += network_.cost(at, stop);
    is_served &= kind.serves[stop];
    able &= fleet_.served_by[stop];
    at = stop;
  }
  if (kind.end_depot != kOpenEnd) distance += network_.cost(at, kind.end_depot);
  measure.distance += distance;
  measure.able = able;
  measure.broken |= !is_served || distance > kind.max_distance + kDistanceTolerance;
}

void TourMeter::add_loads(const TruckKind& kind, std::span<const int> route, Measure& measure) const {
  for (std::size_t dimension = 0; dimension < kind.capacity.size(); ++dimension) {
    const std::int64_t* delivery = &fleet_.delivery[dimension * network_.size];
    const std::int64_t* pickup = &fleet_.pickup[dimension * network_.size];
    std::int64_t peak = 0;
    for (const int stop : route) peak += delivery[stop];
    if (std::int64_t load = peak; fleet_.has_pickups)
      for (const int stop : route) {
        load += pickup[stop] - delivery[stop];
        peak = std::max(peak, load);
      }
    if (dimension == 0) measure.peak = std::max(measure.peak, peak);
    if (const std::int64_t excess = peak - kind.capacity[dimension]; excess > 0)
      measure.overload += std::int64_t(std::ceil(double(excess) * fleet_.load_weights[dimension]));
  }
}

// `time` is when the truck is free, before the route and after it. The route's duration is the least that any
// later start gives: a delay takes away waiting, as far as the windows allow one.
void TourMeter::add_times(const TruckKind& kind, std::span<const int> route, std::int64_t& time,
                          Measure& measure) const {
  for (const int stop : route) time = std::max<std::int64_t>(time, fleet_.release[stop]);
  std::int64_t busy = 0;
  std::int64_t waited = 0;
  std::int64_t most_delay = truck::kUnlimited;
  std::int64_t late = 0;
  const auto work_at = [&](std::int64_t drive, std::int64_t opens, std::int64_t closes, Time service) {
    const std::int64_t start = std::max(time + drive, opens);
    waited += start - time - drive;
    late += std::max<std::int64_t>(0, start - closes);
    time = std::min(start, closes);
    most_delay = std::min(most_delay, waited + closes - time);
    time += service;
    busy += drive + service;
  };
  int at = kind.depot;
  const auto drive_to = [&](int node) {
    const Time drive = network_.least_time(std::exchange(at, node), node);
    measure.broken |= drive >= kNoRoad;
    return drive;
  };
  work_at(0, 0, network_.closes[kind.depot], kind.loading);
  for (const int stop : route)
    work_at(drive_to(stop), network_.opens[stop], network_.closes[stop], network_.service[stop]);
  if (kind.end_depot == kOpenEnd)
    work_at(0, 0, kind.closes, 0);
  else
    work_at(drive_to(kind.end_depot), network_.opens[kind.end_depot], kind.closes, 0);

  const std::int64_t duration = busy + waited - std::min(most_delay, waited);
  measure.lateness += late + std::max<std::int64_t>(0, duration - kind.max_duration);
  measure.busy += busy;
  // Under drivers' hours a wait may be an unpaid rest, and so may part of a leg's least time.
  if (!network_.hours.any()) {
    measure.cost += kind.time_cost * double(duration);
  } else if (kind.time_cost > 0) {
    std::int64_t paid = kind.loading;
    at = kind.depot;
    for (const int stop : route)
      paid += network_.time(std::exchange(at, stop), stop) + network_.service[stop];
    if (kind.end_depot != kOpenEnd) paid += network_.time(at, kind.end_depot);
    measure.cost += kind.time_cost * double(paid);
  }
}

Measure TourMeter::pass(const TruckKind& kind, std::span<const int> tour, bool timed) {
  Measure measure;
  if (tour.empty()) return measure;
  std::int64_t time = kind.opens;
  for (auto first = tour.begin();; ++first) {
    const auto end = fleet_.has_reloads ? std::find(first, tour.end(), kReload) : tour.end();
    add_distance(kind, {first, end}, measure);
    add_loads(kind, {first, end}, measure);
    if (timed) add_times(kind, {first, end}, time, measure);
    ++measure.routes;
    if (end == tour.end()) break;
    first = end;
  }
  measure.cost += kind.fixed_cost + kind.distance_cost * measure.distance;
  measure.broken |= measure.routes > kind.max_routes || (fleet_.needs_scheduler && measure.lateness);
  work += 5 + kWorkPerStop * std::ssize(tour);
  return measure;
}

TourMeter::Scheduled& TourMeter::scheduled(int kind, std::span<const int> tour, double cutoff) {
  const RouteHash hash = tour_hash(kind, tour);
  Scheduled& entry = cache_[hash * 0x9e3779b97f4a7c15 >> 40 & (cache_.size() - 1)];
  if (entry.hash != hash || (entry.time_cost == kNever && entry.cutoff < cutoff)) {
    entry = {hash, scheduler_.time_cost(kind, tour, cutoff), cutoff};
    work += std::exchange(scheduler_.work, 0);
  }
  return entry;
}

// Puts the scheduler's cost of hours and nights in place of the bound on it.
void TourMeter::add_schedule(int kind, double time_cost, Measure& measure) const {
  const TruckKind& truck = fleet_.kinds[kind];
  measure.broken = time_cost == kNever;
  if (!measure.broken) measure.cost = truck.fixed_cost + truck.distance_cost * measure.distance + time_cost;
}

Measure TourMeter::measure(int kind, std::span<const int> tour, const Prices& prices, double limit) {
  Measure measure = pass(fleet_.kinds[kind], tour, fleet_.is_timed);
  if (!fleet_.needs_scheduler || tour.empty()) return measure;
  measure.broken = prices.of(measure) >= limit;
  if (measure.broken) return measure;
  const TruckKind& truck = fleet_.kinds[kind];
  const double others =
      truck.fixed_cost + truck.distance_cost * measure.distance + prices.of(measure.overload, 0);
  add_schedule(kind, scheduled(kind, tour, fleet_.has_time_costs ? limit - others : kNever).time_cost,
               measure);
  return measure;
}

Measure TourMeter::estimate(int kind, std::span<const int> tour) {
  return fleet_.has_time_costs ? measure(kind, tour, {0, 0})
                               : pass(fleet_.kinds[kind], tour, fleet_.is_timed);
}

Measure TourMeter::measure_given(int kind, std::span<const int> tour) {
  Measure measure = pass(fleet_.kinds[kind], tour, true);
  if (!fleet_.needs_scheduler || tour.empty() || !measure.is_legal()) return measure;
  Scheduled& entry = scheduled(kind, tour);
  for (const std::size_t width : {kManyStates, truck::kEveryState})
    if (entry.time_cost == kNever)
      entry.time_cost = truck::TourScheduler(*fleet_.times, width).time_cost(kind, tour);
  add_schedule(kind, entry.time_cost, measure);
  return measure;
}

bool TourMeter::confirms(int kind, std::span<const int> tour) {
  if (tour.empty()) return true;
  if (fleet_.needs_scheduler) return scheduled(kind, tour).time_cost < kNever;
  if (fleet_.is_timed) return true;
  const Measure measure = pass(fleet_.kinds[kind], tour, true);
  return !measure.broken && !measure.lateness;
}

}  // namespace runcut::truck_search
