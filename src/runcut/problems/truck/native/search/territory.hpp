// What the search knows of a truck problem before it starts. Threads share it.
#pragma once

#include "hours/network.hpp"

namespace runcut::truck_search {

using truck::Stops;
using truck::Time;
using truck::TruckNetwork;
using Routes = std::vector<Stops>;

// One whose window lets it come just before or just after a customer.
struct Neighbour {
  int customer;
  float cost;  // Of the leg between them.
};

class Territory {
 public:
  // `customers` are those to be served. Each has up to `nearest` of the others as near, and up to
  // `neighbours` as leaders and as followers.
  Territory(const TruckNetwork& network, Stops customers, int nearest, int neighbours);

  // A node's row and column of each matrix. Times are the least that the hours allow.
  const double* costs_from(int node) const { return &network.costs[row(node)]; }
  const double* costs_to(int node) const {
    return &(costs_to_.empty() ? network.costs : costs_to_)[row(node)];
  }
  const Time* times_from(int node) const { return &network.least_times[row(node)]; }
  const Time* times_to(int node) const {
    return &(times_to_.empty() ? network.least_times : times_to_)[row(node)];
  }

  double round_trip(int customer) const { return costs_from(0)[customer] + costs_to(0)[customer]; }
  double length(const Routes& routes) const;

  const TruckNetwork& network;
  const Stops customers;
  std::vector<Stops> near;  // The customer itself, then others by their distance both ways.
  std::vector<Stops> akin;  // The same, but a wait or a delay between the two counts as distance.
  std::vector<std::vector<Neighbour>> leaders, followers;
  double penalty = 1;  // For a customer who is left out; more than any plan costs.
  double tolerance = 0;

 private:
  std::size_t row(int node) const { return std::size_t(node) * network.size; }

  std::vector<double> costs_to_;  // Both are empty if the matrix is symmetric.
  std::vector<Time> times_to_;
};

}  // namespace runcut::truck_search
