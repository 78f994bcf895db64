// The stops and students of one school, and the limits on a route, as pricing and cut separation see them.
//
// Node 0 is the school, and the stops are 1 to `nodes` - 1. Distances are in the unit of the data, and need
// be neither symmetric nor metric.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace runcut::school_pricing {

using Ints = std::vector<std::int32_t>;
using Route = Ints;  // Its stops in order, without the school.

// A dense matrix, stored by rows.
class Table {
 public:
  Table() = default;
  Table(std::size_t rows, std::size_t width, double value = 0) : width_(width), cells_(rows * width, value) {}
  Table(std::span<const double> cells, std::size_t width)
      : width_(width), cells_(cells.begin(), cells.end()) {}

  double* operator[](std::size_t row) { return cells_.data() + row * width_; }
  const double* operator[](std::size_t row) const { return cells_.data() + row * width_; }

 private:
  std::size_t width_ = 0;
  std::vector<double> cells_;
};

// Students who can walk to the same stops are a group. A student with just one stop is captive to it.
struct Network {
  int nodes = 0;
  int capacity = 0;
  int max_stops = 0;
  double max_ride = 0;
  Table distance;
  Table ride;                   // What each arc adds to the first stop's ride; 0 out of the school.
  Ints students;                // By group.
  std::vector<Ints> stops_of;   // By group.
  std::vector<Ints> groups_at;  // By node.
  Ints captive;                 // By node: the students who have no other stop.

  int groups() const { return static_cast<int>(students.size()); }

  // Derives `groups_at` and `captive` from the other fields.
  void index() {
    groups_at.assign(nodes, {});
    captive.assign(nodes, 0);
    for (int group = 0; group < groups(); ++group) {
      for (int stop : stops_of[group]) groups_at[stop].push_back(group);
      if (stops_of[group].size() == 1) captive[stops_of[group][0]] += students[group];
    }
  }
};

}  // namespace runcut::school_pricing
