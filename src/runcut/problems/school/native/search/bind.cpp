// Binds the kernels of the search. Each call checks its arguments, and the long ones then release the GIL.
#include <algorithm>

#include "binding.hpp"
#include "search/boarding.hpp"
#include "search/rebuild.hpp"

namespace runcut {

namespace {

using school::SearchData;
using school::Stops;
using Routes = std::vector<Stops>;

bool are_stops(const Stops& stops, std::size_t nodes) {
  return std::ranges::all_of(stops, [&](int stop) { return stop > 0 && std::size_t(stop) < nodes; });
}

void require_disjoint(const SearchData& data, const Routes& routes) {
  std::vector<int> visits(data.nodes, 0);
  for (const Stops& route : routes) {
    require(are_stops(route, data.nodes), "a route has an unknown stop");
    for (int stop : route) require(!visits[stop]++, "a stop is visited twice");
  }
}

}  // namespace

void bind_school_search(nb::module_& module) {
  using namespace nb::literals;

  nb::class_<SearchData>(module, "SearchData")
      .def(
          "__init__",
          [](SearchData* self, const Array<double, -1, -1>& cost, const Array<bool, -1, -1>& groups,
             const Array<std::int32_t, -1>& sizes, Routes minimal_routes, int capacity, int least_buses,
             int most_buses, int most_stops, double longest_ride) {
            const auto nodes = minimal_routes.size();
            require(nodes && cost.shape(0) == nodes && cost.shape(1) == nodes, "the costs do not match");
            require(groups.shape(0) == sizes.size() && groups.shape(1) == nodes, "the groups do not match");
            require(std::ranges::all_of(minimal_routes,
                                        [&](const Stops& route) { return are_stops(route, nodes); }),
                    "a minimal route has an unknown stop");
            require(capacity > 0 && most_stops > 0 && longest_ride >= 0, "a limit is out of range");
            new (self) SearchData(view(cost), view(groups), view(sizes), std::move(minimal_routes),
                                  {capacity, least_buses, most_buses, most_stops, longest_ride});
          },
          "cost"_a, "groups"_a, "sizes"_a, "minimal_routes"_a, "capacity"_a, "least_buses"_a, "most_buses"_a,
          "most_stops"_a, "longest_ride"_a)
      .def(
          "waiting",
          [](const SearchData& data, const Routes& routes) {
            require_disjoint(data, routes);
            return school::count_waiting(data, routes);
          },
          "routes"_a)
      .def(
          "rebuild",
          [](const SearchData& data, const Routes& routes, const Stops& removed, int retries, int most_stops,
             double noise, double temperature, bool descends, std::uint64_t seed, double seconds,
             const StopFlag& stop) {
            require_disjoint(data, routes);
            require(are_stops(removed, data.nodes), "an unknown stop is removed");
            require(removed.empty() || !data.near[0].empty(), "no stop can be used");
            nb::gil_scoped_release release;
            auto rebuilt =
                school::rebuild(data, routes, removed, {retries, most_stops, noise, temperature, descends},
                                seed, {seconds, stop.data()});
            return std::tuple(std::move(rebuilt.routes), rebuilt.waiting, rebuilt.work);
          },
          "routes"_a, "removed"_a, "retries"_a, "most_stops"_a, "noise"_a, "temperature"_a, "descends"_a,
          "seed"_a, "seconds"_a, "stop"_a);

  module.def(
      "board",
      [](const Array<std::int64_t, -1>& starts, const Array<std::int32_t, -1>& buses,
         const Array<double, -1>& walks, int capacity) {
        require(capacity > 0, "a bus has no seats");
        require(starts.size() && starts(0) == 0 && std::ranges::is_sorted(view(starts)) &&
                    std::size_t(view(starts).back()) == buses.size() && walks.size() == buses.size() &&
                    std::ranges::all_of(view(buses), [](int bus) { return bus >= 0; }),
                "the options are malformed");
        nb::gil_scoped_release release;
        return school::board(view(starts), view(buses), view(walks), capacity);
      },
      "starts"_a, "buses"_a, "walks"_a, "capacity"_a);
}

}  // namespace runcut
