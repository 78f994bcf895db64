// Works out a network's least times and windows, and chooses the width of a bucket.
#include "pricing_graph.hpp"

namespace runcut::truck {
namespace {

// Narrow buckets settle labels in a better order, but each costs a pass over the arcs.
constexpr int kMostBuckets = 160;
constexpr int kFewestBuckets = 16;

}  // namespace

std::vector<Time> closure(std::vector<Time> times, int size) {
  for (int node = 0; node < size; ++node) times[node * size + node] = 0;
  for (int via = 1; via < size; ++via)
    for (int from = 0; from < size; ++from) {
      const Time there = times[from * size + via];
      Time* row = &times[from * size];
      const Time* onward = &times[via * size];
      for (int to = 0; to < size; ++to) row[to] = std::min(row[to], there + onward[to]);
    }
  return times;
}

PricingGraph::PricingGraph(TruckNetwork given)
    : network(std::move(given)),
      relaxed(network.hours.relaxed()),
      span(std::max(0, network.closes[0] - network.opens[0])) {
  Time shortest = span / kFewestBuckets;
  for (int from = 0; from < size(); ++from)
    for (int to = 0; to < size(); ++to) {
      steps.push_back(std::min(span + 1, relaxed.least_time(network.time(from, to)) + network.service[to]));
      if (from != to && to != 0) shortest = std::min(shortest, steps.back());
    }
  reaches = closure(steps, size());
  for (int node = 0; node < size(); ++node) {
    const Time end = network.service[node] - network.opens[0];
    earliest.push_back(std::max(reach(0, node), network.opens[node] + end));
    latest.push_back(std::min(span - reach(node, 0), network.closes[node] + end));
  }
  // If every step leaves its bucket, one pass settles a bucket.
  while ((2 << shift) <= shortest || buckets() > kMostBuckets) ++shift;
}

bool PricingGraph::is_open(int from, int to) const {
  return from != to && earliest[from] <= latest[from] && earliest[to] <= latest[to] &&
         earliest[from] + step(from, to) <= latest[to] &&
         network.demand[from] + network.demand[to] <= network.capacity;
}

}  // namespace runcut::truck
