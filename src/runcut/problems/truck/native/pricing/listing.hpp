// Route enumeration.
#pragma once

#include <optional>

#include "completion.hpp"
#include "route_list.hpp"

namespace runcut::truck {

inline constexpr int kMostListedCustomers = 255;

// The routes below some cost that visit no one twice and keep the network's own rules, save those for which
// the same customers have a shorter one. Nothing if that takes more than `most` labels.
std::optional<RouteList> list_routes(const Round& round, const Side<true>& backward, double below,
                                     std::span<const std::uint8_t> arcs, std::size_t most);

}  // namespace runcut::truck
