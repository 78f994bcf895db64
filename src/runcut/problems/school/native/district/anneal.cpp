// The steps of the search, and the two loops over them. See anneal.hpp.
#include "district/anneal.hpp"

#include <algorithm>

#include "district/moves.hpp"

namespace runcut::district {
namespace {

// These were chosen by trial, on districts of both short and long routes.
constexpr int kStepsAtASchool = 20;   // In a row, which keeps its travel in the processor's cache.
constexpr double kAbsentShare = 0.7;  // Of the steps of `squeeze`, those at a school with absent riders.
constexpr double kFirstPenalty = 60;  // For an absent rider of the mean size, in legs.
constexpr double kPenaltyGrowth = 1;  // In legs, for each step at its school that leaves it absent.
constexpr double kPenaltyKept = 0.9;  // Of what a penalty has grown by, each time that a bus is saved.
constexpr double kRouteCost = 2;      // In legs, while buses are saved.
constexpr double kForceShare = 0.3;   // Of the steps for an absent rider, those that force a route on a bus.
constexpr double kReconnectShare = 0.1;   // Of the steps on stops, those that begin by reconnecting routes.
constexpr std::size_t kMostRetried = 30;  // Of the riders who were absent before a step.
constexpr int kRidersAStep = 50;          // Copying a schedule takes as long as a step for so many riders.

std::pair<int, double> rank(const Schedule& schedule) {
  return {schedule.totals().unserved, schedule.cost()};
}

struct Search {
  Search(Schedule& schedule, Weights weights, int most_buses, Effort effort)
      : schedule(schedule),
        data(schedule.data()),
        effort(effort),
        random(effort.seed),
        placer(schedule, random, weights, most_buses),
        inserter(schedule, placer, random),
        mover(schedule, placer, inserter, random) {}

  // Moves on to another school now and then: one with absent riders, or any, by its number of riders.
  void choose_service(std::int64_t step, double absent_share) {
    if (step % kStepsAtASchool) return;
    const bool seeks_absent = !schedule.absent().empty() && random.chance(absent_share);
    service =
        data.riders[seeks_absent ? random.pick(schedule.absent()) : random.below(data.riders.size())].service;
  }

  // Changes the schedule at the present service, and seats the absent again. It is then to be judged.
  void change() {
    waiting.clear();
    for (int rider : schedule.absent())
      if (data.riders[rider].service == service) waiting.push_back(rider);
    const int wanted = waiting.empty() || random.chance(0.5) ? kNone : random.pick(waiting);
    const Site site{service, wanted == kNone ? any_node() : random.pick(data.riders[wanted].nodes)};
    const int routes_before = schedule.totals().routes;
    placer.keeps_types = false;
    ruin(site, wanted);
    if (random.chance(0.5)) mover.release_twins();
    mover.mend();
    if (schedule.changed_buses().empty() && waiting.empty()) return;

    if (waiting.size() > kMostRetried) {
      random.shuffle(waiting);
      waiting.resize(kMostRetried);
    }
    riders = waiting;
    for (auto [rider, node] : schedule.changed_riders())
      if (schedule.node_of(rider) == kNone) riders.push_back(rider);
    if (!std::ranges::all_of(schedule.changed_routes(), [&](int route) { return has_bus(route); })) return;
    try_a_short_cut();
    inserter.seat_all(riders, schedule.totals().routes < routes_before || random.chance(0.05));
    try_a_short_cut();
    for (std::size_t at = 0; at < schedule.changed_buses().size(); ++at)
      placer.choose_type(schedule.changed_buses()[at]);
    placer.work += 300 + std::ssize(schedule.absent());
  }

  void ruin(Site site, int wanted) {
    if (wanted != kNone && random.chance(kForceShare)) {
      mover.force_route(wanted);
      if (random.chance(0.5)) mover.remove_strings(site, effort.calls);
    } else if (random.chance(effort.route_share)) {
      const int kind = random.below(data.types.size() > 1 ? 12 : 10);
      if (kind < 7) mover.swap_days(site, kind >= 4);
      if (kind == 7 || kind == 8) mover.move_route(site);
      if (kind == 9) mover.remove_route(site);
      if (kind > 9) mover.change_type(site);
      placer.keeps_types = kind == 11;  // Or insertion would mostly undo a change to a smaller bus.
      if (kind < 4 && waiting.empty()) return;
      mover.mend();
      if (random.chance(0.5)) mover.remove_strings(site, effort.calls);
    } else if (random.chance(kReconnectShare)) {
      mover.reconnect(site);
      if (random.chance(0.5)) mover.remove_strings(site, effort.calls / 2);
    } else {
      mover.remove_strings(site, effort.calls);
    }
  }

