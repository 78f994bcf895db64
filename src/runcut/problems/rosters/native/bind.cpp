// The Python bindings of the roster kernels. _native.pyi describes each argument.
#include "binding.hpp"
#include "exchange.hpp"
#include "pricing.hpp"

namespace runcut {
namespace {

using namespace rosters;
using namespace nb::literals;
using Table = Array<double, -1, -1>;

void require_duties(const Week& week, const std::vector<int>& work) {
  int day = -1;
  for (int duty : work) {
    require(0 <= duty && duty < std::ssize(week.duties), "a line names an unknown duty");
    require(week.duties[duty].day > day, "a line's duties are not in order of day");
    day = week.duties[duty].day;
  }
}

double line_cost(const Week& week, int type, const std::vector<int>& work) {
  require(0 <= type && type < std::ssize(week.types), "a line has an unknown type");
  require_duties(week, work);
  return week.cost(type, week.days_of(work));
}

Week make_week(const Array<std::int32_t, -1, 3>& times, const Array<double, -1, 2>& pay,
               const std::vector<LineType>& types, int rest, bool rotating, double change_cost,
               const std::vector<Line>& familiar) {
  Week week{{}, types, rest, rotating, change_cost, {}};
  require(times.shape(0) == pay.shape(0), "each duty needs its times and its pay");
  for (std::size_t at = 0; at < times.shape(0); ++at) {
    const Duty duty{times(at, 0), times(at, 1), times(at, 2), pay(at, 0), pay(at, 1)};
    require(0 <= duty.day && duty.day < kDays, "a duty has no day of the week");
    require(at == 0 || std::pair(times(at - 1, 0), times(at - 1, 1)) <= std::pair(duty.day, duty.start),
            "the duties are not in order of day and start");
    week.duties.push_back(duty);
  }
  for (const LineType& rules : types)
    require(rules.patterns.size() == kPatterns && !rules.patterns[0] && rules.holds.size() == times.shape(0),
            "a type's tables do not fit the week");
  week.familiar.assign(week.duties.size(), {kOpen, kNoWork});
  for (const auto& [type, work] : familiar) {
    require_duties(week, work);
    for (int duty : work) week.familiar[duty] = {type, week.days_of(work)};
  }
  return week;
}

auto price_lines(const Week& week, const Table& duties, const Table& firsts, const Table& lasts,
                 const Table& patterns, double cost_weight, const std::vector<Pairing>& pairings,
                 const std::vector<Line>& skipped, double cutoff, int lines_per_duty,
                 std::int64_t proof_steps, double seconds, const StopFlag& stop) {
  for (const Table* table : {&duties, &firsts, &lasts, &patterns})
    require(table->shape(0) == week.types.size() &&
                table->shape(1) == (table == &patterns ? kPatterns : week.duties.size()),
            "a table of prices does not fit the week");
  for (const auto& [one, other, together] : pairings)
    for (int duty : {one, other}) require_duties(week, {duty});
  nb::gil_scoped_release release;
  const Prices prices{view(duties),
                      view(firsts),
                      view(lasts),
                      view(patterns),
                      cost_weight,
                      pairings,
                      {skipped.begin(), skipped.end()}};
  Priced found = price(week, prices, {cutoff, lines_per_duty, proof_steps}, {seconds, stop.data()});
  std::vector<double> costs;
  for (const auto& [type, work] : found.lines) costs.push_back(week.cost(type, week.days_of(work)));
  return std::tuple(std::move(found.lines), std::move(costs), found.least_per_duty, found.steps);
}

std::vector<Line> exchange(const Week& week, const std::vector<Line>& lines, const std::vector<bool>& movable,
                           std::int64_t moves, double hot, double cold, bool steadying, std::uint64_t seed,
                           double seconds, const StopFlag& stop) {
  require(lines.size() == movable.size() && hot > 0 && cold > 0, "the annealing's arguments do not fit");
  std::vector<int> holders(week.duties.size());
  for (const auto& [type, work] : lines) {
    require(line_cost(week, type, work) < kInfinity, "a line is not legal");
    for (int duty : work) require(++holders[duty] == 1, "a duty is on two lines");
  }
  nb::gil_scoped_release release;
  return Exchange(week, lines, movable, seed).run(moves, hot, cold, steadying, {seconds, stop.data()});
}

}  // namespace

void bind_rosters(nb::module_& module) {
  nb::class_<LineType>(module, "LineRules")
      .def(nb::init<double, double, double, double, std::vector<std::array<double, 2>>, int, int, double,
                    double, int, std::vector<std::uint8_t>, std::vector<std::uint8_t>>(),
           "fixed_cost"_a, "cost_per_minute"_a, "guaranteed"_a, "most_paid"_a, "overtime"_a, "start_range"_a,
           "most_in_a_row"_a, "least_share"_a, "most_share"_a, "most_lines"_a, "patterns"_a, "holds"_a)
      .def("cost", &LineType::cost, "paid"_a);

  nb::class_<Week>(module, "WeekKernel")
      .def(nb::new_(&make_week), "times"_a, "pay"_a, "types"_a, "rest"_a, "rotating"_a, "change_cost"_a,
           "familiar"_a)
      .def("cost", &line_cost, "type"_a, "duties"_a)
      .def("price", &price_lines, "duties"_a, "firsts"_a, "lasts"_a, "patterns"_a, "cost_weight"_a,
           "pairings"_a, "skipped"_a, "cutoff"_a, "lines_per_duty"_a, "proof_steps"_a, "seconds"_a, "stop"_a)
      .def("exchange", &exchange, "lines"_a, "movable"_a, "moves"_a, "hot"_a, "cold"_a, "steadying"_a,
           "seed"_a, "seconds"_a, "stop"_a);
}

}  // namespace runcut
