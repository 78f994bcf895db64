// The two searches for routes of negative reduced cost: local search and labelling.
//
// Both take a round's prices, and return legal routes with their exact reduced costs. Work is counted in
// steps of a few nanoseconds each.
#pragma once

#include <cstdint>
#include <vector>

#include "deadline.hpp"
#include "prices.hpp"

namespace runcut::school_pricing {

inline constexpr int kMostNodes = 256;  // For labelling: the size of a label's largest set of stops.

struct PricedRoute {
  double cost;
  Route stops;
};

struct Found {
  std::vector<PricedRoute> routes;
  double bound = -kNever;  // On the reduced cost of every allowed route.
  std::uint64_t work = 0;
};

struct Effort {
  double cutoff;                // Only routes that cost less are sought.
  int neighbours;               // A stop leads only to this many of its nearest; 0 for all.
  std::size_t labels_per_node;  // 0 keeps all.
  std::size_t max_labels;
  double max_work;
};

// The neighbourhoods of the ng-route relaxation, which last from round to round.
struct Memories {
  std::vector<Ints> at;  // By node: the earlier stops that a label there still knows of. They grow as needed.
  double last_work = 0;  // Of the latest exhaustive search.
};

// Each stop starts by remembering the nearest few stops that have captive students.
Memories first_memories(const Network& network);

// Starts from each single stop and from the cheapest of some known routes, of which it keeps the best
// `most_known`.
Found local_search(const Prices& prices, std::vector<Route>& known, std::size_t most_known, double cutoff,
                   const Deadline& deadline);

// Exhaustive, and so the only search with a bound, if the effort limits neither neighbours nor labels per
// node.
Found label(const Prices& prices, Memories& memories, const Effort& effort, const Deadline& deadline);

// The cheapest routes, no two with the same stops and at most `per_stop` at any stop.
std::vector<Route> pick(std::vector<PricedRoute> routes, int nodes, int per_stop);

}  // namespace runcut::school_pricing
