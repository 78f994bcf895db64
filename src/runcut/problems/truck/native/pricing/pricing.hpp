// The searches that column generation asks for.
#pragma once

#include <optional>

#include "completion.hpp"
#include "harvest.hpp"
#include "route_list.hpp"

namespace runcut::truck {

enum class Direction { kBoth, kForward, kBackward };

struct Found {
  std::vector<Stops> routes;
  std::optional<double> least;  // No route is cheaper; known only after an exhaustive search.
  bool overloaded = false;      // The cheapest route that it met is.
  std::size_t labels = 0;
};

// Rules that are not plain are always priced forward.
Found price(const Round& round, Direction direction, const Wanted& wanted);

struct Reduced {
  std::vector<std::uint8_t> arcs;   // Whether each is on some route that is cheap enough.
  std::optional<RouteList> routes;  // Those routes, if they are few.
};

// Nothing if the allowance runs out before the arcs are known.
std::optional<Reduced> reduce(const Round& round, double below, std::size_t most_listed);

}  // namespace runcut::truck
