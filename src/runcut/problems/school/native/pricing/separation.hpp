// Finds the students for whom a fractional plan has too few seats or buses.
#pragma once

#include <span>
#include <vector>

#include "district.hpp"

namespace runcut::school_pricing {

// Sets of groups that the routes, each used as much as its value, cannot seat. There is none only if all fit.
std::vector<Ints> unseated(const District& district, const std::vector<Route>& routes,
                           std::span<const double> values);

// Sets of groups that too few routes reach, once their need is rounded up to whole buses. A heuristic.
std::vector<Ints> underserved(const District& district, const std::vector<Route>& routes,
                              std::span<const double> values);

// Sets of stops that the flow on arcs enters less often than the students confined to them need buses.
// Exact if the flow is whole.
std::vector<Ints> underentered(const District& district, const Table& flow);

}  // namespace runcut::school_pricing
