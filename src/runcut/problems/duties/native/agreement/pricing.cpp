// One round of pricing: the completion bounds, a beam search, and perhaps an exhaustive search; see
// pricing.hpp.
#include "agreement/pricing.hpp"

#include "agreement/search.hpp"

namespace runcut::duties::agreement {
namespace {

// The exhaustive search seeks duties below this share of the beam's best reduced cost, if that is negative. A
// share nearer 1 prunes more, and gives the master fewer duties. The bound is the same with any.
constexpr double kExhaustiveCutoffShare = 0.7;

Effort exhaustive_effort(Effort effort, double beam_best) {
  effort.cutoff = std::min(effort.cutoff, std::max(beam_best, kExhaustiveCutoffShare * beam_best));
  effort.beam_width = 0;
  effort.narrow = false;
  return effort;
}

}  // namespace

Pricer::Pricer(const Rules& type_rules, std::span<const Seconds> quickest_times)
    : rules(type_rules), quickest(quickest_times.begin(), quickest_times.end()) {
  for (Place place = 0; place < rules.transfers.places(); ++place) {
    from_depot.push_back(rules.depot_transfers(place, false));
    to_depot.push_back(rules.depot_transfers(place, true));
  }
}

PricedDuties Pricer::price(CachedNetwork& network, const Prices& prices, const Effort& effort,
                           const Deadline& deadline) {
  const auto has_needed_grade = [&](const Node& node) { return node.grade > rules.needs_grade; };
  if (std::ranges::none_of(network.nodes, has_needed_grade)) return {{}, effort.cutoff, 0};

  PricedDuties found{{}, 0, network.same_bus.update(network, prices.nodes, rules.transfers)};
  network.arena.clear();
  CompletionBounds usual(rules, network, prices, quickest, to_depot);
  std::optional<CompletionBounds> before_long_trip;
  if (rules.needs_grade >= 0) before_long_trip.emplace(rules, network, prices, quickest, to_depot, &usual);
  const std::array bounds{&usual, before_long_trip ? &*before_long_trip : nullptr};

  Search beam(*this, network, prices, effort, bounds);
  found.least = beam.least_bound_of_any_start();
  if (found.least < effort.cutoff) beam.run(deadline);

  Spread spread(network.size(), effort.most_per_task);
  if (const double best = beam.best_found(); effort.proves && found.least < best) {
    const Effort full = exhaustive_effort(effort, best);
    Search exhaustive(*this, network, prices, full, bounds);
    if (exhaustive.run(deadline)) found.least = exhaustive.least();
    exhaustive.collect(spread, found.duties);
    found.work += exhaustive.work();
  }
  beam.collect(spread, found.duties);
  found.work += beam.work() + usual.work() + (before_long_trip ? before_long_trip->work() : 0);
  return found;
}

}  // namespace runcut::duties::agreement
