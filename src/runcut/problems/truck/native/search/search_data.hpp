// What the search works out once for a problem: each customer's neighbour lists, and the matrices by columns
// as well as by rows. It never changes afterwards, so threads share it. Costs are distances, and times are
// seconds.
#pragma once

#include <optional>

#include "search/fleet.hpp"

namespace runcut::truck_search {

using truck::TruckNetwork;
using Routes = std::vector<Stops>;

// A customer whose window lets it come just before or just after another.
struct Neighbour {
  int customer;
  float cost;  // Of the leg between them.
};

class SearchData {
 public:
  // `customers` are those to be served. Each has up to `nearest` of the others as near, and up to
  // `neighbours` as predecessors and as successors.
  SearchData(const TruckNetwork& network, std::optional<Fleet> fleet, Stops customers, int nearest,
             int neighbours);

  // A node's row and column of each matrix. Times are the least that the hours allow.
  const double* costs_from(int node) const { return &network.costs[row(node)]; }
  const double* costs_to(int node) const {
    return &(costs_to_.empty() ? network.costs : costs_to_)[row(node)];
  }
  const Time* times_from(int node) const { return &network.least_times[row(node)]; }
  const Time* times_to(int node) const {
    return &(times_to_.empty() ? network.least_times : times_to_)[row(node)];
  }

  double round_trip(int customer) const { return round_trips_[customer]; }  // From the nearest depot.
  double length(const Routes& routes) const;                                // Only with no fleet.

  const TruckNetwork& network;
  const std::optional<Fleet>
      fleet;  // None if all trucks are alike, and have only a capacity and a fixed cost.
  const Stops customers;
  std::vector<Stops> near;     // The customer itself, then others by their distance both ways.
  std::vector<Stops> related;  // The same, but a wait or a delay between the two counts as distance.
  std::vector<std::vector<Neighbour>> predecessors;  // Those who best come just before it, the best first.
  std::vector<std::vector<Neighbour>> successors;    // Those who best come just after it.
  double penalty = 1;    // For a customer who is left out; more than any plan costs.
  double tolerance = 0;  // A change of cost below this is taken for rounding.

 private:
  std::size_t row(int node) const { return std::size_t(node) * network.size; }
  void add_fleet_costs(int customer);
  void list_neighbours(int customer, int nearest, int neighbours, double time_cost);

  std::vector<double> round_trips_;
  std::vector<double> costs_to_;  // Both are empty if the matrix is symmetric.
  std::vector<Time> times_to_;
};

}  // namespace runcut::truck_search
