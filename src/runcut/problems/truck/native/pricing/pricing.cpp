// Runs the labellers of the two directions, and puts their labels together into routes.
#include "pricing.hpp"

#include <atomic>
#include <future>
#include <numeric>

#include "enumeration.hpp"

namespace runcut::truck {
namespace {

using Forward = Labeller<false>;
using Backward = Labeller<true>;

// A route as its last forward label and its last backward one. Either may be missing.
struct Halves {
  Origin forward, backward;
};

void finish(auto& labeller, auto&& guide, WorkLimit& limit) {
  while (!labeller.done() && !limit.spent()) labeller.advance(guide);
}

// The half-way point is wherever the two directions meet. On one core, the one that has fewer labels goes
// next.
void meet(const PricingContext& context, Forward& forward, Backward& backward) {
  Unguided unguided;
  std::atomic<int> left = context.graph.buckets();
  if (!context.two_cores) {
    while (left-- > 0 && !context.limit.spent()) {
      if (forward.size() <= backward.size())
        forward.advance(unguided);
      else
        backward.advance(unguided);
    }
    return;
  }
  const auto advance_while_left = [&](auto& labeller) {
    while (left-- > 0 && !labeller.limit->spent()) labeller.advance(unguided);
  };
  WorkLimit half = context.limit.lend_half();
  backward.limit = &half;
  std::future<void> other = std::async([&] { advance_while_left(backward); });
  advance_while_left(forward);
  other.get();
  backward.limit = &context.limit;
  context.limit.take_back(half);
}

// Under the relaxed rules: every backward label that is part of a route below some cost.
Backward completions(const PricingContext& context, double below) {
  Forward forward(context, context.graph.relaxed);
  Backward backward(context, context.graph.relaxed);
  meet(context, forward, backward);
  finish(backward, Completion<true>(context, forward, true, below), context.limit);
  return backward;
}

// Calls `then(cost, origin)` for the labels that can go straight on to the depot, while `below()` allows.
template <bool IsBackward>
void each_ending(const PricingContext& context, const Labeller<IsBackward>& labeller, auto&& below,
                 auto&& then) {
  for (int node = 1; node < context.graph.size(); ++node) {
    const LabelStore& store = labeller.store(node);
    for (int k = 0; k < store.size(); ++k) {
      const double cost = store.keys[k].cost + labeller.arc(node, 0);
      bool ends = false;
      if (cost < below())
        labeller.drive(store.labels[k].driver, node, 0, [&](const DriverState&, Time) { ends = true; });
      if (ends) then(cost, Origin{node, k});
    }
  }
}

template <bool IsBackward>
void close(const PricingContext& context, const Labeller<IsBackward>& labeller,
           BestRoutes<Halves>& best_routes) {
  each_ending(
      context, labeller, [&] { return best_routes.below(); },
      [&](double cost, Origin at) { best_routes.offer(cost, IsBackward ? Halves{{}, at} : Halves{at, {}}); });
}

// A route is merged on the arc that takes it past the half-way point.
void merge(const PricingContext& context, const Forward& forward, const Backward& backward,
           BestRoutes<Halves>& best_routes) {
  Completion<false> completion(context, backward, true, best_routes.below());
  const Time half = forward.settled();
  for (int from = 0; from < context.graph.size(); ++from) {
    const LabelStore& store = forward.store(from);
    const double cheapest = store.least(half, kAnyLoad);
    for (int to = 1; to < context.graph.size(); ++to) {
      if (completion.is_hopeless(to, cheapest + forward.arc(from, to), half, 0)) continue;
      context.limit.work += store.size();
      for (int k = store.size(); k-- > 0 && !context.limit.spent();) {
        Arrival arrival;
        if (!(store.successors[k] & node_bit(to)) ||
            !forward.carry(from, store.keys[k], to, half, completion, arrival))
          continue;
        forward.drive(store.labels[k].driver, from, to, [&](const DriverState& driver, Time moment) {
          if (moment < half) return;
          const auto [least, best] = completion.cheapest(arrival, driver, moment);
          best_routes.offer(least, {{from, k}, {to, best}});
          completion.below = best_routes.below();
        });
      }
    }
  }
}

// Writes out the routes. `backward` may be null if none has a backward half.
Found found_in(const PricingContext& context, BestRoutes<Halves>& best_routes, const Forward& forward,
               const Backward* backward) {
  const auto stops_of = [&](const Halves& halves) {
    Stops stops;
    forward.trace(halves.forward, stops);
    std::ranges::reverse(stops);
    if (backward) backward->trace(halves.backward, stops);
    return stops;
  };
  Found found{.routes = best_routes.routes(context.graph.network, stops_of),
              .least = {},
              .overloaded = best_routes.overloaded,
              .labels = context.limit.labels};
  if (context.effort.exhaustive() && !context.limit.spent()) found.least = best_routes.least();
  return found;
}

// A heuristic. The sketch is a quick backward search over the good arcs, which does not compare drivers. Its
// labels estimate how cheaply a path can be finished. A forward search over all arcs, with true dominance,
// then keeps only the few labels that come near the sketch's best route.
Found price_near_sketch(const PricingContext& context, const RouteQuota& quota) {
  PricingContext sketching = context;
  sketching.effort.by_driver = false;
  Backward sketch(sketching, context.graph.relaxed);
  finish(sketch, Unguided(), context.limit);
  BestRoutes<Halves> sketched(quota);
  close(sketching, sketch, sketched);

  PricingContext searching = context;
  searching.effort.good_arcs = 0;
  Forward forward(searching, context.hours);
  const double below = sketched.least() + *context.effort.margin;
  finish(forward, Completion<false>(searching, sketch, false, below), context.limit);
  // Under other rules than the sketch's, its routes may be late.
  BestRoutes<Halves> best_routes = context.hours.plain ? sketched : BestRoutes<Halves>(quota);
  close(searching, forward, best_routes);
  return found_in(context, best_routes, forward, &sketch);
}

// A guide that marks each arc over which some label has a completion below the cost. It must see dominated
// arrivals too, as the label that dominates one may have come over another arc.
struct ArcMarker : Completion<false> {
  bool must_see(const Arrival& arrival) const { return !used[arrival.from * size + arrival.to]; }
  bool accepts(const Arrival& arrival, const DriverState& driver, Time moment) {
    if (!Completion::accepts(arrival, driver, moment)) return false;
    used[arrival.from * size + arrival.to] = true;
    return true;
  }

