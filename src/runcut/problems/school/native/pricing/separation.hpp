// Cut separation: finds the students for whom a fractional plan has too few seats or buses.
//
// A plan is routes with their LP values, or a flow on arcs. The results are sets of groups or of stops; the
// caller makes the cuts, and tests by how much each is broken.
#pragma once

#include <span>
#include <vector>

#include "network.hpp"

namespace runcut::school_pricing {

// Sets of groups that the routes, each used as much as its value, cannot seat. There is none only if all fit.
std::vector<Ints> unseated(const Network& network, const std::vector<Route>& routes,
                           std::span<const double> values);

// Sets of groups that too few routes reach, once their need is rounded up to whole buses. A heuristic.
std::vector<Ints> underserved(const Network& network, const std::vector<Route>& routes,
                              std::span<const double> values);

// Sets of stops that the flow on arcs enters less often than the students confined to them need buses.
// Exact if the flow is whole.
std::vector<Ints> underentered(const Network& network, const Table& flow);

}  // namespace runcut::school_pricing
