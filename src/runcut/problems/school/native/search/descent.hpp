// Local search. No move leaves more students waiting or breaks a rule.
#pragma once

#include "search/insertion.hpp"

namespace runcut::school {

class Descent {
 public:
  Descent(Routing& routing, Inserter& inserter, Random& random)
      : routing_(routing), catchment_(routing.catchment), inserter_(inserter), random_(random) {}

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
  double cost(int from, int to) const { return catchment_.cost(from, to); }
  bool gains(double change) const { return change < -catchment_.tolerance; }

  Routing& routing_;
  const Catchment& catchment_;
  Inserter& inserter_;
  Random& random_;
  Stops queue_, first_, second_;
  Students stranded_;
};

}  // namespace runcut::school
