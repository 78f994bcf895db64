// Binds the pricing of duties in the joint model. It trusts the network that pricing/network.py builds, and
// releases the GIL for a search.
#include <nanobind/stl/pair.h>

#include "binding.hpp"
#include "pricer.hpp"

namespace runcut {
namespace {

using namespace joint;

template <class Field>
void take(nb::handle from, const char* name, Field& field) {
  field = nb::cast<Field>(from.attr(name));
}

Indices matrix(nb::handle from, const char* name) {
  const auto array = nb::cast<Array<Index, -1, -1>>(from.attr(name));
  return Indices(array.data(), array.data() + array.size());
}

GapKind gap_kind(nb::handle from, nb::handle ways) {
  GapKind gap;
  take(from, "rests", gap.rests);
  take(from, "min_break", gap.min_break);
  take(from, "max_unpaid", gap.max_unpaid);
  take(from, "min_count", gap.min_count);
  take(from, "max_count", gap.max_count);
  gap.travel = matrix(ways, "travel");
  gap.before = matrix(ways, "before");
  gap.after = matrix(ways, "after");
  return gap;
}

// From a tuple of the type's mark, its `Shape`, and the `Journeys` of each of its kinds of gap.
Shape shape_of(nb::handle entry) {
  const nb::object from = entry[1], gaps = from.attr("gaps"), journeys = entry[2];
  Shape shape;
  shape.mark = nb::cast<Index>(entry[0]);
  require(nb::len(gaps) <= kMostGapKinds, "a duty type has too many kinds of gap");
  for (std::size_t kind = 0; kind < nb::len(gaps); ++kind)
    shape.gaps.push_back(gap_kind(nb::object(gaps[kind]), nb::object(journeys[kind])));
  take(from, "max_duration", shape.max_duration);
  take(from, "max_effective", shape.max_effective);
  take(from, "max_stretch", shape.max_stretch);
  take(from, "max_driving", shape.max_driving);
  take(from, "max_gap", shape.max_gap);
  take(from, "min_break", shape.min_break);
  take(from, "edge_break", shape.edge_break);
  take(from, "min_piece", shape.min_piece);
  take(from, "max_piece", shape.max_piece);
  take(from, "min_pieces", shape.min_pieces);
  take(from, "max_pieces", shape.max_pieces);
  take(from, "sign_on", shape.sign_on);
  take(from, "sign_off", shape.sign_off);
  take(from, "pull_out", shape.pull_out);
  take(from, "earliest_start", shape.earliest_start);
  take(from, "latest_start", shape.latest_start);
  take(from, "earliest_end", shape.earliest_end);
  take(from, "latest_end", shape.latest_end);
  take(from, "between_trips", shape.between_trips);
  take(from, "max_parking", shape.max_parking);
  take(from, "rate", shape.rate);
  take(from, "guarantee", shape.guarantee);
  take(from, "overtime", shape.overtime);
  take(from, "spread", shape.spread);
  take(from, "night_opens", shape.night_opens);
  take(from, "night_length", shape.night_length);
  take(from, "night_premium", shape.night_premium);
  return shape;
}

// Each row of a table has the fields of one struct, in order.
Network network_of(Array<Index, -1, 6> event_table, Array<Index, -1, 7> move_table,
                   Array<Index, -1, 3> place_table) {
  std::vector<Event> events;
  std::vector<Move> moves;
  std::vector<Place> places;
  for (std::size_t k = 0; k < event_table.shape(0); ++k) {
    const Index* row = &event_table(k, 0);
    events.push_back({row[0], row[1], row[2], row[3], row[4] != 0, row[5] != 0});
  }
  for (std::size_t k = 0; k < move_table.shape(0); ++k) {
    const Index* row = &move_table(k, 0);
    moves.push_back({row[0], row[1], row[2], row[3], row[4], row[5] != 0, row[6] != 0});
  }
  for (std::size_t k = 0; k < place_table.shape(0); ++k)
    places.push_back({place_table(k, 0), place_table(k, 1), place_table(k, 2) != 0});
  return Network(std::move(events), moves, std::move(places));
}

}  // namespace

void bind_joint(nb::module_& module) {
  module.attr("UNLIMITED") = kUnlimited;
  nb::enum_<Mode>(module, "Mode")
      .value("QUICK", Mode::kQuick)
      .value("EXACT", Mode::kExact)
      .value("LOOSE", Mode::kLoose);
  nb::class_<DutyPricer>(module, "DutyPricer")
      .def(
          "__init__",
          [](DutyPricer* self, Array<Index, -1, 6> events, Array<Index, -1, 7> moves,
             Array<Index, -1, 3> places, const nb::list& types) {
            std::vector<Shape> shapes;
            for (nb::handle entry : types) shapes.push_back(shape_of(entry));
            new (self) DutyPricer(network_of(events, moves, places), std::move(shapes));
          },
          nb::arg("events"), nb::arg("moves"), nb::arg("places"), nb::arg("types"))
      .def(
          "price",
          [](DutyPricer& self, Array<double, -1> earnings, Mode mode, Index round, double cutoff,
             double cost_weight, double most_cells, Index most_labels, Time farthest, Index most_duties,
             Index most_per_row, double seconds, StopFlag stop) {
            nb::gil_scoped_release unlocked;
            const Effort effort{mode,        round,    cutoff,      cost_weight, most_cells,
                                most_labels, farthest, most_duties, most_per_row};
            Duties found = self.price(view(earnings), effort, Deadline(seconds, stop.data()));
            return std::tuple(std::move(found.first), std::move(found.marks), std::move(found.pay),
                              std::move(found.least), found.ran_out, found.work);
          },
          nb::arg("earnings"), nb::arg("mode"), nb::arg("round"), nb::arg("cutoff"), nb::arg("cost_weight"),
          nb::arg("most_cells"), nb::arg("most_labels"), nb::arg("farthest"), nb::arg("most_duties"),
          nb::arg("most_per_row"), nb::arg("seconds"), nb::arg("stop"));
}

}  // namespace runcut
