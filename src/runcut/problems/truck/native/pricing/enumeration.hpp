// Route enumeration: lists every route that could be in a better plan, so that pricing need only read the
// list.
#pragma once

#include <optional>

#include "completion.hpp"
#include "route_list.hpp"

namespace runcut::truck {

inline constexpr int kMostListedCustomers = 255;  // A `RouteList` holds a stop in a byte.

// The routes over `arcs` of reduced cost less than `below` that visit no one twice and keep the network's own
// rules, save those for which the same customers have a shorter one. Nothing if that takes more than `most`
// labels. `backward` gives the completion bounds.
std::optional<RouteList> list_routes(const PricingContext& context, const Labeller<true>& backward,
                                     double below, std::span<const std::uint8_t> arcs, std::size_t most);

}  // namespace runcut::truck
