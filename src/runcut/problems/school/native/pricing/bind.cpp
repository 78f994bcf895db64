// Binds route pricing and cut separation. Each call checks its arguments, and then releases the GIL.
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

void require_stops(const auto& stops, const Network& network) {
  require(std::ranges::all_of(stops, [&](int stop) { return 0 < stop && stop < network.nodes; }),
          "no such stop");
}

// Local search keeps this many routes for each stop as starts for later rounds. Each is priced anew in every
// round.
constexpr std::size_t kRecentPerStop = 10;

// What lasts from one round of pricing to the next.
struct PricingKernel {
  Network network;
  Memories memories;
  std::vector<Route> recent;
};

using SeatRows = std::vector<std::tuple<Array<std::uint8_t, -1>, int, double>>;
using PenaltyRows = std::vector<std::tuple<std::array<std::int32_t, 3>, double>>;
using PairingRows = std::vector<std::tuple<int, int, bool>>;

std::vector<SeatPrice> read_seats(const SeatRows& rows, const Network& network) {
  std::vector<SeatPrice> prices;
  for (const auto& [members, most, per_student] : rows) {
    require(std::ssize(members) == network.groups() && per_student >= 0, "a seat price is malformed");
    prices.push_back({{}, most, per_student});
    for (int group = 0; group < network.groups(); ++group)
      if (members(group)) prices.back().groups.push_back(group);
  }
  return prices;
}

std::vector<TriplePrice> read_penalties(const PenaltyRows& rows, const Network& network) {
  std::vector<TriplePrice> prices;
  for (const auto& [stops, penalty] : rows) {
    require_stops(stops, network);
    require(penalty >= 0, "a penalty is negative");
    prices.push_back({stops, penalty});
  }
  return prices;
}

std::vector<Pairing> read_pairings(const PairingRows& rows, const Network& network) {
  std::vector<Pairing> pairings;
  for (const auto& [one, other, together] : rows) {
    require_stops(std::array{one, other}, network);
    pairings.push_back({one, other, together});
  }
  return pairings;
}

void bind_separator(nb::class_<PricingKernel>& type, const char* name, decltype(unseated)* separate) {
  type.def(name,
           [separate](const PricingKernel& self, const std::vector<Route>& routes, const Values& values) {
             require(routes.size() == values.size(), "each route needs a value");
             for (const Route& route : routes) require_stops(route, self.network);
             nb::gil_scoped_release release;
             return separate(self.network, routes, view(values));
           });
}

}  // namespace

void bind_school_pricing(nb::module_& module) {
  using namespace nb::literals;
  module.attr("MOST_PRICED_STOPS") = kMostNodes - 1;

  nb::class_<PricingKernel> type(module, "PricingKernel");
  type.def(
      "__init__",
      [](PricingKernel* self, const Square& distance, const Square& ride, Ints students,
         std::vector<Ints> stops_of, int capacity, int max_stops, double max_ride) {
        const int nodes = distance.shape(0);
        require(nodes > 0 && capacity > 0 && students.size() == stops_of.size(), "the network is malformed");
        Network network{nodes,
                        capacity,
                        max_stops,
                        max_ride,
                        square(distance, nodes),
                        square(ride, nodes),
                        std::move(students),
                        std::move(stops_of),
                        {},
                        {}};
        for (const Ints& stops : network.stops_of) require_stops(stops, network);
        network.index();
        new (self) PricingKernel{network, first_memories(network), {}};
      },
      "distance"_a, "ride"_a, "students"_a, "stops_of"_a, "capacity"_a, "max_stops"_a, "max_ride"_a);

  type.def(
      "price",
      [](PricingKernel& self, const Square& arcs, const SeatRows& seats, const PenaltyRows& penalties,
         const PairingRows& pairings, double cutoff, bool descend, int neighbours,
         std::size_t labels_per_node, std::size_t max_labels, double max_work, int per_stop, double seconds,
         const StopFlag& stop) {
        const Network& network = self.network;
        require(descend || network.nodes <= kMostNodes, "too many stops for labelling");
        auto seat_prices = read_seats(seats, network);
        auto triple_prices = read_penalties(penalties, network);
        auto pairs = read_pairings(pairings, network);
        Table arc_prices = square(arcs, network.nodes);

        nb::gil_scoped_release release;
        const Prices prices(network, std::move(arc_prices), std::move(seat_prices), std::move(triple_prices),
                            std::move(pairs));
        const Deadline deadline(seconds, stop.data());
        Found found =
            descend ? local_search(prices, self.recent, kRecentPerStop * network.nodes, cutoff, deadline)
                    : label(prices, self.memories,
                            {cutoff, neighbours, labels_per_node, max_labels, max_work}, deadline);
        std::vector<Route> routes = pick(std::move(found.routes), network.nodes, per_stop);
        self.recent.insert(self.recent.end(), routes.begin(), routes.end());
        return std::tuple(std::move(routes), found.bound, found.work);
      },
      "arcs"_a, "seats"_a, "penalties"_a, "pairings"_a, "cutoff"_a, "descend"_a, "neighbours"_a,
      "labels_per_node"_a, "max_labels"_a, "max_work"_a, "per_stop"_a, "seconds"_a, "stop"_a);

  bind_separator(type, "unseated", unseated);
  bind_separator(type, "underserved", underserved);
  type.def("underentered", [](const PricingKernel& self, const Square& flow) {
    const Table table = square(flow, self.network.nodes);
    nb::gil_scoped_release release;
    return underentered(self.network, table);
  });
}

}  // namespace runcut
