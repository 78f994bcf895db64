// The pricing kernel: finds routes of least reduced cost, and rules out arcs and routes by reduced cost.
//
// It takes the duals (prices.hpp) and an effort (context.hpp), and labels ng-routes (labeller.hpp) in one of
// four ways:
// - With a margin, as a heuristic: forwards, near the best routes of a quick backward sketch.
// - Plain rules: forwards and backwards up to a half-way point, where the two directions are joined.
// - Other rules, exhaustively: the relaxed rules are labelled first, and their backward labels then prune a
//   forward search under the full rules (completion.hpp).
// - Otherwise: in one direction, all the way.
//
// A least reduced cost is reported only by an exhaustive search that ran to its end. Cycles, ignored load,
// relaxed rules and penalties that are left out only add routes or lower their costs, so it is a valid lower
// bound.
#pragma once

#include <optional>

#include "best_routes.hpp"
#include "completion.hpp"
#include "route_list.hpp"

namespace runcut::truck {

enum class Direction { kBoth, kForward, kBackward };

struct Found {
  std::vector<Stops> routes;
  std::optional<double> least;  // No route is cheaper; known only after an exhaustive search.
  bool overloaded = false;      // The cheapest route that it met is over capacity, so load must be weighed.
  std::size_t labels = 0;
};

// The routes of reduced cost below the quota's cutoff. Rules that are not plain are always priced forward.
Found price(const PricingContext& context, Direction direction, const RouteQuota& quota);

struct Reduced {
  std::vector<std::uint8_t> arcs;   // Whether each is on some route that is cheap enough.
  std::optional<RouteList> routes;  // Those routes, if they are few.
};

// Arc fixing: finds the arcs of the routes whose reduced cost is less than `below`. Then it enumerates those
// routes, if that takes at most `most_listed` labels. Nothing if the work limit is reached before the arcs
// are known.
std::optional<Reduced> reduce(const PricingContext& context, double below, std::size_t most_listed);

}  // namespace runcut::truck
