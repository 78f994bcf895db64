// Sets of stops for the local search of cut separation, which changes them one stop at a time.
//
// A set's shortfall is the whole buses that its students need, less what the fractional plan supplies; a cut
// is broken where that is above 0. The unrounded shortfall counts fractions of a bus, and guides a set's
// growth. Both are given as they would be after a stop is flipped in or out, and stop 0 stands for no flip.
#pragma once

#include <algorithm>

#include "network.hpp"

namespace runcut::school_pricing {

// A set of stops and the students who have no stop outside it. Unused stops cost nothing, so it has them all.
struct Area {
  Area(const Network& network, const std::vector<bool>& used)
      : network(&network),
        inside(network.nodes),
        gains(network.nodes),
        outside(network.groups()),
        sums(network.groups()) {
    for (int group = 0; group < network.groups(); ++group) {
      for (int stop : network.stops_of[group])
        if (used[stop]) {
          ++outside[group];
          sums[group] += stop;
        }
      count(group, 1);
    }
  }

  // Calls `on_group(group, students)` for each group that a flip would bring in, or with a minus take out.
  void each_change(int stop, auto on_group) const {
    if (!gains[stop]) return;
    for (int group : network->groups_at[stop])
      if (outside[group] == !inside[stop])
        on_group(group, (inside[stop] ? -1 : 1) * network->students[group]);
  }

  void flip(int stop) {
    const int by = inside[stop] ? -1 : 1;
    inside[stop] += by;
    for (int group : network->groups_at[stop]) {
      count(group, -1);
      outside[group] -= by;
      sums[group] -= by * stop;
      count(group, 1);
    }
  }

  int buses_for(int riders) const { return (riders + network->capacity - 1) / network->capacity; }
  int buses() const { return buses_for(students); }
  double seats_for(int riders) const { return static_cast<double>(riders) / network->capacity; }

  const Network* network;
  Ints inside;   // By used stop: 1 or 0.
  Ints gains;    // By used stop: what a flip would add to the students.
  Ints outside;  // By group: the number of its used stops outside.
  Ints sums;     // By group: the sum of those stops' numbers, which names the stop if there is just one.
  int students = 0;

 private:
  // Adds a group's part in `students` and `gains`, or with a `sign` of -1 takes it out.
  void count(int group, int sign) {
    if (outside[group] > 1) return;
    const int riders = sign * network->students[group];
    if (outside[group]) {
      gains[sums[group]] += riders;
      return;
    }
    students += riders;
    for (int stop : network->stops_of[group]) gains[stop] -= riders;
  }
};

// For rounded seat cuts: the supply is that of the routes which come within reach of the students.
struct Reached : Area {
  void flip(int stop) {
    reached = reached_after(stop);
    Area::flip(stop);
  }

  double shortfall(int stop = 0) const {
    const int riders = students + gains[stop], buses = buses_for(riders);
    return riders ? buses - supply(reached_after(stop), riders - (buses - 1) * network->capacity) : -1;
  }
  double unrounded_shortfall(int stop) const {
    return seats_for(students + gains[stop]) - supply(reached_after(stop), 1);
  }

  const Ints& reached_after(int stop) const {
    draft = reached;
    each_change(stop, [&](int group, int riders) {
      for (int route : (*reaching)[group]) draft[route] += riders;
    });
    return draft;
  }

  double supply(const Ints& riders, int seats) const {
    double sum = 0;
    for (std::size_t route = 0; route < values.size(); ++route)
      sum += values[route] * std::min(riders[route], seats);
    return sum / seats;
  }

  Ints cut() const {
    Ints groups;
    for (int group = 0; group < network->groups(); ++group)
      if (!outside[group]) groups.push_back(group);
    return groups;
  }

  const std::vector<Ints>* reaching;
  std::span<const double> values;
  Ints reached;  // By route: the set's students in its reach.
  mutable Ints draft = {};
};

// For rounded capacity cuts: the supply is the flow on the arcs that enter the set.
struct Entered : Area {
  void flip(int stop) {
    entries = entries_after(stop);
    Area::flip(stop);
  }

  double shortfall(int stop = 0) const {
    const int riders = students + gains[stop];
    return riders ? buses_for(riders) - entries_after(stop) : -1;
  }
  double unrounded_shortfall(int stop) const {
    return seats_for(students + gains[stop]) - entries_after(stop);
  }

  double entries_after(int stop) const {
    double change = 0;
    for (const auto& [other, in, out] : (*links)[stop]) change += inside[other] ? -out : in;
    return entries + (inside[stop] ? -change : change);
  }

  // An unused stop is left out unless its students need it, which keeps the cut tight for other flows.
  Ints cut() const {
    Ints needed = inside, stops;
    for (int group = 0; group < network->groups(); ++group)
      if (!outside[group])
        for (int stop : network->stops_of[group]) needed[stop] = 1;
    for (int stop = 1; stop < network->nodes; ++stop)
      if (needed[stop]) stops.push_back(stop);
    return stops;
  }

  struct Link {
    int other;
    double in, out;
  };
  const std::vector<std::vector<Link>>* links;
  double entries = 0;
};

}  // namespace runcut::school_pricing