  void try_a_short_cut() {
    if (!data.rules.is_metric && random.chance(0.05))
      inserter.pass_through(service, 1 + random.below(data.services[service].nodes - 1));
  }

  // Mostly one that is on a route.
  int any_node() {
    const int node = 1 + random.below(data.services[service].nodes - 1);
    const auto& near = data.riders_at[data.services[service].first_node + node];
    const int used = near.empty() ? kNone : schedule.node_of(random.pick(near));
    return used == kNone ? node : used;
  }

  bool has_bus(int route) const {
    return schedule.route(route).calls.empty() || schedule.route(route).bus != kNone;
  }

  // Keeps the change if it is legal and raises the cost by no more than the temperature allows.
  bool judge(double rise) {
    const bool is_kept = rise <= effort.temperature * random.exponential() && schedule.is_legal();
    is_kept ? schedule.commit() : schedule.undo();
    return is_kept;
  }

  // Takes away a bus with little work. False if none of those tried can go, because of locks.
  bool retire_a_bus() {
    for (int tries = 0; tries < 10; ++tries) {
      std::pair<double, int> least{kNever, kNone};
      for (int number = 0; number < std::ssize(schedule.buses()); ++number) {
        double seconds = 0;
        for (const Turn& turn : schedule.bus(number).turns)
          seconds += 1 + schedule.route(turn.route).drive.seconds;
        if (seconds) least = std::min(least, {seconds * (1 + (1 + tries) * random.uniform()), number});
      }
      placer.most_buses = schedule.totals().buses - 1;
      mover.retire(least.second);
      mover.mend();
      if (judge(0)) return true;
    }
    return false;
  }

