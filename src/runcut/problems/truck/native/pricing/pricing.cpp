#include "pricing.hpp"

#include <atomic>
#include <future>
#include <numeric>

#include "listing.hpp"

namespace runcut::truck {
namespace {

using Forward = Side<false>;
using Backward = Side<true>;

struct Halves {
  Origin forward, backward;
};

void finish(auto& side, auto&& guide, Allowance& allowance) {
  while (!side.done() && !allowance.spent()) side.advance(guide);
}

// The half-way point is wherever the sides meet. On one core, the one that has fewer labels goes next.
void meet(const Round& round, Forward& forward, Backward& backward) {
  Unguided unguided;
  std::atomic<int> left = round.roads.buckets();
  if (!round.two_cores) {
    while (left-- > 0 && !round.allowance.spent())
      forward.size() <= backward.size() ? forward.advance(unguided) : backward.advance(unguided);
    return;
  }
  const auto race = [&](auto& side) {
    while (left-- > 0 && !side.allowance->spent()) side.advance(unguided);
  };
  Allowance half = round.allowance.lend_half();
  backward.allowance = &half;
  std::future<void> other = std::async([&] { race(backward); });
  race(forward);
  other.get();
  backward.allowance = &round.allowance;
  round.allowance.take_back(half);
}

// Under the relaxed rules: every backward label that is part of a route below some cost.
Backward completions(const Round& round, double below) {
  Forward forward(round, round.roads.relaxed);
  Backward backward(round, round.roads.relaxed);
  meet(round, forward, backward);
  finish(backward, Completion<true>(round, forward, true, below), round.allowance);
  return backward;
}

// Calls `then(cost, origin)` for the labels that can go straight on to the depot, while `below()` allows.
template <bool IsBackward>
void each_ending(const Round& round, const Side<IsBackward>& side, auto&& below, auto&& then) {
  for (int node = 1; node < round.roads.size(); ++node) {
    const Shelf& shelf = side.shelf(node);
    for (int k = 0; k < shelf.size(); ++k) {
      const double cost = shelf.keys[k].cost + side.arc(node, 0);
      bool ends = false;
      if (cost < below())
        side.drive(shelf.labels[k].driver, node, 0, [&](const Driver&, Time) { ends = true; });
      if (ends) then(cost, Origin{node, k});
    }
  }
}

template <bool IsBackward>
void close(const Round& round, const Side<IsBackward>& side, Harvest<Halves>& harvest) {
  each_ending(
      round, side, [&] { return harvest.below(); },
      [&](double cost, Origin at) { harvest.offer(cost, IsBackward ? Halves{{}, at} : Halves{at, {}}); });
}

// A route is merged on the arc that takes it past the half-way point.
void merge(const Round& round, const Forward& forward, const Backward& backward, Harvest<Halves>& harvest) {
  Completion<false> completion(round, backward, true, harvest.below());
  const Time half = forward.settled();
  for (int from = 0; from < round.roads.size(); ++from) {
    const Shelf& shelf = forward.shelf(from);
    const double cheapest = shelf.least(half, kAnyLoad);
    for (int to = 1; to < round.roads.size(); ++to) {
      if (completion.is_hopeless(to, cheapest + forward.arc(from, to), half, 0)) continue;
      round.allowance.work += shelf.size();
      for (int k = shelf.size(); k-- > 0 && !round.allowance.spent();) {
        Arrival arrival;
        if (!(shelf.heads[k] & head(to)) ||
            !forward.carry(from, shelf.keys[k], to, half, completion, arrival))
          continue;
        forward.drive(shelf.labels[k].driver, from, to, [&](const Driver& driver, Time moment) {
          if (moment < half) return;
          double least = kClosed;
          int best = -1;
          completion.each(arrival, driver, moment,
                          [&](double cost, int label) { return least = cost, best = label, false; });
          harvest.offer(least, {{from, k}, {to, best}});
          completion.below = harvest.below();
        });
      }
    }
  }
}

struct ArcMarker : Completion<false> {
  bool must_see(const Arrival& arrival) const { return !used[arrival.from * size + arrival.to]; }
  bool accepts(const Arrival& arrival, const Driver& driver, Time moment) {
    return Completion::accepts(arrival, driver, moment) && (used[arrival.from * size + arrival.to] = true);
  }

  int size;
  std::vector<std::uint8_t>& used;
};

}  // namespace

std::vector<std::uint8_t> good_arcs(const Round& round) {
  const int size = round.roads.size(), most = std::min(round.effort.good_arcs, size - 1);
  std::vector<std::uint8_t> good(size * size, most == 0);
  std::vector<int> others(size - 1);
  for (int node = 1; node < size && most; ++node) {
    good[node] = good[node * size] = true;
    for (const bool out : {true, false}) {
      std::iota(others.begin(), others.end(), 1);
      std::ranges::nth_element(others, others.begin() + most - 1, {}, [&](int other) {
        return out ? round.prices.arc(node, other) : round.prices.arc(other, node);
      });
      for (int k = 0; k < most; ++k) good[out ? node * size + others[k] : others[k] * size + node] = true;
    }
  }
  return good;
}

Found price(const Round& round, Direction direction, const Wanted& wanted) {
  const Hours& hours = round.hours;
  Allowance& allowance = round.allowance;
  Harvest<Halves> harvest(wanted);
  Forward forward(round, hours);
  std::optional<Backward> backward;
  if (!hours.plain && direction == Direction::kBoth && round.effort.exhaustive()) {
    const Backward relaxed = completions(round, wanted.cutoff);
    finish(forward, Completion<false>(round, relaxed, false, wanted.cutoff), allowance);
  } else if (!hours.plain || direction == Direction::kForward) {
    finish(forward, Unguided(), allowance);
  } else if (backward.emplace(round, hours); direction == Direction::kBackward) {
    finish(*backward, Unguided(), allowance);
    close(round, *backward, harvest);
  } else {
    meet(round, forward, *backward);
    merge(round, forward, *backward, harvest);
  }
  close(round, forward, harvest);

  Found found{.routes = harvest.routes(round.roads.network,
                                       [&](const Halves& halves) {
                                         Stops stops;
                                         forward.trace(halves.forward, stops);
                                         std::ranges::reverse(stops);
                                         if (backward) backward->trace(halves.backward, stops);
                                         return stops;
                                       }),
              .least = {},
              .overloaded = harvest.overloaded,
              .labels = allowance.labels};
  if (round.effort.exhaustive() && !allowance.spent()) found.least = harvest.least();
  return found;
}

std::optional<Reduced> reduce(const Round& round, double below, std::size_t most_listed) {
  const int size = round.roads.size();
  const Hours& hours = round.hours;
  const Backward backward = completions(round, below);
  Reduced reduced{std::vector<std::uint8_t>(size * size), {}};
  Forward forward(round, hours);
  finish(forward, ArcMarker{{round, backward, hours.plain, below}, size, reduced.arcs}, round.allowance);
  each_ending(
      round, forward, [&] { return below; }, [&](double, Origin at) { reduced.arcs[at.node * size] = true; });
  if (round.allowance.spent()) return std::nullopt;
  if (most_listed) reduced.routes = list_routes(round, backward, below, reduced.arcs, most_listed);
  return reduced;
}

}  // namespace runcut::truck
