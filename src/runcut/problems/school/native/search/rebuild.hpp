// Ruin and recreate: the repair behind one iteration of the search, which also builds the first plan.
//
// It takes legal routes and returns legal routes. Lengths and temperatures are in the unit of distance. The
// same seed gives the same result, unless the deadline passes.
#pragma once

#include "deadline.hpp"
#include "search/search_data.hpp"

namespace runcut::school {

struct Effort {
  int retries;         // Further small removals and insertions around the removed stops.
  int most_stops;      // That one of those removes.
  double noise;        // On the score of an opening, as a share.
  double temperature;  // At which the first retry accepts a longer plan; it falls to 0.
  bool descends;       // Whether local search follows each insertion.
};

struct Rebuilt {
  std::vector<Stops> routes;
  int waiting;        // Students with a usable stop in reach but no seat.
  std::int64_t work;  // In steps of about two nanoseconds.
};

// Closes the `removed` stops of legal routes, seats the students again, and returns the best plan met from
// there on: the one with the fewest students waiting, and then the shortest. With no `removed` stops, it
// completes the routes, and retries anywhere.
Rebuilt rebuild(const SearchData& data, const std::vector<Stops>& routes, const Stops& removed, Effort effort,
                std::uint64_t seed, const Deadline& deadline);

// How many students get no seat on these routes.
int count_waiting(const SearchData& data, const std::vector<Stops>& routes);

}  // namespace runcut::school
