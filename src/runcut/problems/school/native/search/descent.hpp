// Local search on a plan's routes, which takes the first move that shortens them.
//
// The moves close or replace a stop, add one to pass through, reverse a stretch (2-opt), swap two stops, and
// swap the tails of two routes (2-opt*). No move breaks a rule or leaves more students waiting.
#pragma once

#include "search/insertion.hpp"

namespace runcut::school {

class Descent {
 public:
  Descent(Routing& routing, Inserter& inserter, Random& random)
      : routing_(routing), data_(routing.data), inserter_(inserter), random_(random) {}

  // Tries moves at the stops disturbed since the last commit, and at those that its own moves disturb.
  void run(const Deadline& deadline);

 private:
  bool replace(int stop);
  bool pass_through(int stop, int closed);
  bool reorder(int stop, int other);
  bool exchange(int stop, int other);
  bool cross(int stop, int bus, int place);
  bool adopt(int bus, int other_bus);
  bool overloads(int bus, int other_bus);
  void revisit(int stop);
  double cost(int from, int to) const { return data_.cost(from, to); }
  bool gains(double change) const { return change < -data_.tolerance; }

  Routing& routing_;
  const SearchData& data_;
  Inserter& inserter_;
  Random& random_;
  Stops queue_;           // The stops at which moves are still to be tried.
  Stops first_, second_;  // The routes that a move proposes.
  Students stranded_;
};

}  // namespace runcut::school