  int size;
  std::vector<std::uint8_t>& used;
};

}  // namespace

std::vector<std::uint8_t> good_arcs(const PricingContext& context) {
  const int size = context.graph.size();
  const int most = std::min(context.effort.good_arcs, size - 1);
  std::vector<std::uint8_t> good(size * size, most == 0);
  std::vector<int> others(size - 1);
  for (int node = 1; node < size && most; ++node) {
    good[node] = good[node * size] = true;
    for (const bool out : {true, false}) {
      std::iota(others.begin(), others.end(), 1);
      std::ranges::nth_element(others, others.begin() + most - 1, {}, [&](int other) {
        return out ? context.prices.arc(node, other) : context.prices.arc(other, node);
      });
      for (int k = 0; k < most; ++k) good[out ? node * size + others[k] : others[k] * size + node] = true;
    }
  }
  return good;
}

Found price(const PricingContext& context, Direction direction, const RouteQuota& quota) {
  if (context.effort.margin) return price_near_sketch(context, quota);
  const Hours& hours = context.hours;
  WorkLimit& limit = context.limit;
  BestRoutes<Halves> best_routes(quota);
  Forward forward(context, hours);
  std::optional<Backward> backward;
  if (!hours.plain && direction == Direction::kBoth && context.effort.exhaustive()) {
    const Backward relaxed = completions(context, quota.cutoff);
    finish(forward, Completion<false>(context, relaxed, false, quota.cutoff), limit);
  } else if (!hours.plain || direction == Direction::kForward) {
    finish(forward, Unguided(), limit);
  } else if (direction == Direction::kBackward) {
    backward.emplace(context, hours);
    finish(*backward, Unguided(), limit);
    close(context, *backward, best_routes);
  } else {
    backward.emplace(context, hours);
    meet(context, forward, *backward);
    merge(context, forward, *backward, best_routes);
  }
  close(context, forward, best_routes);

  return found_in(context, best_routes, forward, backward ? &*backward : nullptr);
}

std::optional<Reduced> reduce(const PricingContext& context, double below, std::size_t most_listed) {
  const int size = context.graph.size();
  const Hours& hours = context.hours;
  const Backward backward = completions(context, below);
  Reduced reduced{std::vector<std::uint8_t>(size * size), {}};
  Forward forward(context, hours);
  finish(forward, ArcMarker{{context, backward, hours.plain, below}, size, reduced.arcs}, context.limit);
  each_ending(
      context, forward, [&] { return below; },
      [&](double, Origin at) { reduced.arcs[at.node * size] = true; });
  if (context.limit.spent()) return std::nullopt;
  if (most_listed) reduced.routes = list_routes(context, backward, below, reduced.arcs, most_listed);
  return reduced;
}

}  // namespace runcut::truck
