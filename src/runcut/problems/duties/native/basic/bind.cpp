// The Python bindings of the basic kernel. They check what could make it read out of bounds, and
// ../_native.pyi documents the arguments.
#include "basic/pricing.hpp"
#include "basic/trading.hpp"
#include "binding.hpp"

namespace runcut::duties::basic {
namespace {

using namespace nb::literals;

std::vector<Task> read_tasks(const Rules& rules, const Array<std::int32_t, -1, 6>& table) {
  std::vector<Task> tasks;
  for (std::size_t k = 0; k < table.shape(0); ++k) {
    const Task& task =
        tasks.emplace_back(table(k, 0), table(k, 1), table(k, 2), table(k, 3), table(k, 4), table(k, 5));
    for (Place place : {task.origin, task.destination}) {
      require(0 <= place && place < rules.transfers.places(), "a task names an unknown place");
    }
    require(-kFar < task.start && task.start <= task.end && task.end < kFar,
            "a task's times are out of range");
  }
  return tasks;
}

void make_rules(Rules* rules, const Array<Seconds, -1, -1>& times, bool stopovers, Place depot,
                Seconds max_duration, Seconds min_break, Seconds max_stretch, std::int32_t max_changes) {
  const auto places = static_cast<Place>(times.shape(0));
  require(times.shape(1) == times.shape(0) && 0 <= depot && depot < places,
          "the depot is not in a square matrix");
  Transfers transfers({times.data(), times.data() + times.size()}, places, stopovers, min_break, max_stretch);
  new (rules) Rules{transfers, depot, max_duration, max_changes};
}

}  // namespace

void bind(nb::module_& module) {
  module.attr("FAR") = kFar;

  nb::class_<Rules>(module, "DutyRules")
      .def("__init__", &make_rules, "times"_a, "stopovers"_a, "depot"_a, "max_duration"_a, "min_break"_a,
           "max_stretch"_a, "max_changes"_a)
      .def("schedule", [](Rules& rules, const Array<std::int32_t, -1, 6>& tasks) {
        auto duty = rules.schedule(read_tasks(rules, tasks));
        return duty ? std::optional(std::tuple(duty->start, duty->end, std::move(duty->breaks)))
                    : std::nullopt;
      });

  module.def(
      "trade_duties",
      [](const std::vector<const Rules*>& types, const Array<std::int32_t, -1, 6>& table,
         const Array<bool, -1>& chained,
         const std::vector<std::tuple<std::vector<std::int32_t>, bool>>& meetings,
         const std::vector<std::array<double, 2>>& flows, const TaskLists& duties, double per_duty,
         double per_second, std::int64_t moves, std::array<double, 2> temperatures,
         std::array<double, 2> fines, std::uint64_t seed, double seconds, const StopFlag& stop) {
        require(!types.empty(), "there is no duty type");
        const auto tasks = read_tasks(*types[0], table);
        std::vector<int> drivers(tasks.size());
        for (const auto& duty : duties) {
          for (std::int32_t task : duty) ++drivers.at(task);
        }
        require(chained.size() == tasks.size() && std::ranges::count(drivers, 1) == std::ssize(tasks),
                "the duties do not share out the tasks");
        const TradeSettings settings{
            {per_duty, per_second}, moves, temperatures[0], temperatures[1], fines[0], fines[1], seed};
        std::vector<Junction> junctions;
        for (const auto& [members, after] : meetings) {
          const auto inside = [&](std::int32_t task) {
            return 0 < task + after && task + after < std::ssize(tasks) && chained(task + after);
          };
          require(!members.empty() && std::ranges::all_of(members, inside), "a junction is not inside a run");
          junctions.push_back({members, after});
        }
        require(flows.empty() || flows.size() == tasks.size(), "each task needs one energy entry");
        std::vector<Energy> energy;
        for (const auto& [gain, use] : flows) energy.push_back({gain, use});
        Layout layout(tasks, {chained.data(), chained.data() + chained.size()});
        nb::gil_scoped_release release;
        auto traded =
            trade(types, std::move(layout), junctions, energy, duties, settings, {seconds, stop.data()});
        return std::tuple(std::move(traded.order), std::move(traded.duties));
      },
      "types"_a, "tasks"_a, "chained"_a, "junctions"_a, "energy"_a, "duties"_a, "per_duty"_a, "per_second"_a,
      "moves"_a, "temperatures"_a, "fines"_a, "seed"_a, "seconds"_a, "stop"_a);

  nb::class_<Pricer>(module, "DutyNetwork")
      .def("__init__",
           [](Pricer* pricer, const Rules& rules, const Array<std::int32_t, -1, 6>& table,
              const Array<std::int8_t, -1>& reliefs) {
             const auto tasks = read_tasks(rules, table);
             require(reliefs.size() == tasks.size(), "each task needs one relief entry");
             nb::gil_scoped_release release;
             new (pricer) Pricer(rules, tasks, view(reliefs));
           })
      .def(
          "price",
          [](Pricer& pricer, const Array<double, -1>& earnings, const Array<double, -1>& as_first,
             const Array<double, -1>& as_last, double per_duty, double per_second,
             const std::vector<Pairing>& pairings, double cutoff, std::size_t labels_per_node,
             std::size_t max_labels, int most_per_task, double seconds, const StopFlag& stop) {
            for (const auto size : {earnings.size(), as_first.size(), as_last.size()})
              require(size == pricer.task_count(), "each task needs one price");
            nb::gil_scoped_release release;
            auto found = pricer.price(
                {view(earnings), view(as_first), view(as_last), {per_duty, per_second}, pairings},
                {cutoff, labels_per_node, max_labels, 8}, most_per_task, {seconds, stop.data()});
            return std::tuple(std::move(found.tasks), std::move(found.durations), found.least, found.work);
          },
          "earnings"_a, "as_first"_a, "as_last"_a, "per_duty"_a, "per_second"_a, "pairings"_a, "cutoff"_a,
          "labels_per_node"_a, "max_labels"_a, "most_per_task"_a, "seconds"_a, "stop"_a);
}

}  // namespace runcut::duties::basic
