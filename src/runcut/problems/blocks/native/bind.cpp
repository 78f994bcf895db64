// The Python class `BlockNetwork`, whose methods _native.pyi describes. Each call checks the shapes and
// ranges of its arguments, and then releases the GIL. A network never changes, so threads may share one.
#include "annealing.hpp"
#include "arguments.hpp"
#include "soft.hpp"

namespace runcut {
namespace {

using namespace blocks;
using Flags = Array<std::uint8_t, -1>;
using Members = Array<std::uint8_t, -1, -1>;
using Chains = std::vector<std::tuple<int, Rows>>;  // Each with its fleet.

Quotas quotas(const Network& net, const Members& members, const Rows& spare) {
  require(int(members.shape(0)) == net.fleets() && members.shape(1) == spare.size(),
          "the quotas do not match");
  return {view(members), spare};
}

void check(const Network& net, const Chains& chains) {
  std::vector<char> seen(net.rows);
  for (const auto& [fleet, rows] : chains) {
    require(0 <= fleet && fleet < net.fleets() && within(rows, 0, net.rows), "a block is out of range");
    for (auto row : rows) require(!seen[row]++, "a row is in two blocks");
  }
}

// Leaves out the chains that are no path, or that the quotas have no bus for.
void enter(ChainSet& state, const Chains& chains) {
  const Chain none;
  for (const auto& [fleet, rows] : chains)
    if (state.allows(kNoBus, kNoBus, kNoBus, fleet) && state.cost({fleet, none, 0, rows, none, 0}) < kNever)
      state.set(std::ssize(state.chains), fleet, rows);
}

void construct(Network* net, std::int32_t rows, const Ints& first, const Ints& row, const Ints& tail,
               const Ints& head, const Ints& way, const Floats& cost, const Array<double, -1, 3>& charge) {
  const std::size_t arcs = tail.size(), nodes = row.size();
  require(head.size() == arcs && way.size() == arcs && cost.size() == arcs &&
              (charge.size() == 0 || charge.shape(0) == arcs),
          "the arcs do not match");
  require(first.size() > 0 && first(0) == 0 && std::size_t(first(first.size() - 1)) == nodes,
          "the fleets do not match the nodes");
  std::vector<std::int32_t> end;
  for (std::size_t k = 1; k < first.size(); ++k) {
    require(first(k) >= first(k - 1) + 2, "a fleet needs a source and a sink");
    end.resize(first(k), first(k));
  }
  require(within(view(row), -1, rows) && within(view(tail), 0, nodes), "a row or a node is out of range");
  for (std::size_t a = 0; a < arcs; ++a)
    require(tail(a) < head(a) && head(a) < end[tail(a)], "an arc should lead to a later node of its fleet");
  nb::gil_scoped_release release;
  new (net)
      Network(rows, view(first), view(row), view(tail), view(head), view(way), view(cost), view(charge));
}

}  // namespace

void bind_blocks(nb::module_& module) {
  using namespace nb::literals;
  using Output = nb::ndarray<double, nb::shape<-1>, nb::c_contig, nb::device::cpu>;

  nb::class_<Network>(module, "BlockNetwork")
      .def("__init__", construct, "rows"_a, "first"_a, "row"_a, "tail"_a, "head"_a, "way"_a, "cost"_a,
           "charge"_a)
      .def(
          "price",
          [](const Network& net, const Floats& earnings, double cost_weight, const Floats& extra,
             double cutoff, int energy_levels, std::size_t max_labels, int most_per_row, std::size_t most,
             double seconds, const StopFlag& stop) {
            const Prices given = prices(net, earnings, cost_weight, extra, cutoff, energy_levels, max_labels);
            nb::gil_scoped_release release;
            const Deadline deadline(seconds, stop.data());
            const Pricing pricing(net, given, deadline);
            auto [found, least] = pricing.blocks(most_per_row, most);
            return std::tuple(listed(std::move(found)),
                              pricing.exhaustive() ? std::optional(least) : std::nullopt, pricing.work());
          },
          "earnings"_a, "cost_weight"_a, "extra"_a, "cutoff"_a, "energy_levels"_a, "max_labels"_a,
          "most_per_row"_a, "most"_a, "seconds"_a, "stop"_a)
      .def(
          "through",
          [](const Network& net, const Floats& earnings, double cost_weight, const Floats& extra,
             double cutoff, std::size_t max_labels, Output costs, double seconds, const StopFlag& stop) {
            const Prices given = prices(net, earnings, cost_weight, extra, cutoff, 0, max_labels);
            require(costs.size() == net.id.size(), "there should be room for each arc");
            nb::gil_scoped_release release;
            const Deadline deadline(seconds, stop.data());
            const Pricing pricing(net, given, deadline);
            if (pricing.exhaustive()) pricing.through(view(costs));
            return std::tuple(pricing.exhaustive(), pricing.work());
          },
          "earnings"_a, "cost_weight"_a, "extra"_a, "cutoff"_a, "max_labels"_a, "costs"_a.noconvert(),
          "seconds"_a, "stop"_a)
      .def(
          "balance",
          [](const Network& net, const Flags& counted, const Flags& active, const Members& members,
             const Rows& spare, double temperature, double skip_cost, int levels, double energy_margin,
             int iterations, double tolerance, Output duals, Output log_flows, double seconds,
             const StopFlag& stop) {
            const Quotas given = quotas(net, members, spare);
            require(int(counted.size()) == net.rows && duals.size() == net.rows + spare.size(),
                    "the rows do not match");
            require(active.size() == net.id.size() && log_flows.size() == net.id.size(),
                    "the arcs do not match");
            require(temperature > 0 && (levels == 1 || (0 < levels && levels <= 512 && levels % 32 == 0)),
                    "the temperature or the levels are out of range");
            nb::gil_scoped_release release;
            return balance({net, view(counted), view(active), given.members, spare},
                           {temperature, skip_cost, levels, energy_margin, iterations, tolerance},
                           view(duals), view(log_flows), {seconds, stop.data()});
          },
          "counted"_a, "active"_a, "members"_a, "spare"_a, "temperature"_a, "skip_cost"_a, "levels"_a,
          "energy_margin"_a, "iterations"_a, "tolerance"_a, "duals"_a.noconvert(), "log_flows"_a.noconvert(),
          "seconds"_a, "stop"_a)
      .def(
          "schedule",
          [](const Network& net, const Rows& rows, const Members& members, const Rows& spare) {
            require(within(rows, 0, net.rows), "a row is out of range");
            Quotas given = quotas(net, members, spare);
            nb::gil_scoped_release release;
            ChainSet state(net, std::move(given), 0);
            schedule(state, rows);
            return listed(state.blocks());
          },
          "rows"_a, "members"_a, "spare"_a)
      .def(
          "anneal",
          [](const Network& net, const Chains& start, const Members& members, const Rows& spare,
             double penalty, double fine, std::int64_t moves, double first_temperature,
             double last_temperature, std::uint64_t seed, double seconds, const StopFlag& stop) {
            check(net, start);
            Quotas given = quotas(net, members, spare);
            nb::gil_scoped_release release;
            ChainSet state(net, std::move(given), penalty);
            enter(state, start);
            auto best = Annealing(state, seed)
                            .run({moves, first_temperature, last_temperature, fine}, {seconds, stop.data()});
            return std::tuple(listed(best ? std::move(*best) : state.blocks()), state.work);
          },
          "start"_a, "members"_a, "spare"_a, "penalty"_a, "fine"_a, "moves"_a, "first_temperature"_a,
          "last_temperature"_a, "seed"_a, "seconds"_a, "stop"_a);
}

}  // namespace runcut
