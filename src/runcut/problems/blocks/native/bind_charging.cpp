// The Python functions that decide when given buses charge, which _native.pyi describes. Each call checks the
// shapes and ranges of its arguments, and then releases the GIL.
#include "binding.hpp"
#include "negotiation.hpp"

namespace runcut {
namespace {

using namespace blocks;
using StandTable = Array<double, -1, 7>;
using Spells = std::vector<std::tuple<int, std::int64_t, std::int64_t>>;

std::vector<Stand> stands_of(const std::vector<int>& first, const StandTable& table, std::size_t sites) {
  require(!first.empty() && first.front() == 0 && std::size_t(first.back()) == table.shape(0) &&
              std::ranges::adjacent_find(first, std::greater_equal()) == first.end(),
          "the days do not match the stands");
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
  const std::vector<Stand> stands = stands_of(first, table, sites.size());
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

}  // namespace

void bind_charging(nb::module_& module) {
  using namespace nb::literals;
  module.def("negotiate", negotiate, "first"_a, "stands"_a, "sites"_a, "pinned"_a, "known"_a, "worth"_a,
             "least_seconds"_a, "cell_seconds"_a, "period"_a);
}

}  // namespace runcut