  Schedule& schedule;
  const Data& data;
  const Effort effort;
  Random random;
  Placer placer;
  Inserter inserter;
  Mover mover;
  int service = 0;
  std::vector<int> waiting, riders;
};

// Keeps a copy of the best schedule, but spends no more time on copies than on steps.
void note_best(Annealed& result, std::pair<int, double>& record, std::int64_t& next_copy, std::int64_t step) {
  if (step < next_copy || rank(result.last) >= record) return;
  result.best = result.last;
  record = rank(result.last);
  next_copy = step + std::ssize(result.last.data().riders) / kRidersAStep;
}

}  // namespace

void complete(Schedule& schedule, std::uint64_t seed, const Deadline& deadline) {
  const Data& data = schedule.data();
  Effort effort{};
  effort.seed = seed;
  Search search(schedule, {}, data.rules.most_buses, effort);
  std::vector<std::vector<int>> absent(data.services.size());
  for (int rider : schedule.absent()) absent[data.riders[rider].service].push_back(rider);
  // Mornings come first, by their bells, so that each route can follow those that are already there.
  std::ranges::stable_sort(absent, {}, [&](const std::vector<int>& riders) {
    const Service& service = data.services[riders.empty() ? 0 : data.riders[riders[0]].service];
    return std::pair(service.afternoon, service.latest);
  });
  for (auto& riders : absent) {
    if (deadline.passed()) break;
    search.inserter.seat_all(riders, true);
    search.mover.mend();
    search.judge(0);
  }
  schedule.recount();
}

Annealed shorten(const Schedule& start, Effort effort, const Deadline& deadline) {
  Annealed result{start, {}, 0};
  if (start.data().riders.empty()) return result;
  Schedule& schedule = result.last;
  Search search(schedule, {}, start.data().rules.most_buses, effort);
  auto record = rank(start);
  std::int64_t next_copy = 0;
  for (std::int64_t step = 0; step < effort.steps && (step % 64 || !deadline.passed()); ++step) {
    search.choose_service(step, kAbsentShare / 2);
    const Totals before = schedule.totals();
    search.change();
    const Totals& after = schedule.totals();
    const double rise = after.fixed_cost - before.fixed_cost + after.driven.km - before.driven.km;
    if (search.judge(after.unserved == before.unserved ? rise : (after.unserved - before.unserved) * kNever))
      note_best(result, record, next_copy, step);
  }
  schedule.recount();
  if (result.best) result.best->recount();
  result.work = search.placer.work;
  return result;
}

Annealed squeeze(const Schedule& start, int most_buses, int least_buses, Effort effort,
                 const Deadline& deadline) {
  Annealed result{start, {}, 0};
  Schedule& schedule = result.last;
  const Data& data = start.data();
  const Weights weights{.fixed = 0, .second = effort.speed, .route = kRouteCost * effort.leg};
  Search search(schedule, weights, most_buses, effort);
  double mean_size = 0;
  for (const Rider& rider : data.riders) mean_size += rider.load.students() / double(data.riders.size());
  const auto fade_penalties = [&](double kept) {
    for (int rider = 0; rider < std::ssize(data.riders); ++rider) {
      const double first =
          kFirstPenalty * effort.leg * (1 + data.riders[rider].load.students() / mean_size) / 2;
      schedule.set_penalty(rider, first + kept * std::max(0.0, schedule.penalty(rider) - first));
    }
  };
  fade_penalties(1);
  auto record = rank(start);
  std::int64_t next_copy = 0;
  for (std::int64_t step = 0; step < effort.steps && (step % 64 || !deadline.passed()); ++step) {
    if (schedule.absent().empty()) {
      result.best = schedule;
      record = rank(schedule);
      if (schedule.totals().buses <= std::max(1, least_buses) || !search.retire_a_bus()) break;
      fade_penalties(kPenaltyKept);
    }
    search.choose_service(step, kAbsentShare);
    const double before = weights.of(schedule.totals());
    search.change();
    if (search.judge(weights.of(schedule.totals()) - before)) note_best(result, record, next_copy, step);
    for (int rider : search.waiting)
      if (schedule.node_of(rider) == kNone)
        schedule.set_penalty(rider, schedule.penalty(rider) + kPenaltyGrowth * effort.leg);
  }
  if (schedule.absent().empty()) result.best = schedule;
  schedule.recount();
  if (result.best) result.best->recount();
  result.work = search.placer.work;
  return result;
}

void shorten_walks(Schedule& schedule) {
  const Data& data = schedule.data();
  Search search(schedule, {}, 0, {});
  const auto is_movable = [&](int rider) {
    const int node = schedule.node_of(rider);
    return node != kNone && !schedule.route(schedule.route_at(data.riders[rider].service, node)).locked;
  };
  for (int rider = 0; rider < std::ssize(data.riders); ++rider) {
    const Rider& own = data.riders[rider];
    if (own.twin > rider || !is_movable(rider) || (own.twin != kNone && !is_movable(own.twin))) continue;
    const int* places = data.services[own.service].places;
    for (int node : own.nodes) {
      if (places[node] == places[schedule.node_of(rider)]) break;
      if (schedule.route_at(own.service, node) == kNone) continue;
      const double before = schedule.cost();
      schedule.alight(rider);
      if (own.twin != kNone) schedule.alight(own.twin);
      const auto twin_joins = [&](int other) { return search.inserter.join(own.twin, other); };
      const bool moved = search.inserter.join(rider, node) &&
                         (own.twin == kNone || std::ranges::any_of(own.nodes, twin_joins));
      if (search.judge(moved ? schedule.cost() - before - 1e-7 : kNever)) break;
    }
  }
  schedule.recount();
}

void drop_half_served(Schedule& schedule) {
  const Data& data = schedule.data();
  Search search(schedule, {}, 0, {});
  // Where travel is not metric, a route that loses a stop may have to lose more.
  for (bool is_settled = false; !is_settled;) {
    is_settled = true;
    for (int rider : std::vector(schedule.absent())) {
      const int twin = data.riders[rider].twin;
      if (twin == kNone || schedule.node_of(twin) == kNone) continue;
      if (schedule.route(schedule.route_at(data.riders[twin].service, schedule.node_of(twin))).locked)
        continue;
      schedule.alight(twin);
      is_settled = false;
    }
    search.mover.mend();
  }
  schedule.recount();
}

bool make_legal(Schedule& schedule) {
  Search search(schedule, {}, schedule.data().rules.most_buses, {});
  search.mover.mend();
  for (int route : std::vector(schedule.changed_routes()))
    if (!search.has_bus(route)) search.mover.rehouse(route);
  search.mover.mend();
  const bool is_legal = schedule.is_legal();
  schedule.recount();
  return is_legal;
}

}  // namespace runcut::district
