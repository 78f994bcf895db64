#include <algorithm>

#include "binding.hpp"
#include "pricing.hpp"
#include "separation.hpp"

namespace runcut {
namespace {

using namespace school_pricing;
using Square = Array<double, -1, -1>;
using Values = Array<double, -1>;

Table square(const Square& cells, std::size_t nodes) {
  require(cells.shape(0) == nodes && cells.shape(1) == nodes,
          "a matrix needs a row and a column for each node");
  return {view(cells), nodes};
}

void require_stops(const auto& stops, const District& district) {
  require(std::ranges::all_of(stops, [&](int stop) { return 0 < stop && stop < district.nodes; }),
          "no such stop");
}

constexpr std::size_t kRecentPerStop = 10;

// What lasts from one round of pricing to the next.
struct RouteSearch {
  District district;
  Memories memories;
  std::vector<Route> recent;
};

void bind_separator(nb::class_<RouteSearch>& type, const char* name, decltype(unseated)* separate) {
  type.def(name, [separate](const RouteSearch& self, const std::vector<Route>& routes, const Values& values) {
    require(routes.size() == values.size(), "each route needs a value");
    for (const Route& route : routes) require_stops(route, self.district);
    nb::gil_scoped_release release;
    return separate(self.district, routes, view(values));
  });
}

}  // namespace

void bind_school_pricing(nb::module_& module) {
  using namespace nb::literals;
  module.attr("MOST_PRICED_STOPS") = kMostNodes - 1;

  nb::class_<RouteSearch> type(module, "RouteSearch");
  type.def(
      "__init__",
      [](RouteSearch* self, const Square& distance, const Square& ride, Ints students,
         std::vector<Ints> stops_of, int capacity, int max_stops, double max_ride) {
        const int nodes = distance.shape(0);
        require(nodes > 0 && capacity > 0 && students.size() == stops_of.size(), "the district is malformed");
        District district{nodes,
                          capacity,
                          max_stops,
                          max_ride,
                          square(distance, nodes),
                          square(ride, nodes),
                          std::move(students),
                          std::move(stops_of),
                          {},
                          {}};
        for (const Ints& stops : district.stops_of) require_stops(stops, district);
        district.index();
        new (self) RouteSearch{district, first_memories(district), {}};
      },
      "distance"_a, "ride"_a, "students"_a, "stops_of"_a, "capacity"_a, "max_stops"_a, "max_ride"_a);

  type.def(
      "price",
      [](RouteSearch& self, const Square& arcs,
         const std::vector<std::tuple<Array<std::uint8_t, -1>, int, double>>& seats,
         const std::vector<std::tuple<std::array<std::int32_t, 3>, double>>& tolls,
         const std::vector<std::tuple<int, int, bool>>& pairings, double cutoff, bool descend, int neighbours,
         std::size_t labels_per_node, std::size_t max_labels, double max_work, int per_stop, double seconds,
         const StopFlag& stop) {
        const District& district = self.district;
        require(descend || district.nodes <= kMostNodes, "too many stops for labelling");
        std::vector<SeatPrice> seat_prices;
        for (const auto& [members, most, per_student] : seats) {
          require(std::ssize(members) == district.groups() && per_student >= 0, "a seat price is malformed");
          seat_prices.push_back({{}, most, per_student});
          for (int group = 0; group < district.groups(); ++group)
            if (members(group)) seat_prices.back().groups.push_back(group);
        }
        std::vector<Toll> toll_prices;
        for (const auto& [stops, toll] : tolls) {
          require_stops(stops, district), require(toll >= 0, "a toll is negative");
          toll_prices.push_back({stops, toll});
        }
        std::vector<Pairing> pairs;
        for (const auto& [one, other, together] : pairings) {
          require_stops(std::array{one, other}, district);
          pairs.push_back({one, other, together});
        }
        Table arc_prices = square(arcs, district.nodes);

        nb::gil_scoped_release release;
        const Prices prices(district, std::move(arc_prices), std::move(seat_prices), std::move(toll_prices),
                            std::move(pairs));
        const Deadline deadline(seconds, stop.data());
        Found found =
            descend ? local_search(prices, self.recent, kRecentPerStop * district.nodes, cutoff, deadline)
                    : label(prices, self.memories,
                            {cutoff, neighbours, labels_per_node, max_labels, max_work}, deadline);
        std::vector<Route> routes = pick(std::move(found.routes), district.nodes, per_stop);
        self.recent.insert(self.recent.end(), routes.begin(), routes.end());
        return std::tuple(std::move(routes), found.bound, found.work);
      },
      "arcs"_a, "seats"_a, "tolls"_a, "pairings"_a, "cutoff"_a, "descend"_a, "neighbours"_a,
      "labels_per_node"_a, "max_labels"_a, "max_work"_a, "per_stop"_a, "seconds"_a, "stop"_a);

  bind_separator(type, "unseated", unseated);
  bind_separator(type, "underserved", underserved);
  type.def("underentered", [](const RouteSearch& self, const Square& flow) {
    const Table table = square(flow, self.district.nodes);
    nb::gil_scoped_release release;
    return underentered(self.district, table);
  });
}

}  // namespace runcut
