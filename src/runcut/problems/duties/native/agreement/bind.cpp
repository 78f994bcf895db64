#include "agreement/pricing.hpp"
#include "binding.hpp"

namespace runcut {
namespace {

using namespace crew;
using namespace nb::literals;
using Times = Array<Seconds, -1, -1>;

// A limit that is left out is off.
void make_contract(Contract* self, const Times& times, const Array<bool, -1>& break_places, Seconds min_break,
                   Seconds max_stretch, const nb::dict& limits) {
  const auto places = static_cast<Place>(break_places.size());
  require(times.size() == break_places.size() * places, "the times do not fit the places");
  Limits given(limits);
  int on_foot = 0;
  given.take("on_foot", on_foot);
  Contract contract{{{times.data(), times.data() + times.size()},
                     places,
                     !on_foot,
                     min_break,
                     max_stretch,
                     {break_places.data(), break_places.data() + places}}};
  contract.on_foot = on_foot;
  given.take("depot", contract.depot);
  given.take("min_duration", contract.min_duration);
  given.take("max_duration", contract.max_duration);
  given.take("max_effective", contract.max_effective);
  given.take("guaranteed", contract.guaranteed);
  given.take("sign_on", contract.sign_on);
  given.take("sign_off", contract.sign_off);
  given.take("earliest_start", contract.earliest_start);
  given.take("latest_start", contract.latest_start);
  given.take("earliest_end", contract.earliest_end);
  given.take("latest_end", contract.latest_end);
  given.take("max_changes", contract.max_changes);
  given.take("min_pieces", contract.min_pieces);
  given.take("max_pieces", contract.max_pieces);
  given.take("min_piece", contract.min_piece);
  given.take("max_piece", contract.max_piece);
  given.take("min_portion", contract.min_portion);
  given.take("max_portion", contract.max_portion);
  given.take("min_longs", contract.min_longs);
  given.take("max_longs", contract.max_longs);
  given.take("min_long", contract.min_long);
  given.take("max_long", contract.max_long);
  given.take("min_long_total", contract.min_long_total);
  given.take("max_long_total", contract.max_long_total);
  given.take("splits", contract.splits);
  given.take("min_split", contract.min_split);
  given.take("max_split", contract.max_split);
  given.take("longs_paid", contract.longs_paid);
  given.take("shorts_paid", contract.shorts_paid);
  given.take("breaks_in_gaps", contract.breaks_in_gaps);
  given.take("break_millionths", contract.break_millionths);
  given.take("needs_grade", contract.needs_grade);
  given.take("max_grade", contract.max_grade);
  require(
      given.all_taken() && contract.depot < places && contract.max_duration < kFar && contract.max_pieces > 0,
      "not a contract");
  new (self) Contract(contract);
}

void make_work(Desk* self, const Array<std::int32_t, -1, 8>& table, Place places) {
  std::vector<Stint> stints;
  for (int k = 0; k < static_cast<int>(table.shape(0)); ++k) {
    const Stint& s = stints.emplace_back(table(k, 0), table(k, 1), table(k, 2), table(k, 3), table(k, 4),
                                         table(k, 5), table(k, 6), table(k, 7));
    require(0 <= std::min(s.origin, s.destination) && std::max(s.origin, s.destination) < places &&
                s.link < static_cast<int>(table.shape(0)) && (s.role < kOutward || s.link >= 0) &&
                (!s.is_task() || s.block >= 0),
            "a stint names something unknown");
    require(
        -kFar / 2 < s.start && s.start <= s.end && s.end < kFar / 2 && (!k || stints[k - 1].start <= s.start),
        "a stint's times are out of range or order");
  }
  new (self) Desk(std::move(stints), places);
}

auto price(Pricer& pricer, Desk& work, const Array<double, -1>& costs, const Array<std::uint8_t, -1>& gates,
           const std::vector<std::array<std::int32_t, 3>>& given, std::array<double, 3> rates, double cutoff,
           std::tuple<int, bool, bool> stage, int most_per_task, std::size_t max_labels, double seconds,
           const StopFlag& stop) {
  require(costs.size() == work.stints.size() && gates.size() == costs.size() &&
              work.places == pricer.contract.transfers.places(),
          "the prices do not fit the work");
  std::vector<Clause> clauses;
  for (const auto& [one, other, allowed] : given) clauses.push_back({one, other, allowed});
  const auto [per_class, hasty, proves] = stage;
  Found found =
      pricer.price(work, {view(costs), view(gates), clauses, rates[0], rates[1], rates[2]},
                   {cutoff, per_class, hasty, proves, most_per_task, max_labels}, {seconds, stop.data()});
  return std::tuple(std::move(found.duties), found.least, found.work);
}

std::vector<Place> breaks(Pricer& pricer, Place from, Place to, int journey) {
  require(0 <= std::min(from, to) && std::max(from, to) < pricer.contract.transfers.places(),
          "no such place");
  return journey < 0 ? std::vector<Place>() : pricer.contract.transfers.journeys(from, to).at(journey).breaks;
}

}  // namespace

void bind_crew(nb::module_& module) {
  const auto unlocked = nb::call_guard<nb::gil_scoped_release>();
  nb::class_<Contract>(module, "CrewContract").def("__init__", &make_contract);
  nb::class_<Desk>(module, "CrewWork").def("__init__", &make_work);
  nb::class_<Pricer>(module, "CrewPricing")
      .def("__init__",
           [](Pricer* self, const Contract& contract, const Times& quickest) {
             require(
                 quickest.size() == std::size_t(contract.transfers.places()) * contract.transfers.places(),
                 "the times do not fit the places");
             new (self) Pricer(contract, view(quickest));
           })
      .def("price", &price, "work"_a, "costs"_a, "gates"_a, "clauses"_a, "rates"_a, "cutoff"_a, "stage"_a,
           "most_per_task"_a, "max_labels"_a, "seconds"_a, "stop"_a, unlocked)
      .def("breaks", &breaks)
      .def("way", [](const Pricer& self, Place place, bool homeward, int index) {
        const Way& way = (homeward ? self.homes : self.leads).at(place).at(index);
        return std::tuple(way.place, way.journey, way.total);
      });
}

}  // namespace runcut
