// Prim's algorithm within a subgradient ascent. See forest.hpp.
#include "bounds/forest.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace runcut::school_bounds {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// The first step as a share of the tree's mean edge, and the last as a share of the first; chosen by trial.
constexpr double kFirstStep = 0.15, kLastStep = 0.03;
constexpr double kMomentum = 0.4;  // The weight of the last direction, which damps the zigzag.

// The weight of the least spanning tree under the penalties. `degrees` gets each node's number of edges.
double least_tree(std::span<const double> seconds, const std::vector<double>& penalties,
                  std::vector<double>& degrees) {
  struct Outside {
    double weight;
    int node, parent;
  };
  const int nodes = int(penalties.size());
  std::vector<Outside> outside;
  for (int node = 1; node < nodes; ++node) outside.push_back({kInfinity, node, 0});
  std::ranges::fill(degrees, 0);
  double total = 0;
  for (int joined = 0; !outside.empty();) {
    const double* row = &seconds[std::size_t(joined) * nodes];
    const double own = penalties[joined];
    Outside* nearest = &outside[0];
    double least = kInfinity;
    for (Outside& other : outside) {
      const double weight = row[other.node] + own + penalties[other.node];
      other.parent = weight < other.weight ? joined : other.parent;
      other.weight = std::min(weight, other.weight);
      if (other.weight >= least) continue;
      least = other.weight;
      nearest = &other;
    }
    total += least;
    joined = nearest->node;
    ++degrees[joined];
    ++degrees[nearest->parent];
    *nearest = outside.back();
    outside.pop_back();
  }
  return total;
}

}  // namespace

Forest ascend(std::span<const double> seconds, std::span<const double> rooms, std::span<const double> routes,
              std::vector<double> penalties, int rounds, const Deadline& deadline) {
  const std::size_t nodes = penalties.size();
  std::vector<double> slope(nodes), direction(nodes);
  double step = kFirstStep * least_tree(seconds, std::vector<double>(nodes), slope) / double(nodes);
  const double shrink = std::pow(kLastStep, 1.0 / std::max(1, rounds));
  Forest best;
  double deepest = -kInfinity;
  for (int round = 0; round <= rounds && (!round || !deadline.passed()); ++round, step *= shrink) {
    const double need = least_tree(seconds, penalties, slope) -
                        2 * std::accumulate(penalties.begin() + 1, penalties.end(), 0.0);
    double shortfall = need;
    for (std::size_t node = 1; node < nodes; ++node) slope[node] -= 2;
    for (std::size_t anchor = 0; anchor < routes.size(); ++anchor) {
      const double* room = &rooms[anchor * nodes];
      std::size_t outer = 1;
      for (std::size_t node = 2; node < nodes; ++node)
        if (room[node] - penalties[node] > room[outer] - penalties[outer]) outer = node;
      const double worth = room[outer] - penalties[outer] + penalties[0];
      if (worth == -kInfinity) continue;
      shortfall -= routes[anchor] * worth;
      slope[outer] += routes[anchor];
      slope[0] -= routes[anchor];
    }
    if (shortfall > deepest || !round) {
      deepest = shortfall;
      best = {penalties, need};
    }
    for (std::size_t node = 0; node < nodes; ++node) {
      direction[node] = kMomentum * direction[node] + slope[node];
      penalties[node] += step * direction[node];
    }
  }
  return best;
}

}  // namespace runcut::school_bounds
