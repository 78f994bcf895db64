// The Python bindings of the agreement kernel. They check what could make it read out of bounds, and
// ../_native.pyi documents the arguments.
#include "agreement/pricing.hpp"
#include "binding.hpp"

namespace runcut::duties::agreement {
namespace {

using namespace nb::literals;
using Times = Array<Seconds, -1, -1>;

using Tiers = std::vector<std::array<double, 2>>;

std::vector<Tier> read_tiers(const Tiers& given) {
  std::vector<Tier> tiers;
  for (const auto& [after, premium] : given) tiers.push_back({after, premium});
  return tiers;
}

std::vector<Place> flagged(const Array<bool, -1>& flags) {
  std::vector<Place> places;
  for (Place place = 0; place < std::ssize(flags); ++place) {
    if (flags(place)) places.push_back(place);
  }
  return places;
}

// A limit that is left out is off.
void make_rules(Rules* self, const Times& times, const Array<bool, -1>& break_places,
                const Array<bool, -1>& split_places, Seconds min_break, Seconds max_stretch,
                const nb::dict& limits, const Tiers& overtime, const Tiers& spread,
                std::tuple<Seconds, Seconds, double> night) {
  const auto places = static_cast<Place>(break_places.size());
  require(times.size() == break_places.size() * places && split_places.size() == break_places.size(),
          "the times do not fit the places");
  Limits given(limits);
  int on_foot = 0;
  given.take("on_foot", on_foot);
  Rules rules{{{times.data(), times.data() + times.size()},
               places,
               !on_foot,
               min_break,
               max_stretch,
               {break_places.data(), break_places.data() + places}}};
  rules.on_foot = on_foot;
  const auto [night_opens, night_length, night_premium] = night;
  rules.premiums = {read_tiers(overtime), read_tiers(spread), {night_opens, night_length}, night_premium};
  rules.marked_journeys = {MarkedJourneys(flagged(break_places), on_foot, night_length > 0),
                           MarkedJourneys(flagged(split_places), on_foot, night_length > 0)};
  given.take("depot", rules.depot);
  given.take("min_duration", rules.min_duration);
  given.take("max_duration", rules.max_duration);
  given.take("max_effective", rules.max_effective);
  given.take("max_driving", rules.max_driving);
  given.take("max_gap", rules.max_gap);
  given.take("pull_out", rules.pull_out);
  given.take("breaks_between_trips", rules.breaks_between_trips);
  given.take("guaranteed", rules.guaranteed);
  given.take("sign_on", rules.sign_on);
  given.take("sign_off", rules.sign_off);
  given.take("earliest_start", rules.earliest_start);
  given.take("latest_start", rules.latest_start);
  given.take("earliest_end", rules.earliest_end);
  given.take("latest_end", rules.latest_end);
  given.take("max_changes", rules.max_changes);
  given.take("min_pieces", rules.min_pieces);
  given.take("max_pieces", rules.max_pieces);
  given.take("min_piece", rules.min_piece);
  given.take("max_piece", rules.max_piece);
  given.take("min_portion", rules.min_portion);
  given.take("max_portion", rules.max_portion);
  given.take("min_longs", rules.min_longs);
  given.take("max_longs", rules.max_longs);
  given.take("min_long", rules.min_long);
  given.take("max_long", rules.max_long);
  given.take("min_long_total", rules.min_long_total);
  given.take("max_long_total", rules.max_long_total);
  given.take("splits", rules.splits);
  given.take("min_split", rules.min_split);
  given.take("max_split", rules.max_split);
  given.take("longs_paid", rules.longs_paid);
  given.take("shorts_paid", rules.shorts_paid);
  given.take("breaks_in_gaps", rules.breaks_in_gaps);
  given.take("break_millionths", rules.break_millionths);
  given.take("needs_grade", rules.needs_grade);
  given.take("max_grade", rules.max_grade);
  require(given.all_taken(), "a limit has an unknown name");
  require(rules.depot < places && rules.max_duration < kFar && rules.max_pieces > 0,
          "a limit is out of range");
  // A limit on changes that cannot bind would only stand in the way of dominance.
  if (rules.max_changes >= rules.max_pieces - 1) rules.max_changes = kFar;
  new (self) Rules(rules);
}

void make_network(CachedNetwork* self, const Array<std::int32_t, -1, 8>& table, Place places) {
  const int count = static_cast<int>(table.shape(0));
  std::vector<Node> nodes;
  for (int k = 0; k < count; ++k) {
    const Node& node = nodes.emplace_back(table(k, 0), table(k, 1), table(k, 2), table(k, 3), table(k, 4),
                                          table(k, 5), table(k, 6), table(k, 7));
    for (const Place place : {node.origin, node.destination}) {
      require(0 <= place && place < places, "a node names an unknown place");
    }
    require(node.link < count && (node.role < kOutward || node.link >= 0), "a node names an unknown task");
    require(!node.is_task() || node.block >= 0, "a task has no block");
    require(-kFar / 2 < node.start && node.start <= node.end && node.end < kFar / 2,
            "a node's times are out of range");
    require(k == 0 || nodes[k - 1].start <= node.start, "the nodes are out of order");
  }
  new (self) CachedNetwork(std::move(nodes), places);
}

void make_pricer(Pricer* self, const Rules& rules, const Times& quickest) {
  const std::size_t places = rules.transfers.places();
  require(quickest.size() == places * places, "the times do not fit the places");
  new (self) Pricer(rules, view(quickest));
}

auto price(Pricer& pricer, CachedNetwork& network, const Array<double, -1>& costs,
           const Array<std::uint8_t, -1>& relief_flags, const std::vector<std::array<std::int32_t, 3>>& pairs,
           std::array<double, 3> rates, double cutoff, std::tuple<int, bool, bool> stage, int most_per_task,
           std::size_t max_labels, double seconds, const StopFlag& stop) {
  require(costs.size() == network.nodes.size() && relief_flags.size() == costs.size() &&
              network.places == pricer.rules.transfers.places(),
          "the prices do not fit the network");
  std::vector<PairBranch> pair_branches;
  for (const auto& [one, other, allowed] : pairs) pair_branches.push_back({one, other, allowed});
  const Pay pay({rates[0], rates[1], rates[2]}, pricer.rules.pay_terms());
  const auto [beam_width, narrow, proves] = stage;
  const Effort effort{cutoff, beam_width, narrow, proves, most_per_task, max_labels};
  PricedDuties found = pricer.price(network, {view(costs), view(relief_flags), pair_branches, pay}, effort,
                                    {seconds, stop.data()});
  return std::tuple(std::move(found.duties), found.least, found.work);
}

auto depot_transfer(const Pricer& pricer, Place place, bool homeward, int index) {
  const DepotTransfer& way = (homeward ? pricer.to_depot : pricer.from_depot).at(place).at(index);
  return std::tuple(way.place, way.journey, way.total, way.saves_pull_out);
}

std::tuple<std::vector<Place>, int> breaks(Pricer& pricer, Place from, Place to, int journey, int mark) {
  Rules& rules = pricer.rules;
  require(0 <= std::min(from, to) && std::max(from, to) < rules.transfers.places(), "no such place");
  require(kUnmarked <= mark && mark <= kSplit, "no such mark");
  if (journey < 0) return {std::vector<Place>(), -1};
  if (mark == kUnmarked) return {rules.transfers.journeys(from, to).at(journey).breaks, -1};
  const MarkedJourney& found = rules.journeys_with(mark, from, to).at(journey);
  return {found.breaks, found.marked};
}

}  // namespace

void bind(nb::module_& module) {
  const auto unlocked = nb::call_guard<nb::gil_scoped_release>();
  nb::class_<Rules>(module, "AgreementRules").def("__init__", &make_rules);
  nb::class_<CachedNetwork>(module, "AgreementNetwork").def("__init__", &make_network);
  nb::class_<Pricer>(module, "AgreementPricer")
      .def("__init__", &make_pricer)
      .def("price", &price, "network"_a, "costs"_a, "relief_flags"_a, "pair_branches"_a, "rates"_a,
           "cutoff"_a, "stage"_a, "most_per_task"_a, "max_labels"_a, "seconds"_a, "stop"_a, unlocked)
      .def("breaks", &breaks)
      .def("depot_transfer", &depot_transfer);
}

}  // namespace runcut::duties::agreement
