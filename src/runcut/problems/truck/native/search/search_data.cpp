// Builds the neighbour lists. Two customers are close if the leg is short and their windows fit together.
#include "search/search_data.hpp"

#include <limits>

namespace runcut::truck_search {
namespace {

constexpr double kWaitShare = 0.15;  // In ranking neighbours, a wait costs this share of driving for as long.

// Goes by tiles, since reading down a whole column would miss the cache at every step.
void each_pair(std::size_t size, auto&& visit) {
  constexpr std::size_t kTile = 32;
  for (std::size_t top = 0; top < size; top += kTile)
    for (std::size_t left = top; left < size; left += kTile)
      for (std::size_t row = top; row < std::min(top + kTile, size); ++row)
        for (std::size_t column = std::max(left, row + 1); column < std::min(left + kTile, size); ++column)
          visit(row * size + column, column * size + row);
}

template <class T>
std::vector<T> transposed_if_different(const std::vector<T>& matrix, std::size_t size) {
  bool symmetric = true;
  each_pair(size, [&](std::size_t there, std::size_t back) { symmetric &= matrix[there] == matrix[back]; });
  if (symmetric) return {};
  std::vector<T> transposed = matrix;
  each_pair(size,
            [&](std::size_t there, std::size_t back) { std::swap(transposed[there], transposed[back]); });
  return transposed;
}

// What a unit of time costs on the road.
double cost_of_time(const TruckNetwork& network, const Stops& customers) {
  double cost = 0;
  double time = 0;
  for (const int customer : customers) {
    cost += network.cost(customer, 0);
    time += network.least_time(customer, 0);
  }
  return cost / std::max(time, 1.0);
}

// The customers with the least scores so far.
class Shortlist {
 public:
  explicit Shortlist(std::size_t size) : size_(size) {}

  bool takes(double score) const { return score < worst_; }
  void offer(double score, int customer) {
    if (!takes(score)) return;
    entries_.emplace_back(score, customer);
    if (entries_.size() > 2 * size_) trim();
  }
  const auto& ranked() {
    trim();
    std::ranges::sort(entries_);
    return entries_;
  }

 private:
  void trim() {
    if (entries_.size() <= size_) return;
    std::ranges::nth_element(entries_, entries_.begin() + size_);
    worst_ = entries_[size_].first;
    entries_.resize(size_);
  }

  const std::size_t size_;
  double worst_ = std::numeric_limits<double>::infinity();
  std::vector<std::pair<double, int>> entries_;
};

}  // namespace

SearchData::SearchData(const TruckNetwork& network, std::optional<Fleet> trucks, Stops served, int nearest,
                       int neighbours)
    : network(network),
      fleet(std::move(trucks)),
      customers(std::move(served)),
      near(network.size),
      related(network.size),
      predecessors(network.size),
      successors(network.size),
      round_trips_(network.size),
      costs_to_(transposed_if_different(network.costs, network.size)),
      times_to_(transposed_if_different(network.least_times, network.size)) {
  const double time_cost = cost_of_time(network, customers);
  for (const int customer : customers) {
    const double* from = costs_from(customer);
    round_trips_[customer] = costs_from(0)[customer] + costs_to(0)[customer];
    if (fleet) {
      add_fleet_costs(customer);
    } else {
      penalty += costs_from(0)[customer] + *std::max_element(from, from + network.size);
      tolerance += 1e-11 * round_trip(customer) / double(customers.size());
    }
    list_neighbours(customer, nearest, neighbours, time_cost);
  }
}

// No plan spends more on a customer than a truck of its own, the longest legs and that truck's whole day.
void SearchData::add_fleet_costs(int customer) {
  const double longest = *std::max_element(costs_from(customer), costs_from(customer) + network.size);
  double most = fleet->is_optional(customer) ? fleet->penalty[customer] : 0;
  double typical = 0;
  for (const TruckKind& kind : fleet->kinds) {
    const double out = costs_to(customer)[kind.depot];
    const double back = kind.end_depot == kOpenEnd ? 0 : costs_from(customer)[kind.end_depot];
    round_trips_[customer] = std::min(round_trips_[customer], out + back);
    const double day = std::max(0, std::min(kind.max_duration, kind.closes - kind.opens));
    const double nights = network.hours.any() ? day / std::max(1, network.hours.shortest_rest()) : 0;
    most = std::max(most, kind.fixed_cost + kind.distance_cost * (out + longest) + kind.time_cost * day +
                              kind.night_cost * nights);
    typical = std::max(typical, kind.fixed_cost + kind.distance_cost * round_trips_[customer] +
                                    kind.time_cost * 3600 + kind.night_cost);
  }
  penalty += most;
  tolerance += 1e-10 * typical / double(customers.size());
}

void SearchData::list_neighbours(int customer, int nearest, int neighbours, double time_cost) {
  const auto& opens = network.opens;
  const auto& closes = network.closes;
  const auto& service = network.service;
  // The least wait or delay if `to` comes just after `from`, as a cost.
  const auto mismatch = [&](int from, int to, Time drive) {
    const Time least = service[from] + drive;
    return time_cost * std::max({0.0, kWaitShare * (opens[to] - least - closes[from]),
                                 1.0 * (opens[from] + least - closes[to])});
  };
  const double* from = costs_from(customer);
  const double* to = costs_to(customer);
  const Time* out = times_from(customer);
  const Time* in = times_to(customer);

  Shortlist around(nearest), before(neighbours), after(neighbours), alike(nearest);
  for (const int other : customers) {
    if (other == customer) continue;
    around.offer(from[other] + to[other], other);
    if (before.takes(to[other]) && opens[other] + service[other] + in[other] <= closes[customer])
      before.offer(to[other] + mismatch(other, customer, in[other]), other);
    if (after.takes(from[other]) && opens[customer] + service[customer] + out[other] <= closes[other])
      after.offer(from[other] + mismatch(customer, other, out[other]), other);
  }
  for (const auto& [score, other] : before.ranked())
    predecessors[customer].push_back({other, float(to[other])});
  for (const auto& [score, other] : after.ranked())
    successors[customer].push_back({other, float(from[other])});

  near[customer] = related[customer] = {customer};
  for (const auto& [apart, other] : around.ranked()) {
    near[customer].push_back(other);
    alike.offer(
        apart + 2 * std::min(mismatch(other, customer, in[other]), mismatch(customer, other, out[other])),
        other);
  }
  for (const auto& [score, other] : alike.ranked()) related[customer].push_back(other);
}

double SearchData::length(const Routes& routes) const {
  double total = 0;
  for (const Stops& route : routes) {
    int at = 0;
    for (const int stop : route) {
      total += network.cost(at, stop);
      at = stop;
    }
    total += network.cost(at, 0);
  }
  return total;
}

}  // namespace runcut::truck_search
