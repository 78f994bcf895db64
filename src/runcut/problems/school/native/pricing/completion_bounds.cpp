// Computes the completion bounds by dynamic programming over the seats left. See completion_bounds.hpp.
#include "completion_bounds.hpp"

#include <numeric>

namespace runcut::school_pricing {
namespace {

// Bellman-Ford passes for one number of seats. Walks that still improve after these are taken to be
// unbounded, which weakens the bound but keeps it valid.
constexpr int kMostPasses = 8;

// The cheapest walk from a node, and the cheapest that starts with another step.
struct Walks {
  double best = kNever, second = kNever;
  int next = -1;

  double avoiding(int node) const { return next == node ? second : best; }

  bool offer(double cost, int step) {
    if (cost < best) {
      if (step != next) second = best;
      best = cost;
      next = step;
    } else if (step != next && cost < second) {
      second = cost;
    } else {
      return false;
    }
    return true;
  }
};

// A route reaches the school once and each stop at most once. This is finite even where a cycle pays.
double best_arrivals(const Network& network, const Table& arcs) {
  std::vector<double> arrivals(network.nodes, kNever);
  for (int from = 0; from < network.nodes; ++from)
    for (int to = 0; to < network.nodes; ++to) arrivals[to] = std::min(arrivals[to], arcs[from][to]);
  std::sort(arrivals.begin() + 1, arrivals.end());
  double sum = arrivals[0];
  for (int stop = 1; stop < network.nodes && stop <= network.max_stops; ++stop)
    sum += std::min(0.0, arrivals[stop]);
  return sum;
}

}  // namespace

CompletionBounds::CompletionBounds(const Prices& prices)
    : capacity_(prices.network.capacity), arcs_(prices.arcs) {
  const Network& network = prices.network;
  most_room_ = std::min(capacity_, std::reduce(network.captive.begin(), network.captive.end()));
  for (int from = 0; from < network.nodes; ++from) {
    Table shared(network.nodes, prices.cuts);
    for (int group : network.groups_at[from]) {
      if (!prices.wanted[group]) continue;
      work += network.stops_of[group].size() * prices.cuts / 8;
      for (int to : network.stops_of[group])
        for (std::size_t cut = 0; cut < prices.cuts; ++cut) shared[to][cut] += prices.worth[group][cut];
    }
    for (int to = 1; to < network.nodes; ++to)
      for (std::size_t cut = 0; cut < prices.cuts; ++cut)
        arcs_[from][to] -= std::min(prices.alone[to][cut] - shared[to][cut],
                                    std::max(0.0, prices.most[cut] - prices.alone[from][cut]));
  }
  by_arc_ = walks(network, arcs_);
  without_earnings_ = walks(network, prices.arcs);
  const double earnings = std::reduce(prices.most.begin(), prices.most.end());
  least_route_ = std::max(
      {least(0, 0, earnings), best_arrivals(network, arcs_), best_arrivals(network, prices.arcs) - earnings});
}

// By seats left and node: the cost of the cheapest walk to the school.
Table CompletionBounds::walks(const Network& network, const Table& arcs) {
  const int nodes = network.nodes;
  Table least(most_room_ + 1, nodes, -kNever);
  std::vector<std::vector<Walks>> by_room(most_room_ + 1, std::vector<Walks>(nodes));
  for (int room = 0; room <= most_room_; ++room) {
    const auto step_to = [&](int to) {
      const Walks onward = by_room[room - network.captive[to]][to];
      bool better = false;
      for (int from = 0; from < nodes; ++from)
        if (from != to)
          better |=
              by_room[room][from].offer(arcs[from][to] + (from ? onward.avoiding(from) : onward.best), to);
      work += nodes / 2;
      return better;
    };
    for (int from = 1; from < nodes; ++from) by_room[room][from].offer(arcs[from][0], 0);
    for (int to = 1; to < nodes; ++to)
      if (network.captive[to] && network.captive[to] <= room) step_to(to);
    // Stops with no captive students take no room, so walks through them may be unbounded.
    bool better = true;
    for (int pass = 0; better; ++pass) {
      if (pass == kMostPasses) return least;
      better = false;
      for (int to = 1; to < nodes; ++to)
        if (!network.captive[to]) better |= step_to(to);
    }
    for (int node = 0; node < nodes; ++node) least[room][node] = by_room[room][node].best;
  }
  return least;
}

}  // namespace runcut::school_pricing
