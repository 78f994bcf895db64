// The Python functions that decide when buses charge, which _native.pyi describes. Each call checks the
// shapes and ranges of its arguments, and then releases the GIL.
#include "arguments.hpp"
#include "curve_pricing.hpp"
#include "negotiation.hpp"

namespace runcut {
namespace {

using namespace blocks;
using StandTable = Array<double, -1, 7>;
using SlotTable = std::tuple<Floats, Array<std::int64_t, -1>, bool>;
using Spells = std::vector<std::tuple<int, std::int64_t, std::int64_t>>;

void check_days(const std::vector<int>& first, const std::vector<Stand>& stands) {
  require(!first.empty() && first.front() == 0 && first.back() == std::ssize(stands) &&
              std::ranges::adjacent_find(first, std::greater_equal()) == first.end(),
          "the days do not match the stands");
}

std::vector<Stand> stands_of(const StandTable& table, std::size_t sites) {
  std::vector<Stand> stands;
  for (std::size_t k = 0; k < table.shape(0); ++k) {
    stands.push_back({int(table(k, 0)), std::int64_t(table(k, 1)), std::int64_t(table(k, 2)), table(k, 3),
                      std::int64_t(table(k, 4)), table(k, 5), table(k, 6)});
    require(stands.back().site < int(sites) && stands.back().start <= stands.back().end,
            "a stand is out of range");
  }
  return stands;
}

std::optional<std::tuple<Spells, std::vector<int>>> negotiate(
    const std::vector<int>& first, const StandTable& table,
    const std::vector<std::tuple<double, double>>& sites,
    const std::vector<std::tuple<int, std::int64_t, std::int64_t, double>>& pinned, const Spells& known,
    const std::vector<double>& worth, std::int64_t least_seconds, std::int64_t cell_seconds,
    std::int64_t period) {
  const std::vector<Stand> stands = stands_of(table, sites.size());
  check_days(first, stands);
  require(worth.size() + 1 == first.size(), "there should be a worth for each bus");
  require(cell_seconds > 0 && period >= 0 && period % cell_seconds == 0,
          "the cells should divide the period");
  std::int64_t from = 0, to = 1;
  for (const Stand& stand : stands) {
    from = std::min(from, stand.start);
    to = std::max(to, stand.end);
  }
  for (const auto& [site, start, end, kw] : pinned) {
    require(0 <= site && site < std::ssize(sites), "a site is out of range");
    from = std::min(from, start);
    to = std::max(to, end);
  }
  std::vector<Spell> spells;
  for (const auto& [stand, start, end] : known) {
    require(0 <= stand && stand < std::ssize(stands) && stands[stand].site >= 0, "a spell is out of range");
    spells.push_back({stand, start, end});
  }
  nb::gil_scoped_release release;
  std::vector<Cells::Limit> limits;
  for (const auto& [plugs, kw] : sites) limits.push_back({plugs, kw});
  Cells cells(limits, cell_seconds, period ? 0 : from, period ? period : to);
  for (const auto& [site, start, end, kw] : pinned) cells.book(site, start, end, kw, 1);
  cells.forgive();
  Negotiation negotiation(first, stands, std::move(cells), spells, least_seconds);
  if (!negotiation.run(worth)) return std::nullopt;
  Spells found;
  for (const auto& [stand, start, end] : negotiation.spells()) found.emplace_back(stand, start, end);
  return std::tuple(found, negotiation.given_up);
}

Slots slots_of(const SlotTable& table) {
  const auto& [by_row, edges, daily] = table;
  const auto times = view(edges);
  require(times.size() > 1 && by_row.size() % times.size() == 0 &&
              std::ranges::adjacent_find(times, std::greater_equal()) == times.end(),
          "the slots do not match their prices");
  require(std::ranges::all_of(view(by_row), [](double price) { return price >= 0; }), "a price is below 0");
  return {view(by_row), times, daily};
}

auto cheapest_charges(const std::vector<int>& first, const StandTable& table, const SlotTable& slot_table,
                      const Floats& lengths, int first_row, std::uint64_t seed) {
  const Slots slots = slots_of(slot_table);
  const std::vector<Stand> stands = stands_of(table, slots.prices.size() / slots.edges.size());
  check_days(first, stands);
  require(lengths.size() == slots.prices.size(), "there should be a length for each row");
  std::vector<std::vector<std::tuple<int, double>>> all;
  {
    nb::gil_scoped_release release;
    Random random(seed);
    for (std::size_t bus = 0; bus + 1 < first.size(); ++bus) {
      const Day day = std::span(stands).subspan(first[bus], first[bus + 1] - first[bus]);
      all.push_back(CheapestCharges(day, slots, random).entries());
      for (auto& [row, entry] : all.back()) {
        entry /= lengths(row);
        row += first_row;
      }
    }
  }
  return all;
}

auto price_with_charges(const Network& net, const Ints& stand_of, const StandTable& table,
                        const SlotTable& slot_table, const Floats& earnings, double cost_weight,
                        const Floats& extra, double cutoff, int energy_levels, std::size_t max_labels,
                        int most_per_row, std::size_t most, double seconds, const StopFlag& stop) {
  const Slots slots = slots_of(slot_table);
  const std::vector<Stand> stands = stands_of(table, slots.prices.size() / slots.edges.size());
  require(stand_of.size() == net.id.size() && within(view(stand_of), -1, std::ssize(stands)) &&
              std::ranges::all_of(stands, [](const Stand& own) { return own.site >= 0 && own.rate > 0; }),
          "the stands do not match the arcs");
  const Prices given = prices(net, earnings, cost_weight, extra, cutoff, energy_levels, max_labels);
  nb::gil_scoped_release release;
  const Deadline deadline(seconds, stop.data());
  const CurvePricing pricing(net, given, view(stand_of), stands, slots, deadline);
  auto [found, least] = pricing.blocks(most_per_row, most);
  return std::tuple(listed(std::move(found)), pricing.exhaustive() ? std::optional(least) : std::nullopt,
                    pricing.work());
}

}  // namespace

void bind_charging(nb::module_& module) {
  using namespace nb::literals;
  module.def("cheapest_charges", cheapest_charges, "first"_a, "stands"_a, "slots"_a, "lengths"_a,
             "first_row"_a, "seed"_a);
  module.def("price_with_charges", price_with_charges, "network"_a, "stand_of"_a, "stands"_a, "slots"_a,
             "earnings"_a, "cost_weight"_a, "extra"_a, "cutoff"_a, "energy_levels"_a, "max_labels"_a,
             "most_per_row"_a, "most"_a, "seconds"_a, "stop"_a);
  module.def("negotiate", negotiate, "first"_a, "stands"_a, "sites"_a, "pinned"_a, "known"_a, "worth"_a,
             "least_seconds"_a, "cell_seconds"_a, "period"_a);
}

}  // namespace runcut
