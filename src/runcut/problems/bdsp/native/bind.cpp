// Checks the arrays from Python, and calls the kernels of `bdsp` without the GIL. A row of the table of legs
// has the fields of `Leg`, in order.
#include "binding.hpp"
#include "pricing.hpp"
#include "trading.hpp"

namespace runcut {
namespace {

using namespace bdsp;
using namespace nb::literals;
using Legs = Array<std::int32_t, -1, 7>;
using Distances = Array<std::int32_t, -1, -1>;

Timetable read_timetable(const Legs& table, const Distances& distances) {
  require(distances.shape(0) == distances.shape(1), "the distances are not square");
  Timetable timetable{{}, view(distances), int(distances.shape(0))};
  for (std::size_t k = 0; k < table.shape(0); ++k) {
    const Leg leg{table(k, 0), table(k, 1), table(k, 2), table(k, 3), table(k, 4), table(k, 5), table(k, 6)};
    for (int place : {leg.origin, leg.destination})
      require(0 <= place && place < timetable.places, "a leg names an unknown place");
    require(-kLatest <= leg.start && leg.start < leg.end && leg.end <= kLatest,
            "a leg's times are out of range");
    require(leg.driving() <= kMostUnbrokenDriving && std::min(leg.sign_on, leg.sign_off) >= 0 &&
                std::max(leg.sign_on, leg.sign_off) < kRestDue,
            "a leg is no duty by itself");
    timetable.legs.push_back(leg);
  }
  return timetable;
}

}  // namespace

void bind_bdsp(nb::module_& module) {
  module.def(
      "bdsp_cost",
      [](const Legs& legs, const Distances& distances) {
        const Timetable timetable = read_timetable(legs, distances);
        require(!timetable.legs.empty(), "a duty needs a leg");
        std::vector<std::int32_t> rows;
        while (rows.size() < timetable.legs.size()) rows.push_back(std::int32_t(rows.size()));
        return timetable.cost(rows);
      },
      "legs"_a, "distances"_a);

  module.def(
      "trade_bdsp",
      [](const Legs& legs, const Distances& distances, const std::vector<Rows>& duties, std::int64_t moves,
         double hot, double cold, std::uint64_t seed, double seconds, const StopFlag& stop) {
        const Timetable timetable = read_timetable(legs, distances);
        std::vector<int> drivers(timetable.legs.size());
        for (const Rows& duty : duties) {
          for (std::int32_t row : duty) ++drivers.at(row);
          require(!duty.empty() && timetable.cost(duty), "a duty is not legal");
        }
        require(!duties.empty() && std::ranges::count(drivers, 1) == std::ssize(drivers),
                "the duties do not share out the legs");
        nb::gil_scoped_release release;
        const Deadline deadline(seconds, stop.data());
        return TradeAnnealer(timetable, duties, seed).run(moves, hot, cold, deadline);
      },
      "legs"_a, "distances"_a, "duties"_a, "moves"_a, "hot"_a, "cold"_a, "seed"_a, "seconds"_a, "stop"_a);

  module.def(
      "price_bdsp",
      [](const Legs& legs, const Distances& distances, const Array<double, -1>& earnings, double per_duty,
         double cost_weight, const Array<std::int8_t, -1>& reliefs, const std::vector<Pairing>& pairings,
         double cutoff, int labels_per_age, int links_per_leg, std::uint64_t seed, std::size_t max_labels,
         int most_per_leg, double seconds, const StopFlag& stop) {
        const Timetable timetable = read_timetable(legs, distances);
        require(earnings.size() == legs.shape(0) && reliefs.size() == legs.shape(0),
                "each leg needs one price and one relief entry");
        nb::gil_scoped_release release;
        Priced found = price(timetable, {view(earnings), per_duty, cost_weight, view(reliefs), pairings},
                             {cutoff, labels_per_age, links_per_leg, seed, max_labels, most_per_leg},
                             {seconds, stop.data()});
        return std::tuple(std::move(found.duties), std::move(found.costs), found.least, found.work);
      },
      "legs"_a, "distances"_a, "earnings"_a, "per_duty"_a, "cost_weight"_a, "reliefs"_a, "pairings"_a,
      "cutoff"_a, "labels_per_age"_a, "links_per_leg"_a, "seed"_a, "max_labels"_a, "most_per_leg"_a,
      "seconds"_a, "stop"_a);
}

}  // namespace runcut
